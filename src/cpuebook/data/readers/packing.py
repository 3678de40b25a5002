"""Files that may be compressed, opened only if they unpack to a tolerable size."""

import bz2
import gzip
import lzma
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from cpuebook import limits
from cpuebook.errors import InputError

_OPENERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}


def open_unpacked(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        start = stream.read(8)
    opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, start)), open)
    return opener(path, "rb")


def require_unpacked_size(name: str, size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"{name}: unpacked, the file is larger than the limit of {limits.UNPACKED_BYTES:,} bytes. "
            "Save only the rows and columns that the analysis needs."
        )


def blocks(path: Path, name: str) -> Iterator[bytes]:
    size = 0
    with open_unpacked(path) as stream:
        while block := stream.read(limits.LINE_BYTES):
            size += len(block)
            require_unpacked_size(name, size)
            yield block
