"""An analysis runs again exactly when its inputs changed."""

import json
import re
import shutil

import pytest
from pipeline.builds import add_cell, edit
from projects import ROOT, run, simulated_sets, snapshot, write_file, write_project
from publish.readers import paper_text

from cpuebook.errors import BuildError, InputError
from cpuebook.params.project import load_project
from cpuebook.pipeline.building import build
from cpuebook.pipeline.inputs import Inputs


def ran(done):
    return sorted(re.findall(r"\] (\S+): done", done.stderr))


def test_an_unchanged_project_is_left_alone(project):
    before = snapshot(project)
    assert "Nothing has changed" in run("build", project).stderr
    assert snapshot(project) == before


def test_after_an_edit_to_prose_no_notebook_runs(project):
    edit(project / "book" / "discussion.md", "There were", "We made")
    assert ran(run("build", project, "--to", "docx")) == []
    assert "Wemade320sets" in paper_text(project / "_build", "docx")


def test_an_edit_to_one_species_runs_only_it_and_diff_says_what_changed(project, built):
    edit(
        project / "params" / "s.yml",
        "catch: mako\n",
        "catch: mako\n    filters: [{keep: year > 2002, reason: Early}]\n",
    )
    for name in ("s-blue", "s-mako"):
        run("export", project / "_build", "--format", "bam", "--only", name)
    assert ran(run("build", project, "--to", "pdf")) == ["s-mako"]
    assert [path.name for path in project.glob("_build/exports/*.dat")] == ["bam_s-blue.dat"]
    assert not (project / "_build" / "paper.docx").exists(), "a format left out of date is removed"
    changes = run("diff", built / "_build", project / "_build").stdout
    for line in ("changed: params/s.yml", "keep: year > 2002", "sets: 320 -> 240", "Unchanged: s-blue"):
        assert line in changes
    assert re.search(r"2001 +[\d.]+ +removed", changes)


def test_an_analysis_taken_out_leaves_the_paper(project):
    edit(project / "params" / "s.yml", "  mako:\n    name: mako\n    catch: mako\n", "")
    assert ran(run("build", project, "--to", "docx")) == []
    assert [name for name, content in snapshot(project / "_build").items() if "mako" in name] == []
    assert "mako" not in paper_text(project / "_build", "docx") + (project / "_build" / "indices.csv").read_text()
    run("verify", project / "_build")


def test_a_damaged_result_is_computed_again(project, built):
    edit(project / "_build" / "results" / "s-blue" / "index.csv", "2001", "2000")
    assert ran(run("build", project, "--to", "docx")) == ["s-blue"]
    assert snapshot(project / "_build" / "results") == snapshot(built / "_build" / "results")


def test_the_same_inputs_give_the_same_bytes_anywhere(project, built, tmp_path):
    # A kernel that the machine has registered must not be the one that runs.
    write_file(
        tmp_path / "kernels" / "python3" / "kernel.json",
        json.dumps({"argv": ["false"], "display_name": "x", "language": "python"}),
    )
    done = run(
        "build", project, "--out", tmp_path / "other", "--jobs", "1", environment={"JUPYTER_PATH": str(tmp_path)}
    )
    assert ran(done) == ["s-blue", "s-mako"]
    assert snapshot(tmp_path / "other") == snapshot(built / "_build")


def fingerprint(root):
    inputs = Inputs(load_project(root))
    return inputs.fingerprint(inputs.project.analyses[0])


@pytest.mark.parametrize(
    ("change", "runs_again"),
    [
        (lambda root, _: write_file(root / "data" / "sets.csv", simulated_sets(seed=2)), True),
        (lambda root, _: edit(root / "params" / "s.yml", "per: 1000", "per: 100"), True),
        (
            lambda root, _: write_file(
                root / "notebooks" / "analysis.ipynb", (ROOT / "notebooks/analysis.ipynb").read_bytes() + b"\n"
            ),
            True,
        ),
        (lambda _, patch: patch.setattr("cpuebook.__version__", "99"), True),
        (lambda root, _: edit(root / "params" / "s.yml", "model:\n", "# A comment\nmodel:\n  alpha: 0.05\n"), False),
        (lambda root, _: edit(root / "params" / "paper.yml", "A simulated", "Another"), False),
    ],
    ids=["data", "parameter", "notebook", "package", "comment and default", "title"],
)
def test_what_counts_as_a_change(tmp_path, monkeypatch, change, runs_again):
    before = fingerprint(write_project(tmp_path))
    change(tmp_path, monkeypatch)
    assert (fingerprint(tmp_path) != before) == runs_again


@pytest.mark.parametrize("declared_in", ["params/s.yml", "params/paper.yml"])
def test_a_file_that_a_cell_reads_counts_once_it_is_declared(tmp_path, declared_in):
    write_project(tmp_path, files={"extra/tides.csv": "1"})
    with (tmp_path / declared_in).open("a", encoding="utf-8") as parameters:
        parameters.write("reads: [extra/tides.csv]\n")
    before = fingerprint(tmp_path)
    write_file(tmp_path / "extra" / "tides.csv", "2")
    assert fingerprint(tmp_path) != before


def test_data_that_change_while_the_notebook_runs_give_no_result(project):
    write_file(project / "tides.csv", "1")
    edit(project / "params" / "s.yml", "  mako:\n    name: mako\n    catch: mako\n", "reads: [tides.csv]\n")
    add_cell(project, "import pathlib\npathlib.Path('tides.csv').write_text('2')")
    before = snapshot(project / "_build" / "results")
    with pytest.raises(BuildError, match=r"tides\.csv was changed during the build"):
        build(project, project / "_build", ["docx"])
    assert snapshot(project / "_build" / "results") == before


@pytest.mark.parametrize("fault", ["key", "no paper.yml", "in the way"])
def test_a_build_that_fails_at_once_marks_the_paper_until_it_is_mended(project, built, capsys, fault):
    out = project / "_build"
    if fault == "key":
        edit(project / "params" / "s.yml", "per: 1000", "pre: 100")
    elif fault == "no paper.yml":
        (project / "params" / "paper.yml").unlink()
    else:
        edit(project / "params" / "s.yml", "data/sets.csv", "_build/inputs/data/sets.csv")
    with pytest.raises(InputError):
        build(project, out, ["pdf"])
    assert "out of date" in (out / "OUT-OF-DATE.txt").read_text(encoding="utf-8")
    shutil.copytree(built / "params", project / "params", dirs_exist_ok=True)
    build(project, out, ["pdf"])
    assert "Nothing has changed" in capsys.readouterr().err
    assert snapshot(out) == snapshot(built / "_build")


def test_a_mistyped_project_marks_no_paper(project):
    with pytest.raises(InputError, match="no params"):
        build(project / "typo", project / "_build", ["pdf"])
    assert not (project / "_build" / "OUT-OF-DATE.txt").exists()
