"""A column, taken as numbers, labels, truths or dates according to its use. What does not fit is an error."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cpuebook.data.cells import Cell, Cells, Codes, Floats, Mask, shown, tidy
from cpuebook.data.date_text import ORDERS, Order, depends_on_order, parse_moment
from cpuebook.data.number_text import MARKS, Mark, marks_shown, parse_number
from cpuebook.errors import InputError
from cpuebook.params.sources import TableSource
from cpuebook.wording import abridged, counted

MISSING = frozenset({"", "na", "n/a", "#n/a", "null", ".", "nan", "<na>"})
MOST_REPORTED = 5
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1"), 1.0) | dict.fromkeys(("false", "f", "no", "n", "0"), 0.0)


@dataclass(frozen=True)
class Origin:
    """What a column needs to know of its table."""

    place: str
    rows: Codes
    source: TableSource
    usual_mark: Callable[[], Mark | None]


class Column:
    def __init__(self, name: str, cells: Cells, origin: Origin) -> None:
        self.name, self.codes, self.found, self.origin = name, cells.codes, cells.distinct, origin
        self.was_measured = False
        """Whether it has been used as numbers."""

    @cached_property
    def values(self) -> list[Cell]:
        """The distinct cells, tidied, with None for the missing ones."""
        extra = [tidy(code) for code in self.origin.source.missing]
        words = MISSING | {code.casefold() for code in extra}
        numbers = {parse_number(code, mark) for code in extra for mark in MARKS[: 1 + ("," in code)]} - {None}
        given_mark = self.origin.source.decimal

        def is_missing(cell: Cell) -> bool:
            if not isinstance(cell, str):
                return cell is None or (isinstance(cell, float) and cell in numbers)
            if cell.casefold() in words:
                return True
            # A code of -999 also stands for -999.00.
            mark = given_mark or ("," if "," in cell else ".")
            return bool(numbers) and not cell.startswith("00") and parse_number(cell, mark) in numbers

        tidied = (tidy(cell) if isinstance(cell, str) else cell for cell in self.found)
        return [None if is_missing(cell) else cell for cell in tidied]

    @cached_property
    def counts(self) -> Codes:
        return np.bincount(self.codes, minlength=len(self.found))

    def missing(self) -> Mask:
        return np.array([value is None for value in self.values], bool)[self.codes]

    def refusal(self, rows: Mask, complaint: str) -> InputError:
        """An error for each distinct value in `rows`, which `complaint` follows."""
        problems = []
        codes = list(dict.fromkeys(self.codes[rows].tolist()))
        for code in codes[:MOST_REPORTED]:
            first, *others = self.origin.rows[rows & (self.codes == code)].tolist()
            also = f" It is also in row {abridged([str(row) for row in others])}." if others else ""
            place = f'{self.origin.place}, row {first}, column "{self.name}"'
            problems.append(f'{place}: "{shown(self.found[code])[:60]}" {complaint}{also}')
        if more := len(codes[MOST_REPORTED:]):
            problems[-1] += f" The column has {counted(more, 'more such value')}."
        return InputError(*problems)

    def _require(self, readings: Sequence[Any], complaint: str) -> None:
        unread = [reading is None and value is not None for reading, value in zip(readings, self.values, strict=True)]
        if any(unread):
            raise self.refusal(np.array(unread)[self.codes], complaint)

    @cached_property
    def marks(self) -> dict[Mark | None, list[str]]:
        return marks_shown(value for value in self.values if isinstance(value, str))

    @cached_property
    def _mark(self) -> Mark | None:
        """None if a value such as 1,234 could be read both ways."""
        if self.origin.source.decimal:
            return self.origin.source.decimal
        if proven := [mark for mark in MARKS if mark in self.marks]:
            return max(proven, key=lambda mark: len(self.marks[mark]))
        return self.origin.usual_mark() if self.marks else "."

    @cached_property
    def readings(self) -> list[float | None]:
        """Each distinct value as a number, where it is one."""
        mark = self._mark or "."
        return [
            parse_number(value, mark)
            if isinstance(value, str)
            else float(value)
            if isinstance(value, float | bool)
            else None
            for value in self.values
        ]

    def numeric_share(self) -> float:
        known = self.counts[[value is not None for value in self.values]].sum()
        return float(self.counts[[number is not None for number in self.readings]].sum() / known) if known else 1.0

    def numbers(self) -> Floats:
        if self._mark is None:
            unclear = np.array([value == self.marks[None][0] for value in self.values])[self.codes]
            raise self.refusal(unclear, 'may hold a decimal mark or a thousands separator. Set decimal: "." or ",".')
        words = {"true": 1.0, "false": 0.0}
        readings = [
            words.get(str(value).lower()) if number is None else number
            for number, value in zip(self.readings, self.values, strict=True)
        ]
        remedy = "Correct it, or list it under missing if it stands for no value."
        if self.numeric_share() < 0.5 and self.holds_dates():
            remedy = f"For part of a date, write year({self.name}) or month({self.name})."
        elif self.origin.source.decimal or all(mark in self.marks for mark in MARKS):
            remedy = f'The decimal mark is taken to be "{self._mark}", which decimal sets. {remedy}'
        self._require(readings, f"is not a number. {remedy}")
        self.was_measured = True
        return np.array(readings, dtype=float)[self.codes]

    def truths(self) -> Floats:
        """1, 0, or NaN for unknown."""
        readings = [
            number if number in (0, 1) else _TRUTHS.get(shown(value).lower())
            for number, value in zip(self.readings, self.values, strict=True)
        ]
        self._require(readings, f'is neither true nor false. Compare the column, as in {self.name} == "x".')
        return np.array(readings, dtype=float)[self.codes]

    def _moments_in(self, order: Order) -> list[dt.datetime | dt.time | None]:
        return [
            value if value is None or isinstance(value, dt.datetime | dt.time) else parse_moment(shown(value), order)
            for value in self.values
        ]

    def holds_dates(self) -> bool:
        known = [value for value in self.values[:50] if value is not None]
        return bool(known) and all(
            isinstance(value, dt.datetime | dt.time)
            or (isinstance(value, str) and not value.isdigit() and any(parse_moment(value, o) for o in ORDERS))
            for value in known
        )

    def moments(self, year_only: bool = False) -> list[dt.datetime | dt.time | None]:
        """Each distinct value as a date or a time. Day and month are never guessed."""
        given = self.origin.source.date_order
        orders = [given] if given else ORDERS
        best, *others = sorted(map(self._moments_in, orders), key=lambda moments: moments.count(None))
        advice = "Write it as 2010-03-25, or list it under missing. Day and month need one order in the whole column."
        if self.numeric_share() > 0.5:
            advice = "Excel and SAS count days from different origins, so format the column as dates and save it again."
        self._require(best, f"is not a date or a time. {advice}")

        def essence(moment: dt.datetime | dt.time | None) -> object:
            return getattr(moment, "year", None) if year_only else moment

        for other in (other for other in others if other.count(None) == best.count(None)):
            if differing := [code for code, moment in enumerate(best) if essence(moment) != essence(other[code])]:
                complaint = "fits more than one order of day, month and year, as every date here does."
                remedy = "Set date_order: day_first, month_first or year_first."
                raise self.refusal(self.codes == differing[0], f"{complaint} {remedy}")
        if year_only:
            return best
        typed = [isinstance(value, str) and depends_on_order(value) for value in self.values]
        converted = [value for value in self.values if isinstance(value, dt.datetime)]
        if not given and any(typed) and converted and all(value.day <= 12 for value in converted):
            raise self.refusal(
                self.codes == typed.index(True),
                "is text among date cells whose day is never above 12, so Excel has probably swapped their day "
                "and month. Import the dates again, or set date_order if the cells are right.",
            )
        return best
