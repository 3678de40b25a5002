"""Time zones. Their rules come from the system, or on Windows from the tzdata package."""

import datetime as dt
from contextlib import suppress
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from cpuebook.data.date_text import parse_offset
from cpuebook.errors import InputError, suggestion

UNSTATED = dt.timezone(dt.timedelta(0), "unstated")
"""Marks an instant that was saved without the zone of its clock, as R does by default."""
EXAMPLE = "America/Anchorage"


def is_unstated(moment: dt.datetime) -> bool:
    return moment.tzname() == UNSTATED.tzname(None)


def is_utc_midnight(moment: dt.datetime) -> bool:
    return moment.tzinfo == dt.UTC and not is_unstated(moment) and moment.time() == dt.time()


def known_zone(name: str) -> dt.tzinfo | None:
    with suppress(LookupError, ValueError, OSError):
        return dt.UTC if name in ("UTC", "GMT") else ZoneInfo(name)
    return None


@cache
def required_zone(name: str, place: str) -> dt.tzinfo:
    # Only listed names, since some systems also open "localtime", which is another zone on the next machine.
    names = {known.casefold(): known for known in available_timezones() - {"localtime"}}
    if zone := parse_offset(name) or known_zone(names.get(name.casefold().replace(" ", "_"), "")):
        return zone
    nearest = suggestion(name, sorted(names.values()))
    raise InputError(
        f'{place}: time_zone cannot be "{name}".{nearest if "Did you mean" in nearest else ""} Give a name such as '
        f"{EXAMPLE}, or an offset such as UTC-9."
    )


def in_zone(date: dt.datetime, zone: dt.tzinfo) -> dt.datetime:
    """A date with no offset is taken to be in the zone already."""
    # Databases write the years 1 and 9999 for no date, and these cannot be moved.
    return date.astimezone(zone) if date.tzinfo and 1 < date.year < 9999 else date.replace(tzinfo=zone)


def mixes_utc_with_local(dates: list[dt.datetime]) -> bool:
    """An hour from UTC may be only summer time."""
    offsets = {date.utcoffset() for date in dates}
    return dt.timedelta(0) in offsets and any(offset and abs(offset) > dt.timedelta(hours=1) for offset in offsets)
