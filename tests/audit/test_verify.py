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
from projects import run, snapshot, write_file, write_project
from publish.readers import paper_text

from cpuebook.audit.environment import git_state


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def forge(out, name, old, new):
    """Change a file, and the manifest to match."""
    before = (out / name).read_bytes()
    assert old in before
    write_file(out / name, before.replace(old, new, 1))
    manifest = json.loads((out / "manifest.json").read_bytes())
    manifest["outputs"][name] = digest = sha256((out / name).read_bytes())
    if name.startswith("inputs/"):
        manifest["inputs"][name.removeprefix("inputs/")] = digest
    write_file(out / "manifest.json", json.dumps(manifest))


def test_the_manifest_holds_every_file_and_the_paper_quotes_it(built):
    files = snapshot(built / "_build")
    manifest = json.loads(files.pop("manifest.json"))
    assert manifest["outputs"] == {name: sha256(content) for name, content in files.items()}
    assert manifest["inputs"]["data/sets.csv"] == sha256((built / "data" / "sets.csv").read_bytes())
    assert manifest["analyses"]["s-blue"]["model"]["alpha"] == 0.05
    for digest in (manifest["inputs"]["data/sets.csv"], manifest["outputs"]["results/s-blue/index.csv"]):
        assert digest in paper_text(built / "_build", "pdf")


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


def test_a_bundle_passes_anywhere_and_none_of_its_code_runs(project, tmp_path):
    run("bundle", project / "_build", tmp_path / "b.zip")
    shutil.rmtree(project)
    out = tmp_path / "elsewhere"
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        archive.extractall(out)
    assert "\npandas==" in (out / "requirements.txt").read_text()
    assert "cpuebook verify . --rerun" in (out / "README.txt").read_text()
    forge(out, "inputs/notebooks/analysis.ipynb", b"import cpuebook", b"raise SystemExit")
    assert run("verify", out, "--rerun").stdout.count(": reproduced") == 2


@pytest.mark.parametrize(
    ("name", "old", "new", "finding"),
    [
        (
            "results/s-blue/result.json",
            b'"index": [\n  {"year": 2001, "sets": 40',
            b'"index": [\n  {"year": 2001, "sets": 41',
            "index/2001/sets",
        ),
        ("results/s-blue/index.csv", b"2001,40,", b"2001,400,", "index.csv"),
        ("indices.csv", b"2001,40,", b"2001,400,", "indices.csv"),
        ("inputs/data/sets.csv", b",1000,", b",10,", "recomputes as"),
        ("inputs/params/s.yml", b"per: 1000", b"per: 100", "effort/per"),
    ],
)
def test_a_forgery_that_matches_its_manifest_fails_the_rerun(project, name, old, new, finding):
    forge(project / "_build", name, old, new)
    run("verify", project / "_build")
    assert finding in run("verify", project / "_build", "--rerun", status=1).stdout


def test_nothing_outside_the_build_is_read(project):
    out = project / "_build"
    forge(out, "inputs/params/s.yml", b"data/sets.csv", b"../../data/sets.csv")
    assert "is not the file that the manifest lists" in run("verify", out, "--rerun", status=1).stdout
    manifest = json.loads((out / "manifest.json").read_bytes())
    manifest["outputs"]["../data/sets.csv"] = "0"
    write_file(out / "manifest.json", json.dumps(manifest))
    assert "outside the build" in run("verify", out, status=1).stderr
