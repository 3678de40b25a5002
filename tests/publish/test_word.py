import posixpath
from xml.etree import ElementTree
from zipfile import ZipFile

import docx
import pytest
from publish.readers import WORD, word_part, word_text
from publish.sample_source import MARKUP, TITLE

MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"


@pytest.fixture(scope="module")
def document(sample_out):
    return docx.Document(sample_out / "paper.docx")


def styled(document, name):
    return [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == name]


def test_headings_and_title_have_words_own_styles(document):
    assert styled(document, "Title") == [TITLE] == [document.core_properties.title]
    assert styled(document, "Heading 1")[:3] == ["Summary", "1. Methods", "2. The survey"]
    assert styled(document, "Heading 3") == [f"2.2.1. Selection {MARKUP}"]


def test_tables_are_real_repeat_their_header_and_fit_the_page(document):
    tables = [table for table in document.tables if table.style.name == "Paper Table"]
    assert len(tables) == 7
    assert [cell.text for cell in tables[1].rows[1].cells[:3]] == ["2000", "44", "12"]
    for table in tables:
        assert table._tbl.find(f"{WORD}tr/{WORD}trPr/{WORD}tblHeader") is not None
        assert sum(column.width.pt for column in table.columns) < 468.5


def test_captions_are_fields_pinned_to_their_numbers(sample_out):
    fields = [field.text.strip() for field in word_part(sample_out, "document").iter(f"{WORD}instrText")]
    for kind, count in (("Table", 6), ("Figure", 5), ("Equation", 3)):
        expected = [rf"SEQ {kind} \r {number}" for number in range(1, count + 1)]
        assert [field for field in fields if field.startswith(f"SEQ {kind}")] == expected


def test_equations_can_be_edited(sample_out):
    first = next(word_part(sample_out, "document").iter(f"{MATH}oMathPara"))
    fraction = next(first.iter(f"{MATH}f"))
    parts = ["".join(fraction.find(f"{MATH}{part}").itertext()) for part in ("num", "den")]
    assert parts == ["p", "1−p"]


def test_pictures_have_alt_text(document):
    descriptions = [shape._inline.docPr.get("descr") for shape in document.inline_shapes]
    assert descriptions[0] == f"Points of a1-figure-1 {MARKUP}"
    assert len(descriptions) == 6 and all(descriptions)


def test_links_and_footnotes_have_their_targets(sample_out):
    body, notes = word_part(sample_out, "document"), word_part(sample_out, "footnotes")
    bookmarks = [mark.get(f"{WORD}name") for part in (body, notes) for mark in part.iter(f"{WORD}bookmarkStart")]
    anchors = {link.get(f"{WORD}anchor") for link in body.iter(f"{WORD}hyperlink")} - {None}
    assert len(bookmarks) == len(set(bookmarks))
    assert anchors and anchors <= set(bookmarks)
    (reference,) = body.iter(f"{WORD}footnoteReference")
    (note,) = (note for note in notes if note.get(f"{WORD}id") == reference.get(f"{WORD}id"))
    assert "A footnote on prices" in word_text(note)


def test_every_part_is_well_formed_and_every_related_part_exists(sample_out):
    with ZipFile(sample_out / "paper.docx") as package:
        names = package.namelist()
        parts = {name: ElementTree.fromstring(package.read(name)) for name in names if "media/" not in name}
    related = {
        posixpath.join(name.split("_rels")[0], relation.get("Target"))
        for name, part in parts.items()
        if name.endswith(".rels")
        for relation in part
        if relation.get("TargetMode") != "External"
    }
    assert related == {name for name in names if not name.endswith((".rels", "].xml"))}
