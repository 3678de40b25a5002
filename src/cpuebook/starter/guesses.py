"""What each column of a user's table probably is, from its name and its values."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cpuebook.data.cells import Floats
from cpuebook.data.column import Column
from cpuebook.data.labels import Labels
from cpuebook.data.table import Table
from cpuebook.errors import InputError

MOST_LEVELS = 15
MOST_MISSING = 0.2

# Each is matched against the words of a name, in lower case with single spaces.
_EFFORTS = ("effort", "hook hours?", "hooks?", "traps?|pots?", "swept", "soak|duration|hours|hrs|minutes")
_NOT_EFFORT = "bait(ed)?|bare|inval(id)?|broken|lost|empty|size|type|depth|spacing|per|start|end|lat|lon|long"
_CATCH = "catch|caught|count|kept|landed|discard(s|ed)?|released|abundance|biomass|weight|kg|lbs?"
_TALLY = "no|n|num|number|total"
_IDENTIFIER = "id|key|code|set|haul|tow|trip|cruise|collection|sample|record|serial|tag|permit|row|index|event"
_PLACE_OR_BOAT = "station|stn|site|vessel|boat|captain|observer|grid|block"
_CALENDAR = "day|doy|julian|week|date|time|hour|year|yr|month|mon"
_CONDITIONS = r"depth|temp\w*|sst|sal|salinity|oxygen|do|turbidity|secchi"
_DESIGN = r"area|zone|region|strat\w*|season|quarter|gear|bait|tide|habitat|bottom|substrate|shift|type|size"
_ANGLE_PART = "min|minutes|sec|seconds"
_SURVEY = "project|survey|program(me)?"
_REMARK = "comments?|notes?|remarks?|name|sex|wind|sea|state|beaufort|swell|waves?|clouds?|rain|moon|current|speed"
_SPECIES = "species|spp?|taxon|(common|scientific|sci) name"


@dataclass(frozen=True)
class Candidate:
    column: Column

    @property
    def words(self) -> list[str]:
        return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.column.name).lower())

    @property
    def expression(self) -> str:
        name = self.column.name
        is_plain = re.fullmatch(r"[^\W\d][\w.]*", name) and name.lower() not in ("and", "or", "not", "in")
        return name if is_plain else f"`{name}`"

    def says(self, *patterns: str) -> bool:
        return bool(re.search(rf"\b({'|'.join(patterns)})\b", " ".join(self.words)))

    @cached_property
    def numbers(self) -> Floats | None:
        """None unless every value is a number."""
        with suppress(InputError):
            return None if self.column.missing().all() else self.column.numbers()
        return None

    @cached_property
    def labels(self) -> Labels:
        return Labels.of(self.column)

    def lies_in(self, low: float, high: float, share: float = 1) -> bool:
        known = None if self.numbers is None else self.numbers[~np.isnan(self.numbers)]
        return known is not None and bool(np.mean((known >= low) & (known <= high)) >= share)

    @property
    def is_whole(self) -> bool:
        return self.numbers is not None and not np.nansum(self.numbers % 1)


@dataclass
class Guesses:
    year: str = ""
    years: Floats = field(default_factory=lambda: np.zeros(0))
    month: Candidate | None = None
    date: Candidate | None = None
    latitude: Candidate | None = None
    longitude: Candidate | None = None
    vessel: Candidate | None = None
    effort: Candidate | None = None
    survey: Candidate | None = None
    catches: list[Candidate] = field(default_factory=list)
    classes: list[Candidate] = field(default_factory=list)
    """Factors as they stand."""
    measures: list[Candidate] = field(default_factory=list)
    """Factors once they are cut."""
    unused: list[Candidate] = field(default_factory=list)


def guess(table: Table) -> Guesses:
    names = [column.name for column in table.columns]
    free = [Candidate(c) for c in table.columns if c.name and names.count(c.name) == 1 and "`" not in c.name]
    found = Guesses()
    species = [c for c in free if c.says(_SPECIES) and not c.says("target|bait", _TALLY) and len(c.labels.names) > 1]
    if species:
        raise InputError(
            f'{table.place}: column "{species[0].column.name}" suggests one row per species or animal, so the sets '
            "with no catch are not here. Draft from a table with one row per set, or follow the example project's "
            "params/stations.yml, which reads such a table."
        )

    def take(candidates: list[Candidate]) -> Candidate | None:
        """The one with the shortest name, since "Year" is likelier than "Year_Built"."""
        best = min(candidates, key=lambda candidate: len(candidate.words), default=None)
        free[:] = [candidate for candidate in free if candidate is not best]
        return best

    year = take([c for c in free if c.says("year|yr|yy|yyyy") and c.is_whole and c.lies_in(1800, 2200)])
    found.date = take([c for c in free if _is_date(c)])
    if year and year.numbers is not None:
        found.year, found.years = year.expression, year.numbers
    elif date := found.date:
        years = [getattr(moment, "year", None) for moment in date.column.moments(year_only=True)]
        found.year, found.years = f"year({date.expression})", np.array(years, dtype=float)[date.column.codes]
    else:
        raise InputError(f'{table.place}: no column looks like a year or a date. Name one "year", with four digits.')
    found.month = take([c for c in free if c.says("month|mon|mo") and c.is_whole and c.lies_in(1, 12)])
    found.latitude = take([c for c in free if _is_angle(c, "lat(itude|dd)?", 90)])
    found.longitude = take([c for c in free if _is_angle(c, "lon|long|longitude|lng", 360)])
    found.vessel = take([c for c in free if c.says("vessel|boat") and not c.says("length|size|type|power")])
    for pattern in _EFFORTS:
        efforts = [c for c in free if c.says(pattern) and not c.says(_NOT_EFFORT) and c.lies_in(0, np.inf)]
        found.effort = found.effort or take(efforts)
    found.survey = take([c for c in free if c.says(_SURVEY) and c.numbers is None and 2 <= len(c.labels.names) <= 6])
    for candidate in [*free, *filter(None, [found.vessel])]:
        _role(candidate, found).append(candidate)
    return found


def _is_angle(candidate: Candidate, names: str, largest: float) -> bool:
    is_named = candidate.says(f"(start|end|dec)?({names})") and not candidate.says(_ANGLE_PART)
    return is_named and candidate.lies_in(-largest, largest, 0.95)


def _is_date(candidate: Candidate) -> bool:
    with suppress(InputError):
        if candidate.column.holds_dates() or (
            candidate.says("date") and candidate.column.missing().mean() < MOST_MISSING
        ):
            return all(hasattr(moment, "year") for moment in candidate.column.moments(year_only=True) if moment)
    return False


def _role(candidate: Candidate, found: Guesses) -> list[Candidate]:
    levels, rows = len(candidate.labels.names), len(found.years)
    is_amount = candidate.lies_in(0, np.inf)
    if candidate.says(_CALENDAR, _REMARK, "cpue|rate|lat|lon|long") or levels < 2 or candidate.column.holds_dates():
        return found.unused
    if is_amount and candidate.says(_CATCH) and not candidate.says("id|code|key"):
        return found.catches
    if candidate.says(_IDENTIFIER) and not candidate.says(_DESIGN, _CONDITIONS):
        return found.unused
    if is_amount and not candidate.says(_CONDITIONS, _DESIGN, _PLACE_OR_BOAT, *_EFFORTS):
        assert candidate.numbers is not None
        # Counts have zeros, or blanks in their place, and a tail that a flag of 0 or 1 lacks.
        has_blanks = candidate.is_whole and candidate.column.missing().mean() > MOST_MISSING
        if candidate.says(_TALLY) or ((np.nanmin(candidate.numbers) == 0 or has_blanks) and levels > 2):
            return found.catches
    if candidate.column.missing().mean() > MOST_MISSING:
        return found.unused
    if candidate.numbers is not None and candidate.says(_CONDITIONS) and levels > 5:
        return found.measures
    is_class = candidate.says(_DESIGN, _PLACE_OR_BOAT) or candidate.column.numeric_share() < 0.5
    return found.classes if is_class and levels <= min(MOST_LEVELS, rows / 10) else found.unused
