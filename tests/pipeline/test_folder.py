"""The output folder changes in whole steps, and never loses a file that cpuebook did not write."""

import errno
import itertools
import os
import time
from pathlib import Path

import pytest
from projects import snapshot, write_file

from cpuebook import cli, files
from cpuebook.errors import BuildError, InputError
from cpuebook.pipeline import folder as module
from cpuebook.pipeline.folder import open_output
from cpuebook.pipeline.scratch import scratch_folder

OLD = {"paper.pdf": b"old", "html/a.html": b"old", "html/gone.html": b"old"}
NEW = {"paper.pdf": b"new", "html/a.html": b"new"}


def publish(out, files):
    with open_output(out) as folder, scratch_folder() as scratch:
        for name, content in files.items():
            write_file(scratch / "new" / name, content)
        folder.replace({path.name: path for path in (scratch / "new").iterdir()})


def fail_at(monkeypatch, number, error):
    calls, rename = itertools.count(), Path.replace

    def failing(self, target):
        if next(calls) == number:
            raise error
        return rename(self, target)

    monkeypatch.setattr(Path, "replace", failing)


def hold(monkeypatch, is_held):
    """Refuse to rename or delete a path while `is_held` says so, as Windows does."""
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    for name in ("replace", "unlink", "rmdir"):

        def guarded(path, *arguments, act=getattr(os, name), **options):  # noqa: B008
            if is_held(Path(path)):
                raise PermissionError(errno.EACCES, "Used by another process")
            return act(path, *arguments, **options)

        monkeypatch.setattr(os, name, guarded)


def set_aside(out):
    return sorted(snapshot(out / "edited").values())


@pytest.mark.parametrize("fails", [False, True])
@pytest.mark.parametrize("first", range(18))
def test_a_scanner_is_waited_for_at_any_step_and_in_undoing(tmp_path, monkeypatch, first, fails):
    publish(tmp_path, OLD)
    calls = itertools.count()
    hold(monkeypatch, lambda path: next(calls) in range(first, first + 3))
    if fails:
        hold(monkeypatch, lambda path: path.name == "written.json")
        with pytest.raises(BuildError, match="cannot be replaced"):
            publish(tmp_path, NEW)
    else:
        publish(tmp_path, NEW)
    assert snapshot(tmp_path) == (OLD if fails else NEW)
    assert {path.name for path in (tmp_path / ".cpuebook").iterdir()} <= {"lock", "written.json"}


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize("step", range(7))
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
    hold(monkeypatch, lambda path: path.name == "paper.pdf")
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
    assert (NEW | mine).items() <= snapshot(tmp_path).items()
    assert set_aside(tmp_path) == [b"annotated"]


def test_work_on_a_copy_that_was_set_aside_survives_too(tmp_path):
    publish(tmp_path, OLD)
    write_file(tmp_path / "paper.pdf", b"annotated")
    publish(tmp_path, OLD)
    write_file(next(tmp_path.glob("edited/*/paper.pdf")), b"annotated further")
    write_file(tmp_path / "paper.pdf", b"annotated")
    publish(tmp_path, NEW)
    assert set_aside(tmp_path) == [b"annotated", b"annotated further"]


def test_work_on_what_a_killed_build_left_survives(tmp_path, monkeypatch):
    publish(tmp_path, {"paper.pdf": b"old"})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch, 3, KeyboardInterrupt())
        patch.setattr(module, "_roll_back", lambda root: None)
        publish(tmp_path, {"paper.pdf": b"new"})
    assert snapshot(tmp_path) == {"paper.pdf": b"new"}
    os.utime(write_file(tmp_path / "paper.pdf", b"annotated"), (time.time() + 60, time.time() + 60))
    publish(tmp_path, NEW)
    assert set_aside(tmp_path) == [b"annotated"]


@pytest.mark.parametrize("name", NEW)
def test_a_strangers_file_in_the_way_is_not_replaced(tmp_path, name):
    write_file(tmp_path / name, b"mine")
    with pytest.raises(InputError, match="cpuebook did not write it"):
        publish(tmp_path, NEW)
    assert snapshot(tmp_path) == {name: b"mine"}
