"""A build's working folder. It is on the local disk, since OUT may be a slow share or one that others read."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from cpuebook.files import discard

_PREFIX, _LOCK, _MARK = "cpuebook-", "lock", "cpuebook-scratch"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    _sweep()
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX)).resolve()
    try:
        with FileLock(folder / _LOCK):
            # Marked only once it is locked, so that another build never takes it for abandoned.
            (folder / _MARK).touch()
            yield folder
    finally:
        discard(folder)


def _sweep() -> None:
    """Remove the folders of builds that were killed. The system freed their locks."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        # A lock that is held raises an OSError, as does another user's folder.
        with suppress(OSError):
            if not folder.is_symlink() and (folder / _MARK).is_file():
                with FileLock(folder / _LOCK, timeout=0):
                    (folder / _MARK).unlink()
                discard(folder)
