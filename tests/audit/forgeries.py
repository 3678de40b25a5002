"""Changes to a build that keep its manifest true."""

import json
from contextlib import contextmanager

from projects import write_file

from cpuebook import CpuebookError
from cpuebook.audit.commands import verify
from cpuebook.hashing import hash_file
from cpuebook.results.stored import json_text


@contextmanager
def edited_manifest(out):
    manifest = json.loads((out / "manifest.json").read_bytes())
    yield manifest
    write_file(out / "manifest.json", json.dumps(manifest))


def plant(out, name, content):
    """Write a file, or with None remove it."""
    with edited_manifest(out) as manifest:
        if content is None:
            (out / name).unlink()
            del manifest["outputs"][name]
            return
        manifest["outputs"][name] = hash_file(write_file(out / name, content))
        if name.startswith("inputs/"):
            manifest["inputs"][name.removeprefix("inputs/")] = manifest["outputs"][name]


def forge(out, name, old, new):
    before = (out / name).read_bytes()
    assert old in before
    plant(out, name, before.replace(old, new, 1))


def forge_result(out, change, analysis="s-blue"):
    name = f"results/{analysis}/result.json"
    result = json.loads((out / name).read_bytes())
    change(result)
    plant(out, name, json_text(result) + "\n")


def rerun(out, capsys, data=None):
    """Whether `verify --rerun` passes, and all that it says."""
    capsys.readouterr()
    try:
        verify(out, True, data)
    except CpuebookError as error:
        return False, capsys.readouterr().out + str(error)
    return True, capsys.readouterr().out
