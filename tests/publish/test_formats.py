"""What HTML, PDF and Word have in common."""

import json
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
from publish.readers import FORMATS, paper_text, squeezed
from publish.sample_source import MARKUP, TITLE, build, write_source

import cpuebook

each_format = pytest.mark.parametrize("form", FORMATS)


def missing(out, form, *texts):
    return [text for text in texts if squeezed(text) not in paper_text(out, form)]


@each_format
def test_every_row_of_every_table_is_there(sample_source, sample_out, form):
    files = sorted((sample_source / "tables").glob("a*.json"))
    assert len(files) == 5
    for file in files:
        table = json.loads(file.read_text(encoding="utf-8"))
        rows = [[column["heading"] for column in table["columns"]], *(row["cells"] for row in table["rows"])]
        lines = ["".join(cell for cell in row if isinstance(cell, str)) for row in rows]
        assert missing(sample_out, form, *lines, table["note"] or "") == []


@each_format
def test_markup_in_names_stays_text(sample_out, form):
    places = ("Ana", "Analysis a1", "Selection", "Steps of a1")
    texts = [TITLE, f"{MARKUP} SHA-256", f"{MARKUP} 9f86", *(f"{place} {MARKUP}" for place in places)]
    assert missing(sample_out, form, *texts) == []


@each_format
def test_numbers_are_the_same_in_every_format(sample_out, form):
    stop = "" if form == "html" else "."
    captions = {
        "Table 1": "Steps of a1",
        "Table 4": "Index of a1",
        "Table 5": "Gear by period",
        "Table 6": "Input files",
        "Figure 4": "Plot a1-figure-4",
        "Figure 5": "A chart by the author",
    }
    headings = ["1. Methods", "2.2. Analysis a1", "2.2.1. Selection", "Appendix A. Provenance", "A.1. Files"]
    references = ["The index is (1)", "See Table 2, Figure 1, Limits of the survey, (2), Table 5", "(3)"]
    labelled = [f"{label}{stop} {caption}" for label, caption in captions.items()]
    assert missing(sample_out, form, *labelled, *headings, *references, "0f00a08 Figure 1") == []


@each_format
def test_authors_features_are_kept(sample_out, form):
    texts = ["code_span, CO2, m3, km2", "Hooks cost $5 to $10.", "A footnote on prices", "Nested two"]
    texts += [
        "Its second paragraph",
        "Hours from setting",
        "A quotation",
        "An admonition",
        "block_of_code = 1",
    ]
    assert missing(sample_out, form, *texts, "Medeia 1125", "J hook") == []
    assert missing(sample_out, form, "A private remark") == ["A private remark"]


@each_format
def test_references_are_those_cited_sorted_and_lettered(sample_out, form):
    listed = (
        "Atlantic Fisheries Agency. n.d. Survey manual. The Agency. "
        "Lo, N. C., L. D. Jacobson, and J. L. Squire. 1992. Indices"
    )
    lettered = "2010a. A 50% decline of Carcharhinus plumbeus in the Gulf."
    cited = ["Lo et al. (1992)", "Núñez and Brown 2010a; Núñez and Brown 2010b"]
    assert missing(sample_out, form, listed, lettered, *cited, "Never cited") == ["Never cited"]


@each_format
def test_the_supplement_is_in_the_html_only(sample_out, form):
    texts = ["A minor variant", "Only the site has"]
    assert missing(sample_out, form, *texts) == ([] if form == "html" else texts)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_same_source_gives_the_same_bytes_in_another_folder(sample_out, tmp_path):
    again = contents(build(write_source(tmp_path / "Río b" / "source", tables=3, figures=4), *FORMATS))
    first = contents(sample_out)
    assert [name for name in first.keys() | again.keys() if first.get(name) != again.get(name)] == []


def test_no_output_holds_a_path_of_this_machine(sample_out):
    files = contents(sample_out)
    with ZipFile(sample_out / "paper.docx") as package:
        files |= {name: package.read(name) for name in package.namelist()}
    folders = (sample_out.parent, Path(sys.prefix) / "lib", Path(cpuebook.__file__).parent)
    paths = {spelling.encode() for folder in folders for spelling in (str(folder), folder.as_posix())}
    assert [name for name, content in files.items() if any(path in content for path in paths)] == []


@pytest.mark.parametrize("form", ["pdf", "docx"])
def test_one_format_alone_is_the_same_file(sample_out, tmp_path, form):
    out = build(write_source(tmp_path / "source", tables=3, figures=4), form)
    assert contents(out) == {Path(f"paper.{form}"): (sample_out / f"paper.{form}").read_bytes()}


def test_jupyter_book_builds_the_source_by_hand_with_no_warning(tmp_path):
    source = write_source(tmp_path / "source")
    program = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-X", "utf8", "-c", program, "build", "-W", "-n", "--keep-going", str(source)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "WARNING" not in done.stdout + done.stderr
    assert missing(source / "_build", "html", "Table 1 Steps of a1", "Lo et al. (1992)") == []
