from collections import Counter

import pytest
import typst
from publish.readers import pdf_pages, squeezed
from publish.sample_source import MARKUP, TITLE, build, figure, table, write_file, write_source
from pypdf import PdfReader

from cpuebook.errors import BuildError, InputError
from cpuebook.publish.book import publish


@pytest.fixture(scope="module")
def pdf(sample_out):
    return PdfReader(sample_out / "paper.pdf")


def tags(element):
    element = element.get_object()
    if isinstance(element, list):
        for child in element:
            yield from tags(child)
    elif isinstance(element, dict):
        if "/S" in element:
            yield element
        if "/K" in element:
            yield from tags(element["/K"])


def test_title_author_and_language_are_set(pdf):
    assert pdf.metadata.title == TITLE
    assert "Bo Lind" in pdf.metadata.author
    assert pdf.root_object["/Lang"] == "en"


def test_structure_is_tagged_and_pictures_have_alt_text(pdf):
    elements = list(tags(pdf.root_object["/StructTreeRoot"]))
    counts = Counter(element["/S"] for element in elements)
    assert counts["/Table"] == 7
    assert {"/H1", "/H2", "/H3", "/TH", "/TD", "/Caption", "/L", "/Formula", "/TOC"} <= set(counts)
    assert [element["/Alt"] for element in elements if element["/S"] == "/Figure"] == [
        *(f"Points of a1-figure-{number} {MARKUP}" for number in range(1, 5)),
        "Image: photo",
        "A chart by the author.",
    ]


def test_bookmarks_lead_to_their_headings(pdf, sample_out):
    chapters = [entry for entry in pdf.outline if not isinstance(entry, list)]
    titles = [
        "Summary",
        "1. Methods",
        "2. The survey",
        "3. Discussion",
        "References",
        "Appendix A. Provenance",
    ]
    assert [entry.title for entry in chapters] == titles
    for entry in chapters:
        assert entry.title in pdf_pages(sample_out)[pdf.get_destination_page_number(entry)]


def test_pages_after_the_cover_have_the_header_and_their_number(sample_out):
    for number, text in enumerate(map(squeezed, pdf_pages(sample_out)[1:]), 2):
        assert text.startswith(squeezed(f"{TITLE} SEDAR99-DW-07"))
        assert text.endswith(str(number))


def test_a_long_table_repeats_its_header(sample_out):
    pages = [text for text in pdf_pages(sample_out) if "file_" in text]
    assert len(pages) > 1
    assert all("SHA-256" in text for text in pages)


def test_text_and_plots_use_the_fonts_they_were_measured_in(pdf):
    fonts = {font["/BaseFont"].split("+")[1] for page in pdf.pages for font in page_fonts(page)}
    assert {"STIXGeneral-Regular", "DejaVuSans"} <= fonts
    assert not any("Libertinus" in font for font in fonts)


def page_fonts(page):
    return [font.get_object() for font in page["/Resources"]["/Font"].values()]


def test_figures_and_tables_stay_in_order_under_their_own_heading(tmp_path):
    text = squeezed("".join(pdf_pages(build(write_source(tmp_path / "source", analyses=2, figures=4), "pdf"))[2:]))
    marks = [
        mark
        for name in ("a1", "a2")
        for mark in (f"Analysis{name}", f"Indexof{name}", *(f"Plot{name}-figure-{number}" for number in range(1, 5)))
    ]
    assert sorted(marks, key=text.index) == marks


def test_a_heading_with_only_figures_stays_over_them(tmp_path):
    source = write_source(tmp_path / "source")
    sections = [
        f"## Species {name}\n\n{figure(source, name, 1, first)}\n{figure(source, name, 2, second)}"
        for name, first, second in (("b", 3, 2), ("c", 7.6, 3), ("d", 4, 7), ("e", 2, 2))
    ]
    write_file(source / "appendix" / "provenance.md", "# Diagnostics\n\n" + "\n".join(sections))
    pages = pdf_pages(build(source, "pdf"))[2:]
    for name in "bcde":
        (page,) = (text for text in pages if f"Species {name}" in text)
        assert f"Plot {name}-figure-1" in page


def test_a_character_that_no_font_has_is_named(tmp_path):
    source = write_source(tmp_path / "source")
    (source / "summary.md").write_text("# Summary\n\nA \U0010fffd sign.\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"No font on this computer has the character .*10fffd"):
        build(source, "pdf")


def test_groups_with_no_rows_are_printed(tmp_path):
    source = write_source(tmp_path / "source")
    rows = [("group", ["Empty first"]), ("group", ["Filled"]), *[["cell", "1"]] * 15]
    rows += [("group", ["Second"]), ["cell", "2"], ("group", ["Empty last"])]
    write_file(source / "summary.md", "# Summary\n\n" + table(source, "b-groups", ["A ", "B"], rows, "Groups."))
    text = squeezed("".join(pdf_pages(build(source, "pdf"))))
    assert squeezed("Empty first Filled cell 1") in text
    assert squeezed("Second cell 2 Empty last") in text


def test_a_panic_in_typst_is_a_plain_error(tmp_path, monkeypatch):
    class PanicException(BaseException):
        pass

    class Panicking:
        def __init__(self, *arguments, **keywords):
            pass

        def compile(self, **keywords):
            raise PanicException("index out of range")

    monkeypatch.setattr(typst, "Compiler", Panicking)
    with pytest.raises(BuildError, match=r"index out of range\. Leave pdf out of --to"):
        build(write_source(tmp_path / "source"), "pdf")


def test_a_long_paper_is_typeset_apart_into_the_same_bytes(tmp_path, monkeypatch):
    expected = (build(write_source(tmp_path / "here" / "source"), "pdf") / "paper.pdf").read_bytes()
    monkeypatch.setattr("cpuebook.publish.build.MANY_FIGURES", 0)
    monkeypatch.delattr(typst, "Compiler")
    publish(write_source(tmp_path / "source"), tmp_path / "out", ["pdf"], tmp_path / "scratch", may_start_programs=True)
    assert (tmp_path / "out" / "paper.pdf").read_bytes() == expected
