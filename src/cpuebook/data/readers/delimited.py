"""Delimited text, in whatever encoding and with whatever separator it was saved."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from cpuebook import limits
from cpuebook.data.cells import RawTable, require_size
from cpuebook.data.readers.grid import ROWS_SEARCHED, read_grid
from cpuebook.data.readers.packing import blocks, open_unpacked
from cpuebook.errors import InputError
from cpuebook.params.sources import TableSource

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATOR_NAMES = {"tab": "\t", r"\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_FIGURE = re.compile(r'[\s"]*[-+]?\d[-\d.,/:\s"]*')
_BLOCK_CHARACTERS = 200_000
_LINES_AT_ONCE = 500
_WINDOWS_BYTES = "cpuebook-windows-1252"


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Byte by byte, since exports that were pasted together can mix UTF-8 with Windows-1252.
codecs.register_error(_WINDOWS_BYTES, _as_windows_text)


def read_delimited(path: Path, source: TableSource) -> RawTable | None:
    encoding, errors = _encoding(_checked_start(path, source.file), source)
    try:
        with io.TextIOWrapper(open_unpacked(path), encoding, errors, newline="") as text:
            top = list(islice(text, ROWS_SEARCHED))
            if top:
                top[0] = top[0].removeprefix("\ufeff")
            declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', top[0], re.IGNORECASE) if top else None
            if declared:
                top[0] = "\n"
            separator = _given_separator(source) or (declared[1] if declared else _likely_separator(top))
            rows = _Rows(chain(top, _lines(text)), separator, source.file)
            table = read_grid(source.file, chain.from_iterable(rows.batches()), source.header_row, separator)
            if table is None or not rows.swallowing:
                return table
            return replace(table, swallowing_rows=tuple(np.intersect1d(rows.swallowing, table.rows).tolist()))
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f'{source.file}: the text cannot be read as "{encoding}" ({error}). Set encoding, such as to cp1252.'
        ) from None


def _lines(text: io.TextIOWrapper) -> Iterator[str]:
    """By way of blocks, since a compressed stream is slow to give one line at a time."""
    pieces = iter(lambda: text.read(_BLOCK_CHARACTERS) + text.readline(), "")
    return chain.from_iterable(io.StringIO(piece, newline="") for piece in pieces)


def _checked_start(path: Path, name: str) -> bytes:
    """The first bytes, after a quick pass that refuses an oversized file before it fills the memory."""
    start, feeds, returns = b"", 0, 0
    for block in blocks(path, name):
        start = start or block
        if len(block) == limits.LINE_BYTES and b"\n" not in block and b"\r" not in block:
            raise InputError(
                f"{name}: a line is longer than the limit of {limits.LINE_BYTES:,} bytes. Name a table saved as CSV."
            )
        feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
        require_size(name, max(feeds, returns), 1)
    return start


def _encoding(start: bytes, source: TableSource) -> tuple[str, str]:
    if source.encoding:
        return source.encoding, "strict"
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked, "strict"
    start, sample = start[:1000], start
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes) and start.count(0) < 0.6 * len(start):
            return name, "strict"
    # Fixed-width exports pad with NUL, but have no other control characters.
    if b"\0" in start and (re.search(rb"[\x01-\x08\x0e-\x1f]", start) or not re.match(rb"[^\0]+[\r\n]", start)):
        raise InputError(f"{source.file}: this is not text, nor a format that cpuebook reads. Save it as CSV.")
    # Western languages have no four accented letters in a row.
    if re.search("[\udc80-\udcff]{4}", sample.decode("utf-8", "surrogateescape")):
        raise InputError(f"{source.file}: the text is neither UTF-8 nor Windows-1252. Set encoding, such as to cp1251.")
    return "utf-8", _WINDOWS_BYTES


def _given_separator(source: TableSource) -> str | None:
    separator = _SEPARATOR_NAMES.get(source.separator or "", source.separator)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(f'{source.file}: separator cannot be "{separator}". Give one character, or the word tab.')
    return separator


def _likely_separator(lines: list[str]) -> str:
    """The one that splits the most lines into the same number of values."""

    def regularity(separator: str) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(len(row) for row in csv.reader(lines, delimiter=separator) if len(row) > 1)
        return max(((rows, width) for width, rows in widths.items()), default=(0, 0))

    best = max("\t;,|", key=regularity)
    return best if regularity(best)[0] else " "


class _Rows:
    def __init__(self, lines: Iterator[str], separator: str, name: str) -> None:
        self._lines, self._separator, self._name = lines, separator, name
        self.swallowing: list[int] = []
        """The rows read so far in which a quoted value runs over what looks like another row."""

    def _reader(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True)

    def batches(self) -> Iterator[list[list[str]]]:
        """Only where a line is not simply one row are the rows looked at one by one."""
        first = 1
        while lines := list(islice(self._lines, _LINES_AT_ONCE)):
            rows = []
            with suppress(csv.Error):
                rows = list(self._reader(lines))
            if len(rows) != len(lines):
                rows = list(self._one_by_one(deque(lines), first))
            first += len(rows)
            yield rows

    def _one_by_one(self, waiting: deque[str], number: int) -> Iterator[list[str]]:
        """The last row may run on past the lines that are `waiting`."""
        own_lines: list[str] = []

        def lines() -> Iterator[str]:
            while line := waiting.popleft() if waiting else next(self._lines, ""):
                own_lines.append(line)
                yield line

        reader = self._reader(lines())
        while waiting:
            try:
                row = next(reader, [])
            except csv.Error as error:
                row = self._leniently(own_lines, number, error)
            if len(own_lines) > 1 and self._spans_rows(own_lines, len(row)):
                self.swallowing.append(number)
            own_lines.clear()
            number += 1
            yield row

    def _leniently(self, lines: list[str], number: int, error: csv.Error) -> list[str]:
        """A remark such as `"big" shark` harms nothing, if it closes its quotes within its own value."""
        with suppress(csv.Error):
            row = next(csv.reader(lines, delimiter=self._separator, skipinitialspace=True))
            if len(lines) == 1 and lines[0].count('"') % 2 == 0 and not any(self._separator in v for v in row):
                return row
        raise InputError(
            f"{self._name}, row {number}: a quotation mark is not closed, or text follows it ({error}). "
            "Remove it, or double it inside a quoted value."
        ) from None

    def _spans_rows(self, lines: list[str], width: int) -> bool:
        """A remark of several lines may have as many commas as a row, but not as many figures."""
        split = [line.split(None if self._separator == " " else self._separator) for line in lines]
        figures = [sum(map(bool, map(_FIGURE.fullmatch, values))) for values in split if len(values) >= width - 1]
        return sum(2 * own >= max(*figures, 1) for own in figures) > 1
