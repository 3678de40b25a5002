"""The output folder. Only one build holds it, and it changes in steps that either happen whole or not at all."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from cpuebook.audit.layout import EDITED, PRIVATE
from cpuebook.console import warn
from cpuebook.errors import BuildError, InputError
from cpuebook.files import discard, move, patiently, remove
from cpuebook.hashing import files_under, hash_file, hash_tree
from cpuebook.pipeline.ledger import LEDGER, read_ledger
from cpuebook.pipeline.long_paths import require_short
from cpuebook.results.stored import write_text

_JOURNAL = f"{PRIVATE}/journal.json"
# Short, and with entries numbered, since every character counts against Windows' limit on a path.
_NEW, _OLD = f"{PRIVATE}/new", f"{PRIVATE}/old"
# The first release worked here, and left parsed tables behind when it was killed.
_FORMER_WORK = f"{PRIVATE}/work"


def _inside(name: str, entry: str) -> bool:
    return name == entry or name.startswith(f"{entry}/")


class OutputFolder:
    """An entry is a file or folder in it, such as "paper.pdf" or "results/ID", and is replaced as a whole."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.written = read_ledger(root)

    def written_in(self, entry: str) -> dict[str, str]:
        return {name: digest for name, digest in self.written.items() if _inside(name, entry)}

    def is_intact(self, entry: str) -> bool:
        written = self.written_in(entry)
        return bool(written) and written.items() <= hash_tree(self.root / entry, entry).items()

    def require_ours(self, name: str) -> None:
        path = self.root / name
        if (path.is_file() or path.is_symlink()) and name not in self.written:
            raise InputError(
                f"{path} is in the way, and cpuebook did not write it. Move it, or build into another --out."
            )

    def replace(self, entries: Mapping[str, Path | str | None]) -> None:
        """Put a copy of each file or folder, or a text, in its entry's place. None removes the entry."""
        _recover(self.root)
        written = {name: h for name, h in self.written.items() if not any(_inside(name, e) for e in entries)}
        journal = []
        for number, (entry, source) in enumerate(entries.items()):
            staged = self.root / _NEW / str(number)
            self._stage(entry, source, staged)
            written |= hash_tree(staged, entry)
            self._keep_users_files(entry, staged)
            journal.append((entry, f"{_NEW}/{number}" if staged.exists() else None, f"{_OLD}/{number}"))
        write_text(self.root / _NEW / "ledger", json.dumps(written))
        journal.append((LEDGER, f"{_NEW}/ledger", f"{_OLD}/ledger"))
        write_text(self.root / _NEW / "journal", json.dumps(journal))
        (self.root / _OLD).mkdir()
        try:
            move(self.root / _NEW / "journal", self.root / _JOURNAL)
            for step in journal:
                self._swap(*step)
            remove(self.root / _JOURNAL)
            self.written = written
        except BaseException:
            _roll_back(self.root)
            self.written = read_ledger(self.root)
            raise
        discard(self.root / _OLD)

    def _stage(self, entry: str, source: Path | str | None, staged: Path) -> None:
        if isinstance(source, str):
            write_text(staged, source)
        elif source:
            copies = {file: staged / file.relative_to(source) for file in files_under(source)}
            require_short([*(self.root / entry / file.relative_to(source) for file in copies), *copies.values()])
            # A move would bring the temporary folder's permissions along, which on Windows shut out colleagues.
            for file, copy in copies.items():
                copy.parent.mkdir(parents=True, exist_ok=True)
                patiently(partial(shutil.copyfile, file, copy))

    def _keep_users_files(self, entry: str, staged: Path) -> None:
        """Files that the user added go along into `staged`. Ours that the user edited are set aside."""
        for name, digest in hash_tree(self.root / entry, entry).items():
            if self.written.get(name) == digest:
                continue
            copy = staged / Path(name).relative_to(entry)
            if name in self.written:
                _set_aside(self.root, name, digest)
                continue
            if copy.exists() or any(map(Path.is_file, copy.parents)) or (digest == "link" and name == entry):
                self.require_ours(name)
            _copy_users_file(self.root / name, copy)

    def _swap(self, entry: str, new: str | None, old: str) -> None:
        target = self.root / entry
        try:
            if target.exists():
                move(target, self.root / old)
            if new:
                target.parent.mkdir(parents=True, exist_ok=True)
                move(self.root / new, target)
        except PermissionError:
            what = "A file in it is" if target.is_dir() else "It is"
            raise BuildError(
                f"{target} cannot be replaced. {what} probably open in another program: close it, and build again."
            ) from None


def _copy_users_file(file: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    patiently(partial(shutil.copy2, file, copy, follow_symlinks=False))


def _set_aside(root: Path, name: str, digest: str) -> None:
    copy, number = root / EDITED / digest[:8] / name, 1
    # The user may have gone on working in an earlier copy.
    while copy.is_file() and hash_file(copy) != digest:
        number += 1
        copy = root / EDITED / f"{digest[:8]}-{number}" / name
    if not copy.is_file():
        _copy_users_file(root / name, copy)
    warn(f"{name} was changed after it was built. That version is kept as {copy}.")


def _roll_back(root: Path) -> None:
    """Undo a replacement that did not finish. This too can be interrupted and run again."""
    if not (root / _JOURNAL).is_file():
        return
    started = (root / _JOURNAL).stat().st_mtime_ns
    for entry, new, old in reversed(json.loads(patiently((root / _JOURNAL).read_bytes))):
        if new and not (root / new).exists() and (root / entry).exists():
            # After a kill, the user may have worked on what is now taken back.
            for file in (file for file in files_under(root / entry) if file.lstat().st_mtime_ns > started):
                _set_aside(root, file.relative_to(root).as_posix(), hash_file(file))
            move(root / entry, root / new)
        if (root / old).exists():
            for name, digest in hash_tree(root / entry, entry).items():
                _set_aside(root, name, digest)
            remove(root / entry)
            move(root / old, root / entry)
    remove(root / _JOURNAL)


def _recover(root: Path) -> None:
    _roll_back(root)
    for leftover in (_NEW, _OLD, _FORMER_WORK):
        remove(root / leftover)


@contextmanager
def open_output(root: Path) -> Iterator[OutputFolder]:
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file. Give --out a folder.")
    (root / PRIVATE).mkdir(parents=True, exist_ok=True)
    # The system frees this lock when its process dies, so a killed build leaves nothing to clear by hand.
    lock = FileLock(root / PRIVATE / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise BuildError(f"Another build is writing to {root}. Wait for it, or use another --out.") from None
    try:
        _recover(root)
        yield OutputFolder(root)
    finally:
        if not (root / _JOURNAL).exists():
            discard(root / _NEW)
            discard(root / _OLD)
        lock.release()
