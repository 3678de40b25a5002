"""The output folder changes in whole steps, and never loses a file that cpuebook did not write."""

import errno
import itertools
from pathlib import Path

import pytest
from projects import snapshot, write_file

from cpuebook import cli
from cpuebook.errors import BuildError, InputError
from cpuebook.pipeline import folder as module
from cpuebook.pipeline.folder import open_output

OLD = {"paper.pdf": b"old", "html/a.html": b"old", "html/gone.html": b"old"}
NEW = {"paper.pdf": b"new", "html/a.html": b"new"}


def publish(out, files):
    with open_output(out) as folder:
        for name, content in files.items():
            write_file(folder.work / "new" / name, content)
        folder.replace({path.name: path for path in (folder.work / "new").iterdir()})


def fail_at(monkeypatch, number, error):
    calls, rename = itertools.count(), Path.replace

    def failing(self, target):
        if next(calls) == number:
            raise error
        return rename(self, target)

    monkeypatch.setattr(Path, "replace", failing)


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize("step", range(9))
def test_a_failure_at_any_step_is_undone(tmp_path, monkeypatch, step, killed):
    publish(tmp_path, OLD)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        fail_at(patch, step, OSError(errno.ENOSPC, "No space left on device"))
        if killed:
            patch.setattr(module, "_roll_back", lambda root: None)
        publish(tmp_path, NEW)
    if killed:
        with open_output(tmp_path):
            pass
    assert snapshot(tmp_path) == OLD
    publish(tmp_path, NEW)
    assert snapshot(tmp_path) == NEW


def test_a_pdf_held_open_gives_a_plain_message(tmp_path, monkeypatch):
    publish(tmp_path, {"paper.pdf": b"old"})
    fail_at(monkeypatch, 2, PermissionError(errno.EACCES, "Used by another process"))
    with pytest.raises(BuildError, match=r"paper.pdf cannot be replaced. It is probably open in another program"):
        publish(tmp_path, {"paper.pdf": b"new"})
    assert snapshot(tmp_path) == {"paper.pdf": b"old"}


def test_a_full_disk_gives_a_plain_message(monkeypatch, capsys):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(cli, "app", full)
    monkeypatch.setattr(cli.signal, "signal", lambda *_: None)
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    assert "The disk is full" in capsys.readouterr().err


def test_the_users_files_survive(tmp_path):
    publish(tmp_path, OLD)
    mine = {"notes.txt": b"mine", "html/mine.txt": b"mine"}
    for name, content in (mine | {"paper.pdf": b"annotated"}).items():
        write_file(tmp_path / name, content)
    publish(tmp_path, NEW)
    files = snapshot(tmp_path)
    assert (NEW | mine).items() <= files.items()
    assert [content for name, content in files.items() if name.startswith("edited/")] == [b"annotated"]


@pytest.mark.parametrize("name", NEW)
def test_a_strangers_file_in_the_way_is_not_replaced(tmp_path, name):
    write_file(tmp_path / name, b"mine")
    with pytest.raises(InputError, match="cpuebook did not write it"):
        publish(tmp_path, NEW)
    assert snapshot(tmp_path) == {name: b"mine"}
