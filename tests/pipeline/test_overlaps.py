"""Wherever OUT is, a build neither replaces nor overlooks what it is made from."""

import shutil
import sys

import pytest
from pipeline.builds import edit
from projects import run, snapshot, write_file, write_project
from publish.readers import paper_text

from cpuebook.errors import InputError
from cpuebook.params.project import load_project
from cpuebook.pipeline.building import build
from cpuebook.pipeline.inputs import Inputs
from cpuebook.pipeline.overlaps import require_files_apart


def test_the_inputs_of_a_build_cannot_be_built_into_it(project, monkeypatch):
    before = snapshot(project)
    monkeypatch.chdir(project / "_build")
    assert "which a build into" in run("build", "inputs", "--out", ".", status=2).stderr
    assert snapshot(project) == before


@pytest.mark.parametrize("place", ["results/s-blue", "source", "HTML/a/b", ".cpuebook/new", "exports"])
def test_a_project_in_a_folder_of_the_builds_own_is_refused(tmp_path, place):
    root = write_project(tmp_path / place)
    before = snapshot(root)
    with pytest.raises(InputError, match="writes itself"):
        build(root, tmp_path, ["docx"])
    assert snapshot(root) == before


@pytest.mark.skipif(sys.platform == "win32", reason="only an administrator may make a link")
def test_a_link_does_not_hide_an_overlap(project):
    (project / "link").symlink_to(project / "_build" / "inputs")
    with pytest.raises(InputError, match="writes itself"):
        build(project / "link", project / "_build", ["docx"])


def test_the_folder_of_prose_cannot_be_the_output(project):
    with pytest.raises(InputError, match="holds the project's prose"):
        build(project, project / "book", ["docx"])


def test_a_project_inside_the_output_keeps_its_prose(project, tmp_path):
    out = shutil.move(project / "_build", tmp_path / "out")
    root = shutil.move(project, out / "project")
    edit(root / "book" / "discussion.md", "There were", "We made")
    before = snapshot(root)
    build(root, out, ["docx"])
    assert "Wemade320sets" in paper_text(out, "docx")
    assert snapshot(root) == before


def test_a_build_under_book_is_not_taken_for_prose_but_the_authors_files_there_are(project):
    shutil.move(project / "_build", project / "book" / "figures")
    write_file(project / "book" / "figures" / "map.png", b"picture")
    texts = Inputs(load_project(project)).texts
    assert [name for name in texts if name.startswith("book/")] == ["book/discussion.md", "book/figures/map.png"]


@pytest.mark.parametrize("name", ["indices.csv", "results/s-blue/index.csv", "exports/cpue.csv"])
def test_an_output_cannot_be_an_input(project, name):
    if name.startswith("exports"):
        run("export", project / "_build", "--format", "jabba")
    before = (project / "_build" / name).read_bytes()
    edit(project / "params" / "s.yml", "species:", f"reads: [_build/{name}]\nspecies:")
    with pytest.raises(InputError, match="also an output"):
        build(project, project / "_build", ["docx"])
    assert (project / "_build" / name).read_bytes() == before


def test_the_output_may_hold_the_users_data_unless_they_are_confidential(tmp_path):
    require_files_apart(Inputs(load_project(write_project(tmp_path))), tmp_path)
    with pytest.raises(InputError, match="is confidential, and is inside the output folder"):
        build(write_project(tmp_path, confidential=True), tmp_path, ["docx"])
