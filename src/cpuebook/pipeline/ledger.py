"""The record of the files that builds wrote in an output folder. No other file is ever deleted."""

import json
from contextlib import suppress
from pathlib import Path

from cpuebook.audit.layout import MANIFEST, NOTES, PRIVATE
from cpuebook.audit.manifest import read_manifest
from cpuebook.errors import CpuebookError
from cpuebook.files import patiently
from cpuebook.hashing import hash_bytes, hash_file

LEDGER = f"{PRIVATE}/written.json"
_SEAL = "\n<!-- Each cpuebook build writes this file again. "


def read_ledger(out: Path) -> dict[str, str]:
    """Each file's hash, by its name in `out`."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        return dict(json.loads(patiently((out / LEDGER).read_bytes)))
    # A copy of a build, or an unpacked bundle, has only its manifest to say what is ours.
    with suppress(CpuebookError, OSError):
        return {**read_manifest(out)["outputs"], MANIFEST: hash_file(out / MANIFEST), **_our_notes(out)}
    return {}


def sealed(text: str) -> str:
    """The notes are in no manifest, so a last line shows that they are ours and as we left them."""
    return f"{text}{_SEAL}{hash_bytes(text.encode())[:12]} -->\n"


def _our_notes(out: Path) -> dict[str, str]:
    with suppress(OSError, UnicodeError):
        content = (out / NOTES).read_bytes()
        if sealed(content.decode().rpartition(_SEAL)[0]).encode() == content:
            return {NOTES: hash_bytes(content)}
    return {}
