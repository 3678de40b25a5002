"""Windows' limit on the length of a path, which only an administrator can lift."""

import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from cpuebook.errors import InputError

LIMIT = 259
# A folder must leave room for a short name in it.
_FOLDER_LIMIT = 247

# The longest names in OUT are a style sheet of the theme, and a table's download, which holds an analysis's id.
_THEME, _BEYOND_ID = 88, 52
# At most this is added to the name of an input where it is copied, and to any name while it is staged.
_BEYOND_INPUT, _STAGING = 20, 12


def _length(path: Path | str) -> int:
    """As Windows counts."""
    return len(str(path).encode("utf-16-le", "surrogatepass")) // 2


@cache
def _is_limited() -> bool:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        file = Path(name, "x" * (LIMIT // 2), "x" * (LIMIT // 2))
        try:
            file.parent.mkdir()
            file.write_bytes(b"")
        except OSError:
            return True
    return False


def require_short(files: Iterable[Path]) -> None:
    """Windows reports a file beyond its limit as missing."""
    for file in files:
        excess = max(_length(file) - LIMIT, _length(file.parent) - _FOLDER_LIMIT)
        if excess > 0 and _is_limited():
            raise InputError(
                f"{file}: this path is too long for this computer, whose limit is {LIMIT} characters. "
                f"Shorten it by {excess}, or move the project to a folder with a shorter path."
            )


def longest_name(analysis_ids: Iterable[str], input_names: Iterable[str]) -> tuple[int, str]:
    """The length that a name in OUT can reach, and whose name that is."""
    return max(
        [(_THEME, "the paper's files")]
        + [(len(name) + _BEYOND_ID, f"the files of {name}") for name in analysis_ids]
        + [(_length(name) + _BEYOND_INPUT, f"the copies of {name}") for name in input_names]
    )


def require_room(out: Path, analysis_ids: Iterable[str], input_names: Iterable[str]) -> None:
    longest, whose = longest_name(analysis_ids, input_names)
    room = LIMIT - 1 - _STAGING - longest
    if _length(out) > room and _is_limited():
        raise InputError(
            f"{out}: this path of {_length(out)} characters is too long. This computer limits paths to {LIMIT}, and "
            f"{whose} leave {max(room, 0)} for the output folder. Move the project to a folder with a shorter path, "
            "or build with a shorter --out."
        )
