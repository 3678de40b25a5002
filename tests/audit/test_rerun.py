"""`verify --rerun` on builds that were changed, each with its manifest mended."""

import base64
import io
import json
import shutil
import zipfile

import pytest
from audit.forgeries import edited_manifest, forge, forge_result, plant, rerun
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from projects import write_file

from cpuebook import CpuebookError
from cpuebook.audit import rewrite
from cpuebook.audit.agreement import beyond_noise, mismatches, same_drawing, same_file
from cpuebook.audit.inert import nothing_runs, plain_settings
from cpuebook.publish.book import publish, warm_up, write_config


@pytest.fixture
def out(built, tmp_path, monkeypatch):
    """Drawing and typesetting are slow, so the honest build stands in for both. test_verify.py does them in full."""
    honest = built / "_build"

    def figures_of(result):
        return {path.stem: path for path in (honest / "results" / result["id"] / "figures").iterdir()}

    def typeset(source, target, formats, scratch):
        for name in formats:
            if name == "html":
                shutil.copytree(honest / name, target / name)
            else:
                for path in honest.glob(f"*.{name}"):
                    shutil.copyfile(path, target / path.name)

    monkeypatch.setattr(rewrite, "figures_of", figures_of)
    monkeypatch.setattr(rewrite, "svg", lambda path: path.read_text(encoding="utf-8"))
    monkeypatch.setattr(rewrite, "publish", typeset)
    return shutil.copytree(honest, tmp_path / "out")


def failure(out, capsys):
    passed, report = rerun(out, capsys)
    assert not passed, report
    return report


@pytest.mark.parametrize(
    ("stored", "fresh", "agrees"),
    [
        (1.000009, 1.0, True),
        (1.000011, 1.0, False),
        (1e6 + 9, 1e6, True),
        (9e-9, 0.0, True),
        (1.1e-8, 0.0, False),
        (1_000_001, 1_000_000, False),
        (1_000_001.0, 1_000_000, False),
        (float("nan"), 1.0, False),
        (None, 0.0, False),
        (True, 1.000001, False),
        ("1.0", 1.0, False),
    ],
)
def test_the_tolerance_is_the_one_that_the_manual_states(stored, fresh, agrees):
    assert any(mismatches({"a": [stored]}, {"a": [fresh]})) != agrees


@pytest.mark.parametrize(
    ("place", "stored", "agrees"),
    [
        ("components/catch/selection/6/drop", 9e-6, True),
        ("components/catch/selection/6/drop", 1.1e-5, False),
        ("components/catch/selection/6/drop", None, False),
        ("diagnostics/catch/residuals/skewness", -9e-6, True),
        ("diagnostics/catch/residuals/skewness", float("nan"), False),
        ("second_opinion.json/0/largest_difference", 9e-5, True),
        ("second_opinion.json/0/largest_difference", -1.1e-4, False),
        ("second_opinion.json/0/deviance", 9e-6, False),
        ("index/2001/index", 1e-7, False),
        ("data/levels/components/0/mean_cpue", 1e-7, False),
    ],
)
def test_only_differences_are_allowed_the_noise_of_a_search(place, stored, agrees):
    assert any(beyond_noise(mismatches(stored, 0.0, tuple(place.split("/"))))) != agrees


JSON = st.recursive(
    st.none() | st.integers(0, 2) | st.text("ab", max_size=1),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["year", "note"]), inner),
    max_leaves=4,
)


@given(JSON, JSON)
def test_no_key_row_or_word_is_passed_over(stored, fresh):
    assert any(mismatches(stored, fresh)) == (stored != fresh)


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda r: r.pop("checklist"), "checklist is absent"),
        (lambda r: r["checklist"].pop(), "checklist has"),
        (lambda r: r["checklist"][0].update(finding="all is well"), "checklist/0/finding is 'all is well'"),
        (lambda r: r["index"][0].update(index=r["index"][0]["index"] * 1.0001), "index/2001/index"),
        (lambda r: r["trends"][0].update(direction="increase"), "trends/0/direction"),
        (lambda r: r.update(verdict="sound"), "verdict is 'sound', and recomputes as absent"),
    ],
)
def test_a_forged_result(out, capsys, change, finding):
    forge_result(out, change)
    report = failure(out, capsys)
    assert finding in report
    assert "s-mako: reproduced" in report


