"""The paper and its supplement, as two documents or as one."""

import json

import pytest
from publish.readers import FORMATS, paper_text, pdf_pages, soup, squeezed
from publish.sample_source import build, figure, table, write_file, write_source
from pypdf import PdfReader

DISCUSSION = """# Discussion

Residuals are in {numref}`d-figure-2`, and [these counts](#v-table-sets) agree.

<!-- Perhaps {numref}`d-figure-1` too. -->

## Later

Again {numref}`d-figure-2`.

```{figure} chart.png
A chart by the author.
```
"""


def source_with_supplement(folder, layout):
    source = write_source(folder / "source", DISCUSSION, figures=1)
    exhibits = [figure(source, "d", number, 2) for number in (1, 2, 3)]
    exhibits.append(table(source, "d-tests", ["A", "B"], [["1", "2"]], "Tests."))
    text = "# Diagnostics\n\nBeside {numref}`a1-table-index`.\n\n## Residuals\n\n" + "\n".join(exhibits)
    write_file(source / "appendix" / "provenance.md", text)
    write_file(source / "summary.md", "# Summary\n\nSee {numref}`d-figure-3` and {numref}`d-table-tests`.\n")
    paper = json.loads((source / "paper.json").read_text(encoding="utf-8"))
    write_file(source / "paper.json", json.dumps(paper | {"supplement": ["appendix/provenance"], "layout": layout}))
    return source


@pytest.fixture(scope="module")
def split(tmp_path_factory):
    return build(source_with_supplement(tmp_path_factory.mktemp("split"), "split"), *FORMATS)


@pytest.mark.parametrize("form", FORMATS)
def test_the_paper_refers_to_the_supplement_by_its_numbers(split, form):
    text = paper_text(split, form)
    assert squeezed("See Figure S2 and Table S1.") in text
    assert ("Plotd-figure-3" in text) == (form == "html")


def test_the_supplement_is_a_tagged_pdf_that_refers_to_the_paper(split):
    pdf = PdfReader(split / "supplement.pdf")
    text = squeezed("".join(page.extract_text() for page in pdf.pages))
    expected = ["S1. Diagnostics", "Beside Table 2.", "S1.1. Residuals", "Figure S1. Plot d-figure-1"]
    expected += ["Figure 2 is in the paper.", "Figure S2. Plot d-figure-3", "Table S1. Tests."]
    assert [words for words in expected if squeezed(words) not in text] == []
    assert pdf.metadata.title.startswith("Supplement to")
    assert "/StructTreeRoot" in pdf.root_object


def test_the_site_has_the_supplements_numbers_and_its_file(split):
    assert squeezed("Figure S2 Plot d-figure-3") in paper_text(split, "html")
    files = [link["href"] for link in soup(split / "html" / "index.html").select(".paper-file a")]
    assert files == ["paper.pdf", "supplement.pdf", "paper.docx"]
    assert (split / "html" / "supplement.pdf").read_bytes() == (split / "supplement.pdf").read_bytes()


@pytest.mark.parametrize("form", FORMATS)
def test_what_the_author_refers_to_follows_that_paragraph_once(split, form):
    text = paper_text(split, form).replace(".", "")
    marks = ["Residuals are in Figure 2", "Figure 2 Plot d-figure-2", "Table 3 Sets", "Again Figure 2", "Figure 3 A ch"]
    places = [text.index(squeezed(mark)) for mark in marks]
    assert places[0] < min(places[1:3]) and max(places[1:3]) < places[3] < places[4]
    assert text.count("Plotd-figure-2") == 1


def test_a_single_layout_prints_the_supplement_as_appendices(tmp_path):
    out = build(source_with_supplement(tmp_path, "single"), "pdf")
    assert [file.name for file in out.iterdir()] == ["paper.pdf"]
    text = squeezed("".join(pdf_pages(out)))
    expected = ["See Figure 5 and Table 4.", "Appendix A. Diagnostics", "Figure 4. Plot d-figure-2", "Table 3. Sets."]
    assert [words for words in expected if squeezed(words) not in text] == []
