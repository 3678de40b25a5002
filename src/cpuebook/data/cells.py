"""Cells as a file holds them, before they are taken as numbers, dates or text."""

import datetime as dt
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpuebook import limits
from cpuebook.errors import InputError

Cell = str | float | bool | dt.datetime | dt.time | None
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Codes = NDArray[np.integer]

_INVISIBLE = dict.fromkeys([*range(9), *range(14, 28), *map(ord, "\ufeff\u200b\u200e\u200f")])


def tidy(text: str) -> str:
    """Without padding, invisible marks, or the ="007" by which exports protect zeros from Excel."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    if not text.isalnum():
        text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def folded(text: str) -> str:
    """Two names, levels or keys are the same if they fold alike."""
    return tidy(text).casefold()


def duration_text(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def as_cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if value is None or pd.isna(value) is True:
        return None
    if isinstance(value, int | np.integer):
        # A long identifier would lose its last digits as a float.
        return float(value) if abs(int(value)) < 10**15 else str(value)
    if isinstance(value, float | np.floating):
        # By way of text, so that a single-precision 56.7 does not fall below a break at 56.7.
        return float(str(value)) if isinstance(value, np.float32) else float(value)
    if isinstance(value, dt.datetime):
        offset = value.utcoffset()
        return dt.datetime.combine(value.date(), value.time(), None if offset is None else dt.timezone(offset))
    if isinstance(value, dt.timedelta):
        return duration_text(value.total_seconds())
    if isinstance(value, dt.date):
        return dt.datetime.combine(value, dt.time())
    if isinstance(value, dt.time):
        return value
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        # A float holds every digit of most 16-digit identifiers.
        return f"{cell + 0.0:.{16 if 1e15 <= cell < 1e16 else 15}g}"
    return "" if cell is None else str(cell).removesuffix(" 00:00:00") if isinstance(cell, dt.date) else str(cell)


@dataclass(frozen=True)
class Cells:
    """A column: row i holds `distinct[codes[i]]`, so each value is interpreted only once."""

    codes: Codes
    distinct: list[Cell]

    @classmethod
    def of(cls, values: Any) -> Self:
        series = pd.Series(values)
        try:
            codes, distinct = pd.factorize(series, use_na_sentinel=False)
        except (TypeError, NotImplementedError):
            codes, distinct = pd.factorize(series.map(str), use_na_sentinel=False)
        is_single = str(series.dtype).lower() == "float32"
        found = distinct.to_numpy(np.float32, na_value=np.nan) if is_single else distinct
        return cls(codes, [as_cell(value) for value in found])

    def converted(self, convert: Callable[[float], Cell]) -> Self:
        """From numbers that stand for something else. One that cannot, such as an infinite date, stays as its text."""

        def cell(number: Cell) -> Cell:
            with suppress(OverflowError, ValueError, IndexError):
                return convert(number) if isinstance(number, float) else number
            return shown(number)

        return type(self)(self.codes, list(map(cell, self.distinct)))

    def take(self, rows: Mask) -> Self:
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        renumbered = (np.cumsum(used, dtype=np.int32) - 1)[codes]
        return type(self)(renumbered, [self.distinct[code] for code in np.flatnonzero(used)])


@dataclass(frozen=True)
class RawTable:
    place: str
    """The file, and the sheet or object in it, as messages name them."""
    names: list[str]
    columns: list[Cells]
    rows: Codes
    """The number of each row, as the user's own program shows it."""
    separator: str | None = None
    """Of a delimited file, where it hints at the decimal mark."""
    short_rows: tuple[int, ...] = ()
    units_row: int | None = None
    """A row under the header that was skipped."""
    swallowing_rows: tuple[int, ...] = ()
    """Rows with a quoted value that runs over what looks like another row."""
    units: dict[str, str] = field(default_factory=dict)
    """By column name, where the file states them."""

    @classmethod
    def of_frame(cls, place: str, frame: pd.DataFrame) -> Self:
        require_size(place, *frame.shape)
        columns = [Cells.of(column) for _, column in frame.items()]
        return cls(place, [tidy(str(name)) for name in frame.columns], columns, np.arange(1, len(frame) + 1))


def require_size(place: str, rows: int, columns: int, most_cells: int = limits.TABLE_CELLS) -> None:
    if rows > limits.TABLE_ROWS or columns > limits.TABLE_COLUMNS or rows * columns > most_cells:
        raise InputError(
            f"{place}: the table reaches {rows:,} rows and {columns:,} columns. The limits are "
            f"{limits.TABLE_ROWS:,} rows, {limits.TABLE_COLUMNS:,} columns and {most_cells:,} cells. "
            "Save only the rows and columns that the analysis needs."
        )
