"""Under Windows' limit of 259 characters, a project in a folder of 150 builds, and one that cannot is told so."""

import shutil
import subprocess
import sys

import pytest
from pipeline.builds import edit
from projects import snapshot, write_file, write_project

from cpuebook.errors import InputError
from cpuebook.pipeline import long_paths
from cpuebook.pipeline.building import build

LIMITED = """
import os, sys

def limit(event, arguments):
    paths = {"open": arguments[:1], "os.mkdir": arguments[:1], "os.rename": arguments[:2]}.get(event, ())
    if any(not isinstance(path, int) and len(os.path.abspath(path)) > 259 for path in paths):
        raise FileNotFoundError(2, "No such file or directory")

sys.addaudithook(limit)
from cpuebook.cli import main
main()
"""


def folder_of(length, parent):
    assert len(str(parent)) < length - 1, "the temporary folder's own path is too long"
    return parent / ("p" * (length - len(str(parent)) - 1))


def build_limited(root):
    return subprocess.run([sys.executable, "-c", LIMITED, "build", root], capture_output=True, encoding="utf-8")


def test_a_project_at_150_characters_builds(built, tmp_path):
    root = shutil.copytree(built, folder_of(150, tmp_path))
    edit(root / "book" / "discussion.md", "There were", "We made")
    done = build_limited(root)
    assert done.returncode == 0, done.stderr
    assert b"We made" in (root / "_build" / "html" / "book" / "discussion.html").read_bytes()


def test_a_project_too_deep_is_refused_before_any_work(tmp_path):
    root = write_project(folder_of(190, tmp_path))
    done = build_limited(root)
    assert done.returncode == 2
    assert f"{root / '_build'}: this path of 197 characters is too long" in done.stderr
    assert not (root / "_build").exists()


def test_no_name_is_longer_than_foreseen(built):
    names = snapshot(built / "_build")
    assert max(map(len, names)) <= long_paths.longest_name([], [])[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (f"book/{'n' * 90}.png", "the copies of book/nnn"),
        pytest.param(
            f"book/{'n' * 120}.md",
            "Shorten it by 20",
            marks=pytest.mark.skipif(long_paths._is_limited(), reason="this computer cannot make such a file"),
        ),
    ],
    ids=["its copy", "itself"],
)
def test_a_long_file_name_is_named(tmp_path, monkeypatch, name, message):
    root = write_project(folder_of(150, tmp_path))
    write_file(root / name, "Text")
    monkeypatch.setattr(long_paths, "_is_limited", lambda: True)
    with pytest.raises(InputError, match=message):
        build(root, root / "_build", ["docx"])
