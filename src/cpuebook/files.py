"""Files on a managed laptop: a scanner holds each new one for a moment, and one file can have many paths."""

import errno
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_T = TypeVar("_T")

# Seconds between attempts: about five in all.
PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.0, 1.0, 1.5)

# Windows gives the second for a folder whose deleted files another program has yet to let go.
_HELD = (errno.EACCES, errno.ENOTEMPTY, errno.EPERM, errno.EBUSY)


def patiently(action: Callable[[], _T]) -> _T:
    """Do `action`, and again for a few seconds while another program is in the way."""
    for pause in PAUSES:
        try:
            return action()
        except OSError as error:
            if error.errno not in _HELD:
                raise
        time.sleep(pause)
    return action()


def move(source: Path, target: Path) -> None:
    """Rename a file or folder within one disk, over any file at `target`."""
    patiently(lambda: source.replace(target))


def remove(path: Path) -> None:
    """Delete a file or a whole folder, if it is there. Links are not followed."""

    def attempt() -> None:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)

    patiently(attempt)


def discard(path: Path) -> None:
    """`remove`, for leftovers that are not worth failing over."""
    with suppress(OSError):
        remove(path)
    shutil.rmtree(path, ignore_errors=True)


def is_same(first: Path, second: Path) -> bool:
    """Whatever the letter case, links or drive letters that lead to them."""
    if first.resolve() == second.resolve():
        return True
    with suppress(OSError):
        # Some network drives give every file the number 0.
        return first.stat().st_ino != 0 and first.samefile(second)
    return False


def name_in(folder: Path, path: Path) -> str | None:
    """The name of `path` in `folder`: "." for the folder itself, and None if it is elsewhere."""
    path = path.resolve()
    top = next((above for above in (path, *path.parents) if is_same(above, folder)), None)
    return path.relative_to(top).as_posix() if top else None
