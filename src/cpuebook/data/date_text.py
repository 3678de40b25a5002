"""Dates and times written as text."""

import datetime as dt
import re
from functools import cache
from typing import Literal

from cpuebook.wording import MONTHS

Order = Literal["day_first", "month_first", "year_first"]
ORDERS: tuple[Order, ...] = ("day_first", "month_first", "year_first")
# Two-digit years run from 1950 to 2049.
PIVOT = 50

_TIME = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<half>[ap])?(?:\.?m\.?)?"
_ZONE = r"(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+−]\d\d?(?::?[0-5]\d)?)"
_AFTER = rf"(?:(?:[ t:]|, ){_TIME}(?: ?{_ZONE})?)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_EITHER_ORDER = re.compile(rf"(?P<first>\d\d?)([-/.])(?P<other>\d\d?)\2{_YEAR}{_AFTER}")
_FIELDS = {
    "day_first": ("first", "other", "year"),
    "month_first": ("other", "first", "year"),
    "year_first": ("year", "other", "first"),
}
"""Which groups hold the day, the month and the year."""
_FORMS = [
    re.compile(form + _AFTER)
    for form in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
        r"(?P<year>(?:18|19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{{3,9}})[-/., ]*{_YEAR}",
        rf"(?:[a-z]+day, )?(?P<month>[a-z]{{3,9}})\.? (?P<day>\d\d?),? {_YEAR}",
    )
]
_MONTH_STARTS = {name[:end].lower(): number for number, name in enumerate(MONTHS, start=1) for end in range(3, 10)}
_CLOCK = re.compile(_TIME)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3]):\d\d(?::[0-5]\d)?)?", re.ASCII)


def month_number(name: str) -> int | None:
    return _MONTH_STARTS.get(name.lower())


def depends_on_order(text: str) -> bool:
    return _EITHER_ORDER.fullmatch(text.lower()) is not None


def parse_moment(text: str, order: Order) -> dt.datetime | dt.time | None:
    """A date, with its offset from UTC if it has one, or a time of day."""
    try:
        if _PLAIN_ISO.fullmatch(text):
            return dt.datetime.fromisoformat(text)
        text = text.lower()
        if found := _CLOCK.fullmatch(text):
            return (dt.datetime.min + _since_midnight(found)).time()
        if found := _EITHER_ORDER.fullmatch(text):
            day, month, digits = found.group(*_FIELDS[order])
        elif found := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None):
            day, month, digits = found.group("day", "month", "year")
        else:
            return None
        if len(digits) == 1 or len(day) > 2:
            return None
        year, zone = with_century(digits), parse_offset(found["zone"]) if found["zone"] else None
        if found["zone"] and zone is None:
            return None
        return dt.datetime(year, month_number(month) or int(month), int(day), tzinfo=zone) + _since_midnight(found)
    except (ValueError, OverflowError):
        return None


@cache
def parse_offset(text: str) -> dt.timezone | None:
    """Such as Z, -08:00, +0530 or UTC-9."""
    if text.lower() in ("z", "utc", "gmt"):
        return dt.UTC
    found = re.fullmatch(r"(?:utc|gmt)? ?([-+−])(0?\d|1[0-4])(?::?([0-5]\d))?", text.lower())
    if not found:
        return None
    offset = dt.timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return dt.timezone(offset if found[1] == "+" else -offset)


def parse_duration(text: str) -> float | None:
    """Hours, from h:mm or h:mm:ss."""
    found = re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text)
    return (int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3] or 0)) / 3600 if found else None


def parse_season(text: str) -> int | None:
    """The first year of a season such as 2010-2011, 2010/11 or 99/00."""
    found = re.fullmatch(r"(?:[a-z]{2} ?)?(\d{4}|\d\d) ?[-–—/_] ?(\d{4}|\d\d)", text.lower())
    if not found or len(found[2]) > len(found[1]) or int(found[2]) != (int(found[1]) + 1) % 10 ** len(found[2]):
        return None
    return with_century(found[1])


def with_century(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < PIVOT else 1900)


def _since_midnight(found: re.Match[str]) -> dt.timedelta:
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if hour * 60 + minute > 24 * 60 or minute > 59 or second > 60 or (found["half"] and hour > 12):
        raise ValueError("no such time")
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    return dt.timedelta(hours=hour, minutes=minute, seconds=second)
