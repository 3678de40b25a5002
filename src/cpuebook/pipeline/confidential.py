"""Keeping the rows of confidential files out of OUT, under whatever name they come."""

import codecs
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from cpuebook.audit.exports import retire_stale
from cpuebook.audit.layout import FOLDERS, INPUTS, PRIVATE, entry_of, result_entry
from cpuebook.console import warn
from cpuebook.errors import InputError
from cpuebook.files import remove
from cpuebook.hashing import files_under, hash_file
from cpuebook.pipeline.folder import OutputFolder
from cpuebook.pipeline.inputs import Inputs
from cpuebook.pipeline.notes import WARNINGS
from cpuebook.results.stored import RESULT_FILE, read_document

# Fewer rows, or rows with fewer digits, can be alike by chance. So can those of a table that often repeats itself.
_FEWEST_ROWS, _FEWEST_DIGITS, _LEAST_DISTINCT = 3, 10, 0.8


def _rows(path: Path) -> Iterator[int]:
    """A hash of each line of numbers in a text file, whatever its separators, quotes, line ends or encoding."""
    with path.open("rb") as stream:
        start = stream.read(4096)
    if b"\0" in start and not start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return
    with path.open(encoding="ascii", errors="ignore") as lines:
        for line in lines:
            row = line.encode().translate(None, b"\0\t\n ,;|.\"'")
            if len(row) - len(row.translate(None, b"0123456789")) >= _FEWEST_DIGITS:
                yield hash(row)


def _extracts(inputs: Inputs) -> Iterator[tuple[str, str]]:
    """Each public input that repeats rows of a confidential one, and that one."""
    locate = inputs.project.locate
    files = {name: locate(name) for name in inputs.hashes if name not in inputs.confidential}
    public = {name: set(_rows(path)) for name, path in files.items() if path.is_file()}
    public = {name: rows for name, rows in public.items() if len(rows) >= _FEWEST_ROWS}
    for secret in inputs.confidential if public else ():
        counts = Counter(_rows(locate(secret)))
        if len(counts) < _LEAST_DISTINCT * counts.total():
            continue
        for name, rows in public.items():
            # Two surveys of one design can share some rows. Prose shares none.
            by_chance = min(len(rows), len(counts)) // 2 if name in inputs.data else 0
            if len(rows & counts.keys()) >= max(_FEWEST_ROWS, by_chance):
                yield name, secret


def require_no_copies(inputs: Inputs) -> None:
    if not inputs.confidential:
        return
    by_hash = {digest: name for name, digest in inputs.confidential.items()}
    public = {name: digest for name, digest in inputs.hashes.items() if name not in inputs.confidential}
    copies = dict(_extracts(inputs)) | {name: by_hash[digest] for name, digest in public.items() if digest in by_hash}
    problems = [
        f"{name} holds rows of the confidential {secret}, and would be published with the paper. Remove those rows"
        + (", or add confidential: true to the survey that uses it." if name in inputs.data else ".")
        for name, secret in copies.items()
    ]
    if problems:
        raise InputError(*problems)


def require_unpublished(inputs: Inputs, outputs: Mapping[str, str]) -> None:
    """A notebook cell or a directive in a page can fetch any file."""
    by_hash = {digest: name for name, digest in inputs.confidential.items()}
    for name in (name for name, digest in outputs.items() if digest in by_hash):
        raise InputError(
            f"{name} would be a copy of the confidential {by_hash[outputs[name]]}. "
            "Remove the link in book/, or the notebook cell, that fetches it."
        )


def _was_published(inputs: Inputs, folder: OutputFolder) -> bool:
    """By the names or contents of the files, or by the results, since the data may have changed as well."""
    names = {f"{INPUTS}/{name}" for name in inputs.project.confidential_files()}
    if names & folder.written.keys() or not set(inputs.confidential.values()).isdisjoint(folder.written.values()):
        return True
    for analysis in (analysis for analysis in inputs.project.analyses if analysis.confidential):
        name = f"{result_entry(analysis.id)}/{RESULT_FILE}"
        with suppress(InputError, OSError, LookupError, TypeError):
            if name in folder.written and not read_document(folder.root / name)["analysis"]["confidential"]:
                return True
    return False


def withdraw_copies(inputs: Inputs, folder: OutputFolder) -> None:
    """Remove at once what was published before a survey became confidential, and point out the user's own copies."""
    if not inputs.project.confidential_files():
        return
    hashes = set(inputs.confidential.values())
    if _was_published(inputs, folder):
        # The results, maps and notes show what the copy of the data does.
        public = {result_entry(analysis.id) for analysis in inputs.project.everything if not analysis.confidential}
        remove(folder.root / WARNINGS)
        folder.replace(dict.fromkeys(sorted({*map(entry_of, folder.written)} - public)))
        retire_stale(folder.root)
        warn(f"What was built in {folder.root} before its data became confidential has been removed.")
    sizes = {inputs.project.locate(name).stat().st_size for name in inputs.confidential}
    places = (path for path in folder.root.iterdir() if path.is_file() or path.name in FOLDERS)
    for file in (file for place in places if place.name != PRIVATE for file in files_under(place)):
        if file.lstat().st_size in sizes and hash_file(file) in hashes:
            warn(f"{file} is a copy of confidential data. No bundle takes it, but remove it before you share OUT.")
