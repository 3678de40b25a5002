"""A paper built end to end, with markup in every name."""

import csv
import json

import pytest
from projects import run, simulated_sets, write_project
from publish.browser import site_problems
from publish.readers import FORMATS, lowest_text, paper_text, pdf_pages, soup, squeezed, whole_text
from pypdf import PdfReader

NAME = r"=<b>blue</b> *x* | $y$ #z @w {{ v }} `c` [l](u) \(s\) &amp;"
LEVEL = "=$a$ <i>"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    sets = simulated_sets().replace({"North": LEVEL})
    variants = {"late": {"name": f"1. {NAME}", "addendum": True, "filters": [{"keep": "year > 2001", "reason": NAME}]}}
    prose = "# Discussion\n\nThe {{ s-blue.species }} had {{ s-blue.sets }} sets ({numref}`s-blue-table-index`).\n"
    root = write_project(
        tmp_path_factory.mktemp("markup"),
        sets,
        {"book/discussion.md": prose, "book/introduction.md": "# Introduction\n\n% To come.\n"},
        name=f"% {NAME}",
        effort={"value": "hooks", "per": 1000, "unit": "$h$ooks"},
        factors={"area": {"value": "area", "label": "_a_rea"}},
        species={"blue": {"name": NAME, "scientific_name": "Prionace *sp.", "catch": "blue", "variants": variants}},
    )
    assert "WARNING" not in run("build", root).stderr
    return root / "_build"


@pytest.mark.parametrize("form", FORMATS)
def test_the_stored_index_is_what_the_paper_prints(out, form):
    text = paper_text(out, form)
    for row in json.loads((out / "results" / "s-blue" / "result.json").read_bytes())["index"]:
        assert "".join(f"{row[key]:#.3g}" for key in ("index", "lower", "upper", "cv")) in text


@pytest.mark.parametrize("form", FORMATS)
def test_every_row_of_every_table_is_in_each_format(out, form):
    tables = [json.loads(path.read_bytes()) for path in (out / "source" / "tables").glob("*.json")]
    assert len(tables) > 25
    for row in (row for table in tables for row in table["rows"]):
        assert squeezed("".join(cell for cell in row["cells"] if isinstance(cell, str))) in whole_text(out, form)


@pytest.mark.parametrize("form", FORMATS)
def test_markup_in_names_stays_text(out, form):
    text = whole_text(out, form)
    for phrase in (
        f"Catch of {NAME} in the % {NAME}.",
        f"The {NAME} had 320 sets (Table",
        f"“1. {NAME}”",
        "Prionace *sp.",
    ):
        assert squeezed(phrase) in text


def test_markup_stays_text_in_plots_and_spreadsheets(out):
    assert ">=$a$ &lt;i&gt;</text>" in (out / "results" / "s-blue" / "figures" / "catch.svg").read_text(
        encoding="utf-8"
    )
    for path in out.rglob("*.csv"):
        if "inputs" not in path.parts:
            cells = [cell for row in csv.reader(path.read_text(encoding="utf-8-sig").splitlines()) for cell in row]
            assert not [cell for cell in cells if cell.startswith("=")], path


def test_every_table_and_figure_is_referred_to(out):
    text = "".join(path.read_text(encoding="utf-8") for path in (out / "source").rglob("*.md"))
    labels = [line.removeprefix(":name: ") for line in text.splitlines() if line.startswith(":name: ")]
    assert len(labels) > 40
    assert [label for label in labels if f"{{numref}}`{label}`" not in text] == []


def test_no_page_of_the_pdf_is_left_half_empty(out):
    assert min(map(lowest_text, PdfReader(out / "paper.pdf").pages[2:-1])) > 0.5


def test_an_empty_section_is_left_out(out):
    assert "Discussion" in pdf_pages(out)[1]
    assert "Introduction" not in pdf_pages(out)[1]


def test_each_analysis_links_to_its_notebook(out):
    links = [link["href"] for link in soup(out / "html" / "results" / "s.html").find("article").find_all("a")]
    assert any(link.startswith("../supplement/notebooks/s-blue.html") for link in links)
    assert "The two agree" in soup(out / "html" / "supplement" / "notebooks" / "s-blue.html").get_text()


def test_the_site_is_sound_in_a_browser(out):
    assert site_problems(out / "html") == []