@pytest.mark.parametrize(
    ("name", "old", "new", "finding"),
    [
        ("inputs/data/sets.csv", b",1000,", b",10,", "recomputes as"),
        ("inputs/params/s.yml", b"per: 1000", b"per: 100", "effort/per"),
        ("inputs/params/s.yml", b"data/sets.csv", b"../../data/sets.csv", "is not the file that the manifest lists"),
        ("inputs/params/paper.yml", b"A simulated", b"A real", "paper/title"),
        ("source/book/discussion.md", b"320", b"920", "line 3 has 'There were 920 sets.' for 'There were 320 sets.'"),
    ],
)
def test_a_forged_input_or_page(out, capsys, name, old, new, finding):
    forge(out, name, old, new)
    assert finding in failure(out, capsys)


def test_an_analysis_or_an_input_hidden_from_the_manifest(out, capsys):
    with edited_manifest(out) as manifest:
        del manifest["analyses"]["s-mako"]
        manifest["analyses"]["s-blue"]["catch"] = "mako"
        manifest["inputs"]["book/discussion.md"] = "0"
    report = failure(out, capsys)
    assert "inputs/params defines ['s-blue', 's-mako']" in report
    assert "inputs/book/discussion.md is not the input that it lists" in report
    assert "manifest.json/catch is 'mako'" in report


def test_forged_tables_and_figures(out, capsys):
    forge(out, "results/s-blue/index.csv", b"2001,40,", b"2001,400,")
    forge(out, "indices.csv", b"2001,40,", b"2001,400,")
    plant(out, "results/s-blue/checklist.csv", None)
    plant(out, "results/s-blue/notebook.ipynb", None)
    for name in ("index", "index_2"):
        plant(out, f"results/s-blue/figures/{name}.svg", (out / "results/s-mako/figures/index.svg").read_bytes())
    report = failure(out, capsys)
    findings = ["  indices.csv differs", "index.csv differs", "checklist.csv is missing", "notebook.ipynb is missing"]
    assert [f for f in [*findings, "index.svg differs", "index_2.svg is no part"] if f not in report] == []


def test_a_forged_paper_fails_whatever_versions_it_claims(out, capsys):
    for name in ("paper.pdf", "paper.docx", "html/summary.html", "erratum.pdf"):
        plant(out, name, "forged")
    forge(out, "source/_config.yml", b"A simulated", b"A real")
    with edited_manifest(out) as manifest:
        manifest["versions"]["sphinx"] = "0.1"
    report = failure(out, capsys)
    findings = ["  paper.pdf differs", "paper.docx differs", "html/summary.html differs", "erratum.pdf is no part"]
    assert [f for f in [*findings, "_config.yml differs", "sphinx 0.1 (here"] if f not in report] == []


def test_settings_that_could_run_code_excuse_only_the_html(out, capsys, monkeypatch):
    monkeypatch.setattr(rewrite, "plain_settings", lambda config: (plain_settings(config)[0], ["sphinx"]))
    plant(out, "html/summary.html", "themed")
    passed, report = rerun(out, capsys)
    assert passed
    assert report.splitlines()[-1].startswith("NOT CHECKED: html/")
    assert "html" not in next(line for line in report.splitlines() if "follow from the data" in line)
    plant(out, "paper.pdf", "forged")
    assert "paper.pdf differs" in failure(out, capsys)


