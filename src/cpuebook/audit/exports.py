"""Exported files: none replaces a file of the user's, and none outlives the index that it holds."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from cpuebook.audit.layout import EXPORTS, MANIFEST, PRIVATE
from cpuebook.audit.manifest import published_results, read_manifest
from cpuebook.console import say, warn
from cpuebook.errors import InputError
from cpuebook.files import patiently, remove
from cpuebook.hashing import hash_bytes, hash_file, hash_value
from cpuebook.result_types.index import Estimates
from cpuebook.results.stored import write_json, write_text
from cpuebook.wording import abridged

RECORD = "cpuebook-exports.json"
_ELSEWHERE = f"{PRIVATE}/exported-to.json"
_EXPORT_NAMES = ("ss3_cpue.dat", "cpue.csv", "se.csv", "bam_*.dat")


@dataclass(frozen=True)
class ExportedFile:
    name: str
    text: str
    results: Sequence[Estimates]


@dataclass(frozen=True)
class _Entry:
    sha256: str
    indices: dict[str, str]
    """A hash of each index that the file holds, by analysis."""

    def describes(self, path: Path) -> bool:
        return path.is_file() and not path.is_symlink() and hash_file(path) == self.sha256


def _index_hash(result: Estimates) -> str:
    rows = [(row["year"], row["index"], row["cv"]) for row in result["index"]]
    # Sets that were exported must go when their survey becomes confidential.
    return hash_value([rows, result["analysis"].get("confidential")])


def _read_record(folder: Path) -> dict[str, _Entry]:
    try:
        entries = json.loads((folder / RECORD).read_bytes())["cpuebook_exports"]
        return {name: _Entry(e["sha256"], dict(e["indices"])) for name, e in entries.items() if name == Path(name).name}
    except FileNotFoundError:
        return {}
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{folder / RECORD} is not cpuebook's record of exports, or is damaged. Move it.") from None


def _write_record(folder: Path, record: Mapping[str, _Entry]) -> None:
    if record:
        entries = {name: asdict(entry) for name, entry in record.items()}
        patiently(partial(write_json, folder / RECORD, {"cpuebook_exports": entries}))
    else:
        remove(folder / RECORD)


def _exported_elsewhere(out: Path) -> dict[str, str]:
    """The hash of each file that --to took from this build, by its path from `out`."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((out / _ELSEWHERE).read_bytes()))
    return {}


def _path_from(out: Path, path: Path) -> str:
    # On Windows, no relative path leads to another drive.
    with suppress(ValueError):
        return os.path.relpath(path.resolve(), out.resolve())
    return str(path.resolve())


def write_exports(out: Path, folder: Path, files: list[ExportedFile]) -> None:
    """Nothing is written if any file is in the way."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --to a folder.")
    record = _read_record(folder)
    entries = {
        file.name: _Entry(
            hash_bytes(file.text.encode()), {result["id"]: _index_hash(result) for result in file.results}
        )
        for file in files
    }
    problems = []
    for name, entry in entries.items():
        path = folder / name
        if os.path.lexists(path) and not (entry.describes(path) or record.get(name, entry).describes(path)):
            why = "it was changed after it was exported" if name in record else "cpuebook has no record of writing it"
            problems.append(f"{path} is in the way, and {why}. Move it, or export --to another folder.")
    if problems:
        raise InputError(*problems)
    for file in files:
        patiently(partial(write_text, folder / file.name, file.text))
        record[file.name] = entries[file.name]
        _write_record(folder, record)
        say(f"Wrote {folder / file.name}")
    # An unpacked bundle has no private folder, and a colleague's build may be read-only.
    if folder.resolve() != (out / EXPORTS).resolve() and (out / PRIVATE).is_dir():
        written = {_path_from(out, folder / name): entry.sha256 for name, entry in entries.items()}
        with suppress(PermissionError):
            write_json(out / _ELSEWHERE, _exported_elsewhere(out) | written)


def _stale(folder: Path, current: dict[str, str]) -> dict[str, _Entry]:
    try:
        record = _read_record(folder)
    except (InputError, OSError) as error:
        warn(f"The exports in {folder} may be out of date: {error}")
        return {}
    return {
        name: entry
        for name, entry in record.items()
        if not entry.indices.items() <= current.items() and (folder / name).is_file()
    }


def exported_files(out: Path) -> set[Path]:
    """Those that `retire_stale` might remove."""
    with suppress(InputError, OSError):
        return {out / EXPORTS / name for name in _read_record(out / EXPORTS)}
    return set()


def retire_stale(out: Path) -> None:
    """After a build, remove the exports in it that are out of date, and warn of those that are not ours to remove."""
    folder, elsewhere = out / EXPORTS, _exported_elsewhere(out)
    if not folder.is_dir() and not elsewhere:
        return
    results = published_results(out, read_manifest(out)) if (out / MANIFEST).exists() else {}
    current = {name: _index_hash(result) for name, result in results.items()}
    stale, removed = _stale(folder, current), []
    for name, entry in stale.items():
        with suppress(PermissionError):
            if entry.describes(folder / name):
                remove(folder / name)
                removed.append(name)
    if removed:
        _write_record(folder, {name: entry for name, entry in _read_record(folder).items() if name not in removed})
        warn(f"Removed {abridged(removed)} from {folder}, as out of date. Run cpuebook export again.")

    left = [folder / name for name in stale if name not in removed]
    for name, digest in elsewhere.items():
        path = (out / name).resolve()
        # Another hash means that some other build has exported there since.
        if _stale(path.parent, current).get(path.name, _Entry("", {})).sha256 == digest:
            left.append(path)
    for path in left:
        warn(f"{path} holds an index that has since changed, so it is out of date. Delete it, or export again.")
    with suppress(InputError):
        found = {path.name for pattern in _EXPORT_NAMES for path in folder.glob(pattern)}
        if unknown := sorted(found - _read_record(folder).keys()):
            warn(f"{abridged(unknown)} in {folder} may be out of date: cpuebook has no record of writing them.")
