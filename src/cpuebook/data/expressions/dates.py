"""Parts of dates, and the time between them."""

import datetime as dt
from collections.abc import Callable

import numpy as np

from cpuebook.data.cells import Cell, Floats, shown
from cpuebook.data.column import Column, Moment
from cpuebook.data.date_text import month_number, parse_season
from cpuebook.data.number_text import MARKS, parse_number
from cpuebook.data.table import Table
from cpuebook.data.zones import EXAMPLE
from cpuebook.errors import InputError
from cpuebook.wording import counted

_EPOCH = dt.datetime(1970, 1, 1)
_EPOCH_IN_UTC = _EPOCH.replace(tzinfo=dt.UTC)
_PARTS: dict[str, Callable[[dt.datetime], int]] = {
    "year": lambda date: date.year,
    "month": lambda date: date.month,
    "day_of_year": lambda date: date.timetuple().tm_yday,
}


def holds_seasons(column: Column) -> bool:
    """Calendar years may stand among them, and so may the dates that Excel makes of 2010-11."""
    sample = column.values[:: len(column.values) // 1000 + 1]
    texts = [value for value in sample if isinstance(value, str) and not any(parse_number(value, m) for m in MARKS)]
    return bool(texts) and 2 * sum(bool(parse_season(text)) for text in texts) >= len(texts)


def first_years(column: Column) -> list[float | None]:
    """Of each distinct season."""
    years = [parse_season(shown(value)) or number for value, number in zip(column.values, column.readings, strict=True)]
    complaint = "is neither a year nor a season such as 2010-2011 or 2010/11. Correct it, or list it under missing."
    column.require(years, complaint)
    return years


def date_part(column: Column, part: str) -> Floats:
    """`part` is year, month or day_of_year."""
    if part == "year" and holds_seasons(column):
        return np.array(first_years(column), dtype=float)[column.codes]
    moments = column.moments(year_only=part == "year")
    if any(times := [isinstance(moment, dt.time) for moment in moments]):
        raise column.refusal(np.array(times)[column.codes], "is a time of day with no date. Give it a date.")
    parts = [_PARTS[part](moment) if isinstance(moment, dt.datetime) else None for moment in moments]
    return np.array(parts, dtype=float)[column.codes]


def hour_of(column: Column) -> Floats:
    moments = _clock_times(column) or column.moments()
    dates = [moment for moment in moments if isinstance(moment, dt.datetime)]
    if dates and all(date.time() == dt.time() for date in dates):
        raise InputError(f'{column.origin.place}: column "{column.name}" has no time of day. Name a column of times.')
    return np.array([moment and moment.hour for moment in moments], dtype=float)[column.codes]


def months_of(column: Column, numbers_allowed: bool) -> Floats:
    named = [month_number(value) if isinstance(value, str) else None for value in column.values]
    if any(named) and column.mostly(lambda value: month_number(shown(value)) or shown(value).isdigit()):
        months = [month or (n if n in range(1, 13) else None) for month, n in zip(named, column.readings, strict=True)]
        column.require(months, "is not a month. Correct it, or list it under missing.")
        return np.array(months, dtype=float)[column.codes]
    is_packed = column.mostly(lambda value: len(shown(value)) == 8 and shown(value).isdigit())
    if not numbers_allowed or column.holds_dates() or is_packed:
        return date_part(column, "month")
    numbers = column.numbers()
    if (wrong := ~np.isnan(numbers) & ~np.isin(numbers, range(1, 13))).any():
        raise column.refusal(wrong, "is not a month from 1 to 12. Correct it, or list it under missing.")
    return numbers


def _clock_time(cell: Cell) -> dt.time | None:
    digits = shown(cell).removesuffix(".0")
    if not (digits.isdecimal() and len(digits) <= 4 and int(digits) <= 2400 and int(digits) % 100 < 60):
        return None
    return dt.time(int(digits) // 100 % 24, int(digits) % 100)


def _clock_times(column: Column) -> list[Moment] | None:
    """Times written as 0830, if most are, and some could not be hours."""
    if not column.mostly(_clock_time):
        return None
    times: list[Moment] = list(map(_clock_time, column.values))
    if not any(time and time.hour for time in times):
        return None
    column.require(times, "is not a time of day such as 0830. Correct it, or list it under missing.")
    return times


def _require_one_kind(user: str, columns: tuple[Column, Column], moments: list[list[Moment]]) -> bool:
    """Whether all are times of day."""
    kinds = set()
    for column, own in zip(columns, moments, strict=True):
        times, dates = (np.array([isinstance(m, kind) for m in own])[column.codes] for kind in (dt.time, dt.datetime))
        if times.any() and dates.any():
            odd, what = (times, "no date") if times.sum() <= dates.sum() else (dates, "a date")
            raise column.refusal(odd, f"has {what}, unlike the rest of its column. Write them all alike.")
        if times.any() or dates.any():
            kinds.add(bool(times.any()))
    if len(kinds) > 1:
        raise InputError(f"{user} mixes dates with times of day. Give every value a date, or none.")
    return kinds == {True}


def _seconds(moments: list[Moment], column: Column) -> Floats:
    """Seconds subtract exactly, as hours would not."""

    def since_epoch(moment: dt.datetime | dt.time) -> float:
        date = dt.datetime.combine(_EPOCH, moment) if isinstance(moment, dt.time) else moment
        return round((date - (_EPOCH_IN_UTC if date.tzinfo else _EPOCH)).total_seconds())

    return np.array([moment and since_epoch(moment) for moment in moments], dtype=float)[column.codes]


def _some_lack_offsets(moments: list[list[Moment]]) -> bool:
    return len({moment.tzinfo is None for own in moments for moment in own if moment}) > 1


def in_order(user: str, one: Column, other: Column) -> tuple[Floats, Floats]:
    """Both columns as numbers that compare as they do: as instants if all are, and else by the clock."""
    moments = [_clock_times(column) or column.instants() for column in (one, other)]
    _require_one_kind(user, (one, other), moments)
    if _some_lack_offsets(moments):
        moments = [one.moments(), other.moments()]
    return _seconds(moments[0], one), _seconds(moments[1], other)


def hours_between(user: str, start: Column, end: Column) -> tuple[Floats, bool]:
    """And whether they are between times of day, of which an earlier end is on the next day."""
    moments = [_clock_times(column) or column.instants() for column in (start, end)]
    are_times = _require_one_kind(user, (start, end), moments)
    if _some_lack_offsets(moments):
        raise InputError(
            f"{user} mixes times that have an offset from UTC with times that have none. Beside file, set time_zone "
            f"to the zone of those that have none, such as {EXAMPLE} or UTC."
        )
    seconds = _seconds(moments[1], end) - _seconds(moments[0], start)
    return (seconds % 86_400 if are_times else seconds) / 3600, are_times


def notice_lost_days(table: Table, start: Column, end: Column, hours: Floats) -> None:
    """Soaks on both sides of 24 hours come out at both ends of the day, with a trough between."""
    short, *middle, long = np.histogram(hours[~np.isnan(hours)], np.arange(0, 25, 3))[0].tolist()
    if min(short, long) > 2 * min(middle) and long >= max(3, 0.01 * len(hours)):
        table.notice(
            f'In {table.file}, the time from "{start.name}" to "{end.name}" is 21 hours or more in '
            f"{counted(long, 'row')} and under 3 in {short:,}. Times of day cannot show a soak of 24 hours or more, "
            "which comes out a day too short.",
            f"Check {table.rows_text(hours < 3)}. Give both times their dates, or with dates in columns of their own "
            f"write hours(START_DATE, END_DATE) + hours({end.written}) - hours({start.written}).",
        )


def hours_in(column: Column) -> Floats:
    """Of a duration, or from midnight to a time of day."""
    has_halves = any(shown(value).lower().endswith(("am", "pm", ".m.")) for value in column.values)
    if column.holds_durations() and not has_halves:
        return column.durations()
    moments = _clock_times(column) or (column.moments() if column.holds_dates() else None)
    return column.durations() if moments is None else _seconds(moments, column) % 86_400 / 3600