@pytest.mark.parametrize("keys", [("revision",), ("revision", "code")])
def test_a_build_cannot_pass_for_an_old_one_by_its_manifest(out, capsys, keys):
    plant(out, "paper.pdf", "forged")
    with edited_manifest(out) as manifest:
        for key in keys:
            del manifest[key]
    failure(out, capsys)


def test_a_later_revision_is_refused_with_a_remedy(out, capsys):
    with edited_manifest(out) as manifest:
        manifest["revision"] += 1
    assert "Upgrade cpuebook" in failure(out, capsys)


def test_sphinx_settings_are_left_out():
    config = b"logo: a.png\nsphinx: {extra_extensions: [this]}\nexecute: {cache: x}\nlatex: {}"
    assert plain_settings(config) == ("logo: a.png\n", ["sphinx", "execute"])


CELL = "file_format: mystnb\nkernelspec: {{name: python3, display_name: P}}\nmystnb: {{execution_mode: {}}}"


@pytest.mark.parametrize(
    ("front", "body", "refusal"),
    [
        (CELL.format("force"), "```{code-cell}\nprint(1)\n```", "run its code cells"),
        (CELL.format("inline"), "```{code-cell}\nprint(1)\n```", "run its code cells"),
        ("myst: {enable_extensions: [substitution]}", "{{ 1 + 1 }}", "evaluate a template"),
        ("a: b", "```{include} ../../elsewhere.md\n```", "from outside the build"),
    ],
)
def test_no_page_runs_code_or_reads_from_elsewhere(tmp_path, front, body, refusal):
    work, source = tmp_path / "work", tmp_path / "work" / "source"
    write_file(tmp_path / "elsewhere.md", "Private.")
    write_file(source / "index.md", f"---\n{front}\n---\n# Title\n\n{body}\n")
    write_file(source / "_toc.yml", "format: jb-book\nroot: index\n")
    write_file(source / "paper.json", json.dumps({"title": "Title"}))
    write_config(source, write_file(work / "_config.yml", "{}"))
    (work / "scratch").mkdir()
    warm_up()
    with pytest.raises(CpuebookError, match=refusal), nothing_runs(work):
        publish(source, work / "out", ["pdf"], work / "scratch")
    assert (tmp_path / "elsewhere.md").read_text() == "Private."


def bitmap(colour, level):
    stream = io.BytesIO()
    Image.new("L", (9, 9), colour).save(stream, "PNG", compress_level=level)
    return f'<image href="data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"/>'


DRAWING = '<path d="M 10.5 20 L 30 4" clip-path="url(#p0123456789)" transform="scale(1.5)"/><text x="1">0.25</text>'


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("10.5", "10.500001", True),
        ("p0123456789", "pabcdef6789", True),
        (bitmap(0, 9), bitmap(0, 0), True),
        (bitmap(0, 9), bitmap(1, 9), False),
        ("10.5", "10.52", False),
        ("0.25", "0.251", False),
        ("1.5", "1.505", False),
        (" L 30 4", "", False),
    ],
)
def test_drawings_may_differ_only_as_machines_do(old, new, is_same):
    honest = DRAWING + bitmap(0, 9)
    assert same_drawing(honest.replace(old, new), honest) == is_same


def test_files_may_differ_only_as_platforms_do(tmp_path):
    def word(name, text, compression):
        with zipfile.ZipFile(tmp_path / name, "w", compression) as archive:
            archive.writestr("word/document.xml", text)
        return tmp_path / name

    honest = word("a.docx", "1.5", zipfile.ZIP_DEFLATED)
    assert same_file(word("b.docx", "1.5", zipfile.ZIP_STORED), honest)
    assert not same_file(word("c.docx", "2.5", zipfile.ZIP_DEFLATED), honest)
    for suffix, is_same in (("html", True), ("pdf", False)):
        assert (
            same_file(write_file(tmp_path / f"a.{suffix}", "a\r\n"), write_file(tmp_path / f"b.{suffix}", "a\n"))
            == is_same
        )
