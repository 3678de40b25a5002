"""The manifest, `verify` and `bundle`."""

import getpass
import hashlib
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from audit.forgeries import edited_manifest
from projects import run, snapshot, write_file, write_project
from publish.readers import whole_text

from cpuebook.audit.environment import git_state


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def test_the_manifest_holds_every_file_and_the_paper_quotes_it(built):
    files = snapshot(built / "_build")
    manifest = json.loads(files.pop("manifest.json"))
    del files["notes.md"]
    assert manifest["outputs"] == {name: sha256(content) for name, content in files.items()}
    assert manifest["inputs"]["data/sets.csv"] == sha256((built / "data" / "sets.csv").read_bytes())
    assert manifest["analyses"]["s-blue"]["model"]["alpha"] == 0.05
    for digest in (manifest["inputs"]["data/sets.csv"], manifest["outputs"]["results/s-blue/index.csv"]):
        assert digest in whole_text(built / "_build", "pdf")


def test_nothing_published_names_a_path_or_a_user(built):
    secrets = [str(built.parent), sys.prefix, f"/{getpass.getuser()}/", str(Path(__file__).parents[2])]
    assert [
        name for name, content in snapshot(built / "_build").items() for secret in secrets if secret.encode() in content
    ] == []


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_commit_and_whether_the_tree_is_clean(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=x", "-c", "user.email=x@example.org", *arguments]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout.strip()

    assert git_state(write_project(tmp_path), tmp_path / "out") is None
    git("init"), git("add", "."), git("commit", "-m", "Start")
    write_file(tmp_path / "out" / "paper.pdf", "x")
    assert git_state(tmp_path, tmp_path / "out") == {"commit": git("rev-parse", "HEAD"), "clean": True}
    write_file(tmp_path / "data" / "sets.csv", "x")
    assert not git_state(tmp_path, tmp_path / "out")["clean"]


def test_verify_names_each_changed_missing_and_added_file(project):
    out = project / "_build"
    write_file(out / "indices.csv", "x")
    write_file(out / "html" / "extra.html", "x")
    (out / "paper.pdf").unlink()
    assert run("verify", out, status=1).stdout.splitlines() == [
        "changed: indices.csv",
        "missing: paper.pdf",
        "added: html/extra.html",
    ]
    run("bundle", out, project / "b.zip", status=1)


def test_a_bundle_passes_anywhere(project, tmp_path):
    run("bundle", project / "_build", tmp_path / "b.zip")
    shutil.rmtree(project)
    out = tmp_path / "elsewhere"
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        archive.extractall(out)
    assert "\npandas==" in (out / "requirements.txt").read_text()
    assert "cpuebook verify . --rerun" in (out / "README.txt").read_text()
    report = run("verify", ".", "--rerun", cwd=out).stdout
    assert report.count(": reproduced") == 2
    assert (
        "follow from the data: the stored tables and figures, source/, html/, paper.docx, paper.pdf and supplement.pdf."
        in report
    )
    assert "NOT CHECKED" not in report


def test_a_manifest_cannot_name_a_file_outside_the_build(project):
    with edited_manifest(project / "_build") as manifest:
        manifest["outputs"]["../data/sets.csv"] = "0"
    assert "outside the build" in run("verify", project / "_build", status=1).stderr


def test_a_paper_with_no_date_is_written_again_with_the_day_of_its_build(tmp_path):
    root = write_project(tmp_path, files={"params/paper.yml": {"title": "Undated", "surveys": ["s"]}})
    run("build", root, "--to", "docx")
    assert "follow from the data" in run("verify", root / "_build", "--rerun").stdout
