"""A column, taken as numbers, labels, truths or dates according to its use. What does not fit is an error."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cpuebook.data.cells import Cell, Cells, Codes, Floats, Mask, shown, tidy
from cpuebook.data.date_text import ORDERS, Order, depends_on_order, parse_duration, parse_moment, parse_season
from cpuebook.data.number_text import MARKS, Mark, decimals, marks_shown, parse_number
from cpuebook.data.origin import Origin
from cpuebook.data.zones import EXAMPLE, in_zone, is_unstated, is_utc_midnight, mixes_utc_with_local, required_zone
from cpuebook.errors import InputError, Problems
from cpuebook.wording import counted

MISSING = frozenset({"", "na", "n/a", "#n/a", "null", ".", "nan", "<na>"})
MOST_REPORTED = 5
TOTAL = re.compile(r"(?:.{0,30}\s)?(?:sub-?)?totals?:?|(?:sub-?|grand )?totals?[ :].{0,30}|sum:?", re.IGNORECASE)
"""How a row of totals is labelled."""
Moment = dt.datetime | dt.time | None
# Excel, Access and R's readxl put a bare time of day on one of these dates.
_DAYS_ZERO = (dt.date(1899, 12, 30), dt.date(1899, 12, 31))
_DATE_OR_TIME = (dt.datetime, dt.time)
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1"), 1.0) | dict.fromkeys(("false", "f", "no", "n", "0"), 0.0)


class Column:
    def __init__(self, name: str, cells: Cells, origin: Origin, whole: "Column | None" = None) -> None:
        """If these are some of the rows of `whole`, it settles what they leave open, such as the order of dates."""
        self._whole = whole
        self.name, self.codes, self.found, self.origin = name, cells.codes, cells.distinct, origin
        self.was_measured = False
        """Whether it has been used as numbers."""
        self.was_named = False
        """Whether a parameter has asked for it."""
        self._by_order: dict[Order, list[Moment]] = {}

    def take(self, rows: Mask, origin: Origin) -> "Column":
        return Column(self.name, Cells(self.codes, self.found).take(rows), origin, self._whole or self)

    def kinds(self) -> Codes:
        """For each row, a number that only rows with the same cell share."""
        return self.codes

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

        tidied = [tidy(cell) if isinstance(cell, str) else cell for cell in self.found]
        if not extra:
            return [None if isinstance(cell, str) and cell.casefold() in MISSING else cell for cell in tidied]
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
            own = rows & (self.codes == code)
            first = int(own.argmax())
            own[first] = False
            also = f" It is also in {self.origin.rows_text(own, 5)}." if own.any() else ""
            place = f'{self.origin.row_place(first)}, column "{self.name}"'
            problems.append(f'{place}: "{shown(self.found[code])[:60]}" {complaint}{also}')
        if more := len(codes[MOST_REPORTED:]):
            problems[-1] += f" The column has {counted(more, 'more such value')}."
        return InputError(*problems)

    def require(self, readings: Sequence[Any], complaint: str) -> None:
        """Refuses each value that is there and has no reading."""
        unread = [reading is None and value is not None for reading, value in zip(readings, self.values, strict=True)]
        if not any(unread):
            return
        totals = np.array([bool(TOTAL.fullmatch(shown(value))) for value in self.values])
        problems = Problems()
        for wrong, why in ((~totals, complaint), (totals, "seems to mark a row of totals. Delete the row.")):
            with problems.gathering():
                if (wrong & unread).any():
                    raise self.refusal((wrong & unread)[self.codes], why)
        problems.raise_any()

    def mostly(self, fits: Callable[[Cell], object]) -> bool:
        """Whether half of the values fit. What a column holds is judged so, lest one bad cell condemn the rest."""
        known = [value for value in self.values[:: len(self.values) // 200 + 1] if value is not None]
        return bool(known) and 2 * sum(bool(fits(value)) for value in known) >= len(known)

    @cached_property
    def marks(self) -> dict[Mark | None, list[str]]:
        return marks_shown(value for value in self.values if isinstance(value, str))

    @cached_property
    def _proven_mark(self) -> Mark | None:
        mark = max(MARKS, key=lambda mark: len(self.marks.get(mark, [])))
        proofs, thousands = len(self.marks.get(mark, [])), sum(mark not in text for text in self.marks.get(None, []))
        # One mistyped 2,5 must not turn a column of 1.250 and the like into thousands.
        return mark if proofs > 1 or (proofs and thousands < 4) else None

    @cached_property
    def _mark(self) -> Mark | None:
        """None if a value such as 1,234 could be read both ways."""
        if self.origin.source.decimal:
            return self.origin.source.decimal
        if self._proven_mark:
            return self._proven_mark
        if not self.marks:
            return "."
        return self._whole._mark if self._whole else self.origin.usual_mark()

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

    @cached_property
    def decimals(self) -> list[str]:
        """The digits after the mark, of each distinct value that is a number written as text."""
        mark = self._mark or "."
        return [
            decimals(value, mark) if isinstance(value, str) and number is not None else ""
            for value, number in zip(self.values, self.readings, strict=True)
        ]

    @cached_property
    def zeros_count(self) -> bool:
        """Whether a final zero tells values apart, as 1.10 among 1.1 and 1.2 does, and 2.50 among 3.25 does not."""
        if self._whole:
            return self._whole.zeros_count
        written = set(self.decimals) - {""}
        if not any(digits.endswith("0") and digits.strip("0") for digits in written):
            return False
        has_cells = any(isinstance(value, float) and value % 1 > 0 for value in self.values)
        return has_cells or len(written) == 1 or len(set(map(len, written))) > 1

    def proves(self, mark: Mark) -> bool:
        """Whether it shows the file's decimal mark. The point in sets numbered 1.1 to 1.10 does not."""
        texts = self.marks.get(mark, [])
        if mark != self._proven_mark or len({parse_number(text, mark) for text in texts}) < 0.99 * len(texts):
            return False
        return self.mostly(lambda value: parse_number(shown(value), mark) is not None)

    def numeric_share(self) -> float:
        known = self.counts[[value is not None for value in self.values]].sum()
        return float(self.counts[[number is not None for number in self.readings]].sum() / known) if known else 1.0

    def require_mark(self) -> None:
        if self._mark is None:
            unclear = np.array([value == self.marks[None][0] for value in self.values])[self.codes]
            raise self.refusal(unclear, 'may hold a decimal mark or a thousands separator. Set decimal: "." or ",".')

    def numbers(self, advice: str = "") -> Floats:
        """`advice` follows the remedy for a value that is no number."""
        self.require_mark()
        words = {"true": 1.0, "false": 0.0}
        readings = [
            words.get(str(value).lower()) if number is None else number
            for number, value in zip(self.readings, self.values, strict=True)
        ]
        if readings.count(None) > self.values.count(None):
            self.require(readings, f"is not a number. {self._remedy_for_text()} {advice}".strip())
        self.was_measured = True
        return np.array(readings, dtype=float)[self.codes]

    def _remedy_for_text(self) -> str:
        if self.holds_durations():
            return f"For a duration or a time of day in hours, write hours({self.written})."
        if self.holds_dates():
            return f"For part of a date, write year({self.written}) or month({self.written})."
        if self.mostly(lambda value: parse_season(shown(value))):
            return f"For the first year of a season, write year({self.written})."
        remedy = "Correct it, or list it under missing if it stands for no value."
        if any(mark != self._mark for mark in MARKS if mark in self.marks):
            return f'The decimal mark is taken to be "{self._mark}", which decimal sets. {remedy}'
        return remedy

    @property
    def written(self) -> str:
        """The name as an expression needs it."""
        return self.name if re.fullmatch(r"[^\W\d][\w.]*", self.name) else f"`{self.name}`"

    def truths(self) -> Floats:
        """1, 0, or NaN for unknown."""
        readings = [
            number if number in (0, 1) else _TRUTHS.get(shown(value).lower())
            for number, value in zip(self.readings, self.values, strict=True)
        ]
        compare = f'compare the column, as in {self.written} == "x"'
        self.require(readings, f"is neither true nor false. Correct it, or {compare}.")
        return np.array(readings, dtype=float)[self.codes]

    def holds_durations(self) -> bool:
        return self.mostly(lambda value: _duration(value) is not None)

    def durations(self) -> Floats:
        """In hours."""
        readings = list(map(_duration, self.values))
        self.require(readings, "is not a duration such as 0:33 or 26:10:00. Correct it, or list it under missing.")
        return np.array(readings, dtype=float)[self.codes]

    def _moments_in(self, order: Order) -> list[Moment]:
        if order not in self._by_order:
            self._by_order[order] = [_moment(value, order) for value in self.values]
        return self._by_order[order]

    @cached_property
    def _needs_order(self) -> list[bool]:
        return [isinstance(value, str) and depends_on_order(value) for value in self.values]

    def holds_dates(self) -> bool:
        """Or times of day."""
        return self.mostly(
            lambda value: (
                isinstance(value, dt.datetime | dt.time)
                or (isinstance(value, str) and not value.isdigit() and any(parse_moment(value, o) for o in ORDERS))
            )
        )

    def instants(self, year_only: bool = False) -> list[Moment]:
        """Each distinct value as a date or a time. A date is in the survey's time zone, or else has its own or none."""
        moments, name = self._written_moments(year_only), self.origin.source.time_zone
        dates = [moment for moment in moments if isinstance(moment, dt.datetime)]
        # Many programs save plain dates as midnight UTC, and these must not move to the day before.
        is_literal = len(self.values) == 1 and isinstance(self.values[0], str)
        if not is_literal and dates and all(map(is_utc_midnight, dates)):
            moments = [moment and moment.replace(tzinfo=None) for moment in moments]
        if name is None:
            return moments
        zone = required_zone(name, self.origin.place)
        return [in_zone(moment, zone) if isinstance(moment, dt.datetime) else moment for moment in moments]

    def moments(self, year_only: bool = False) -> list[Moment]:
        """Each distinct value as the survey's calendar and clock showed it."""
        moments = self.instants(year_only)
        dates = [moment for moment in moments if isinstance(moment, dt.datetime) and moment.tzinfo]
        subject = f'Column "{self.name}" of {self.origin.source.file}'
        remedy = f"Beside file, set time_zone to the survey's own, such as {EXAMPLE}, or to UTC."
        if any(map(is_unstated, dates)):
            summary = f"{subject} holds R times with no time zone, so its dates and hours were taken in UTC."
            self.origin.notice(summary, remedy)
        elif not self.origin.source.time_zone and mixes_utc_with_local(dates):
            summary = f"{subject} mixes UTC with local times, and each date and hour was taken as written."
            self.origin.notice(summary, remedy)
        return [moment and moment.replace(tzinfo=None) for moment in moments] if dates else moments

    def _best_readings(self, orders: Sequence[Order]) -> dict[Order, list[Moment]]:
        """Under each of the orders that read the most values."""
        if not any(self._needs_order):
            orders = orders[:1]
        readings = {order: self._moments_in(order) for order in orders}
        fewest = min(moments.count(None) for moments in readings.values())
        best = [order for order in orders if readings[order].count(None) == fewest]
        if self._whole and len(best) > 1:
            best = list(self._whole._best_readings(best))
        return {order: readings[order] for order in best}

    def _written_moments(self, year_only: bool) -> list[Moment]:
        """Day and month are never guessed."""
        given = self.origin.source.date_order
        best, *others = self._best_readings([given] if given else ORDERS).values()
        if best.count(None) > self.values.count(None):
            self.require(best, f"is not a date or a time. {self._remedy_for_date(best)}")

        def essence(moment: Moment) -> object:
            return getattr(moment, "year", None) if year_only else moment

        for other in others:
            if differing := [code for code, moment in enumerate(best) if essence(moment) != essence(other[code])]:
                complaint = "fits more than one order of day, month and year, as every date here does."
                remedy = "Set date_order: day_first, month_first or year_first."
                raise self.refusal(self.codes == differing[0], f"{complaint} {remedy}")
        if year_only:
            return best
        typed = self._needs_order
        converted = [value for value in self.values if isinstance(value, dt.datetime)]
        if not given and any(typed) and converted and all(value.day <= 12 for value in converted):
            raise self.refusal(
                self.codes == typed.index(True),
                "is text among date cells whose day is never above 12, so Excel has probably swapped their day "
                "and month. Import the dates again, or set date_order if the cells are right.",
            )
        return best

    def _remedy_for_date(self, moments: list[Moment]) -> str:
        unread = [value for value, moment in zip(self.values, moments, strict=True) if value is not None and not moment]
        if self.holds_durations():
            return "Write it as 08:30, or list it under missing."
        if self.numeric_share() > 0.5 and 2 * len(unread) > len(moments):
            return "Excel and SAS count days from different origins, so format the column as dates and save it again."
        remedy = "Write it as 2010-03-25, or list it under missing."
        if any(parse_moment(shown(value), order) for value in unread for order in ORDERS):
            return f"{remedy} Day and month need one order in the whole column."
        return remedy


def _moment(cell: Cell, order: Order) -> Moment:
    moment = cell if cell is None or isinstance(cell, _DATE_OR_TIME) else parse_moment(shown(cell), order)
    return moment.time() if isinstance(moment, dt.datetime) and moment.date() in _DAYS_ZERO else moment


def _duration(cell: Cell) -> float | None:
    if isinstance(cell, dt.datetime) and _DAYS_ZERO[0] <= cell.date() < dt.date(1900, 2, 1):
        # A cell formatted h:mm shows a day or more as a date in January 1900.
        return 24 * max((cell.date() - _DAYS_ZERO[1]).days, 0) + (_duration(cell.time()) or 0)
    return parse_duration(shown(cell)) if isinstance(cell, str | dt.time) else None
