"""The output folder. Only one build holds it, and it changes in steps that either happen whole or not at all."""

import json
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from cpuebook.audit.layout import EDITED, MANIFEST, PRIVATE
from cpuebook.console import warn
from cpuebook.errors import BuildError, InputError
from cpuebook.hashing import hash_file, hash_tree
from cpuebook.results.stored import read_document, write_text

_LEDGER, _JOURNAL = f"{PRIVATE}/written.json", f"{PRIVATE}/journal.json"


def _inside(name: str, entry: str) -> bool:
    return name == entry or name.startswith(f"{entry}/")


def _new_folder(parent: Path) -> Path:
    """Not by tempfile: on Windows, what is moved out of its folders stays closed to the user's colleagues."""
    folder = parent / secrets.token_hex(4)
    folder.mkdir()
    return folder


class OutputFolder:
    """An entry is a file or folder in it, such as "paper.pdf" or "results/ID", and is replaced as a whole."""

    def __init__(self, root: Path, work: Path) -> None:
        self.root, self.work = root, work
        self.written = self._read_ledger()
        """The hash of every file that cpuebook wrote here. No other file is ever deleted."""

    def _read_ledger(self) -> dict[str, str]:
        try:
            return dict(json.loads((self.root / _LEDGER).read_text(encoding="utf-8")))
        except (OSError, ValueError):
            pass
        # A copy of a build, or an unpacked bundle, has only its manifest to say what is ours.
        try:
            return {**read_document(self.root / MANIFEST)["outputs"], MANIFEST: hash_file(self.root / MANIFEST)}
        except (InputError, KeyError, TypeError):
            return {}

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

    def replace(self, entries: Mapping[str, Path | None]) -> None:
        """Put each staged file or folder in its entry's place; None removes the entry."""
        step = _new_folder(self.work)
        written = {name: h for name, h in self.written.items() if not any(_inside(name, e) for e in entries)}
        swaps = []
        for number, (entry, source) in enumerate(entries.items()):
            staged = step / f"new{number}"
            if source:
                source.replace(staged)
            written |= hash_tree(staged, entry)
            self._keep_users_files(entry, staged)
            swaps.append((entry, staged, step / f"old{number}"))
        write_text(step / "ledger", json.dumps(written))
        swaps.append((_LEDGER, step / "ledger", step / "old-ledger"))
        journal = [
            [
                entry,
                new.relative_to(self.root).as_posix() if new.exists() else None,
                old.relative_to(self.root).as_posix(),
            ]
            for entry, new, old in swaps
        ]
        write_text(step / "journal", json.dumps(journal))
        (step / "journal").replace(self.root / _JOURNAL)
        try:
            for entry, new, old in swaps:
                self._swap(entry, new, old)
            (self.root / _JOURNAL).unlink()
            self.written = written
        except BaseException:
            _roll_back(self.root)
            self.written = self._read_ledger()
            raise
        shutil.rmtree(step, ignore_errors=True)

    def _keep_users_files(self, entry: str, staged: Path) -> None:
        """Files that the user added go along into `staged`. Ours that the user edited are set aside."""
        for name, digest in hash_tree(self.root / entry, entry).items():
            if self.written.get(name) == digest:
                continue
            copy = staged / Path(name).relative_to(entry)
            if name in self.written:
                copy = self.root / EDITED / digest[:8] / name
                warn(f"{name} was changed after it was built. That version is kept as {copy}.")
            elif copy.exists() or (digest == "link" and name == entry):
                self.require_ours(name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(self.root / name, copy, follow_symlinks=False)

    def _swap(self, entry: str, new: Path, old: Path) -> None:
        target = self.root / entry
        try:
            if target.exists():
                target.replace(old)
            if new.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                new.replace(target)
        except PermissionError:
            what = "A file in it is" if target.is_dir() else "It is"
            raise BuildError(
                f"{target} cannot be replaced. {what} probably open in another program: close it, and build again."
            ) from None


def _roll_back(root: Path) -> None:
    """Undo a replacement that did not finish. This too can be interrupted and run again."""
    if not (root / _JOURNAL).is_file():
        return
    for entry, new, old in reversed(json.loads((root / _JOURNAL).read_text(encoding="utf-8"))):
        if new and not (root / new).exists() and (root / entry).exists():
            (root / entry).replace(root / new)
        if (root / old).exists():
            (root / old).replace(root / entry)
    (root / _JOURNAL).unlink()


@contextmanager
def open_output(root: Path) -> Iterator[OutputFolder]:
    if root.exists() and not root.is_dir():
        raise InputError(f"{root} is a file. Give --out a folder.")
    private = root / PRIVATE
    private.mkdir(parents=True, exist_ok=True)
    # The system frees this lock when its process dies, so a killed build leaves nothing to clear by hand.
    lock = FileLock(private / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise BuildError(f"Another build is writing to {root}. Wait for it, or use another --out.") from None
    try:
        _roll_back(root)
        shutil.rmtree(private / "work", ignore_errors=True)
        (private / "work").mkdir(exist_ok=True)
        # A name of its own, since the kernels of a killed build may write for another second.
        yield OutputFolder(root, _new_folder(private / "work"))
    finally:
        if not (root / _JOURNAL).exists():
            shutil.rmtree(private / "work", ignore_errors=True)
        lock.release()
