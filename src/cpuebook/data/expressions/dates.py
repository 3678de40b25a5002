"""Parts of dates, and the time between them."""

import datetime as dt
from collections.abc import Callable

import numpy as np

from cpuebook.data.cells import Floats, shown
from cpuebook.data.column import Column
from cpuebook.data.date_text import month_number
from cpuebook.errors import InputError

_EPOCH = dt.datetime(1970, 1, 1)
Moment = dt.datetime | dt.time | None
_PARTS: dict[str, Callable[[dt.datetime], int]] = {
    "year": lambda date: date.year,
    "month": lambda date: date.month,
    "day_of_year": lambda date: date.timetuple().tm_yday,
}


def date_part(column: Column, part: str) -> Floats:
    """`part` is year, month or day_of_year."""
    moments = column.moments(year_only=part == "year")
    if any(times := [isinstance(moment, dt.time) for moment in moments]):
        raise column.refusal(
            np.array(times)[column.codes], f"is a time of day, and has no {part}. Name a column of dates."
        )
    parts = [_PARTS[part](moment) if isinstance(moment, dt.datetime) else None for moment in moments]
    return np.array(parts, dtype=float)[column.codes]


def hour_of(column: Column) -> Floats:
    moments = _clock_times(column) or column.moments()
    return np.array([moment and moment.hour for moment in moments], dtype=float)[column.codes]


def months_of(column: Column, numbers_allowed: bool) -> Floats:
    named = [month_number(shown(value)) for value in column.values]
    if all(month or value is None for month, value in zip(named, column.values, strict=True)):
        return np.array(named, dtype=float)[column.codes]
    if not numbers_allowed or column.holds_dates() or np.nanmin(column.numbers()) > 10**7:
        return date_part(column, "month")
    months = column.numbers()
    if (wrong := ~np.isnan(months) & ~np.isin(months, range(1, 13))).any():
        raise column.refusal(wrong, "is not a month from 1 to 12. Correct it, or list it under missing.")
    return months


def _clock_times(column: Column) -> list[Moment] | None:
    """Times written as 0830, if all are, and some could not be hours."""
    known = [number for number in column.readings if number is not None]
    is_clock = all(number.is_integer() and 0 <= number <= 2400 and number % 100 < 60 for number in known)
    if column.numeric_share() < 1 or not is_clock or max(known, default=0) < 100:
        return None
    return [
        None if number is None else dt.time(int(number) // 100 % 24, int(number) % 100) for number in column.readings
    ]


def in_seconds(user: str, one: Column, other: Column) -> tuple[Floats, Floats, bool]:
    """Both columns, and whether they are times of day with no date. Seconds subtract exactly, as hours would not."""
    moments = [_clock_times(column) or column.moments() for column in (one, other)]
    kinds = {type(moment) for own in moments for moment in own if moment is not None}
    if len(kinds) > 1:
        raise InputError(f"{user} mixes dates with times of day. Give every value a date, or none.")

    def seconds(moment: Moment) -> float | None:
        moment = dt.datetime.combine(_EPOCH, moment) if isinstance(moment, dt.time) else moment
        return None if moment is None else round((moment - _EPOCH).total_seconds())

    first, second = (np.array(list(map(seconds, own)), dtype=float) for own in moments)
    return first[one.codes], second[other.codes], kinds == {dt.time}
