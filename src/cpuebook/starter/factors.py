"""What describes a set besides its catch: position, vessel, factors, and the filters that they call for."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpuebook.data.cells import Floats
from cpuebook.data.levels import round_breaks
from cpuebook.data.oddities import far_out
from cpuebook.starter import vocabulary as words
from cpuebook.starter.calendar import guess_month
from cpuebook.starter.candidates import Candidate, plainest
from cpuebook.starter.yaml_text import commented, guessed, ids_for, indented, literal, scalar
from cpuebook.wording import capitalized

MOST_FACTORS = 7
MOST_LEVELS = 15
MOST_MISSING = 0.1
_QUARTERS = "{Jan-Mar: [1, 2, 3], Apr-Jun: [4, 5, 6], Jul-Sep: [7, 8, 9], Oct-Dec: [10, 11, 12]}"
_START = "start|begin|beg|shoot|set|mid|dec"
_VALID, _INVALID = {"y", "yes", "true", "t", "v", "valid"}, {"n", "no", "false", "f", "i", "invalid"}


@dataclass(frozen=True)
class _Factor:
    name: str
    column: Candidate
    lines: list[str]


class Description:
    def __init__(self, columns: list[Candidate], years: Floats) -> None:
        """`columns` are those that are neither year, catch nor effort."""
        self._years, self._month = years, guess_month(columns)
        latitude, longitude = _angle(columns, "s?lat|latitude", 90), _angle(columns, "s?long?|longitude|lng", 360)
        vessels = (c for c in columns if c.says(words.VESSEL) and not c.says("length|size|type|power|speed|spd|class"))
        self._keys = {"latitude": latitude, "longitude": longitude} if latitude and longitude else {}
        if vessel := plainest(column for column in vessels if column.filled > 0.5):
            self._keys["vessel"] = vessel
        self._validity = [c for c in columns if c.says(words.VALIDITY) and 2 <= len(c.levels) <= 30]
        free = [column for column in columns if column not in self._validity and column.filled > 0.5]
        self._classes = _classes(free)
        has_area = any(column.says(words.AREA, "station|stn|site") for column in self._classes)
        self._measures = _measures(free, self._classes, None if has_area else latitude)

    @property
    def columns(self) -> list[Candidate]:
        month = [self._month[0]] if self._month else []
        return [*month, *self._keys.values(), *self._validity, *self._classes, *self._measures.values()]

    def set_lines(self) -> Iterator[str]:
        if self._month:
            yield guessed("month", self._month[1])
        yield from (guessed(key, column.expression) for key, column in self._keys.items())

    def filter_lines(self) -> Iterator[str]:
        for column in self._validity:
            good = [level for level in column.levels if level.lower() in _VALID]
            is_clear = len(good) == 1 and any(level.lower() in _INVALID for level in column.levels)
            commonest = column.labels.names[np.bincount(column.codes[column.codes >= 0]).argmax()]
            value = good[0] if is_clear else commonest
            keep = f"{column.expression} == {value if column.is_numeric and not is_clear else literal(value)}"
            lines = [guessed("- keep", keep, "which values mark a sound set?"), "  reason: Set marked as not valid"]
            yield from lines if is_clear and column.filled > 0.9 else commented(lines)
        for measure in filter(self._costs_few_sets, self._measures.values()):
            values = measure.numbers
            if (far := far_out(values)).any():
                # Wide enough for next year's data.
                low, high = np.nanmin(values[~far]), np.nanmax(values[~far])
                low, high = np.floor(max(2 * low - high, min(low, 0) * 2)), np.ceil(2 * high - low)
                keep = f"{low:.10g} <= {measure.expression} <= {high:.10g}"
                yield guessed("- keep", keep, f"{values[far][0]:.10g} looks mistyped")
                yield f"  reason: {scalar(capitalized(measure.name) + ' not credible')}"

    def factor_lines(self) -> Iterator[str]:
        factors, active = list(self._factors()), 0
        for id_, factor in zip(ids_for((factor.name for factor in factors), ["year"]), factors, strict=True):
            lines = [f"{id_}:", *indented(factor.lines)]
            if not self._costs_few_sets(factor.column):
                lines = commented([f"{id_}:  # Its blanks would remove many sets, or a year.", *lines[1:]])
            elif active == MOST_FACTORS:
                lines = commented(lines)
            else:
                active += 1
            yield from lines

    def _costs_few_sets(self, column: Candidate) -> bool:
        keeps_years = len(np.unique(self._years[column.codes >= 0])) == len(np.unique(self._years))
        return keeps_years and column.filled >= 1 - MOST_MISSING

    def _factors(self) -> Iterator[_Factor]:
        areas = [column for column in self._classes if column.says(words.AREA, words.PLACE)]
        yield from (_Factor(column.name, column, [guessed("value", column.expression)]) for column in areas)
        if self._month and not any(column.says("season|quarter") for column in self._classes):
            column, month = self._month
            if _spans_quarters(column, month):
                yield _Factor("season", column, [guessed("value", month), f"groups: {_QUARTERS}"])
        measures = [
            _Factor(name, c, [guessed("value", c.expression), f"breaks: {_breaks(c)}  # Near the quartiles."])
            for name, c in self._measures.items()
        ]
        yield from measures[:2]
        yield from (_Factor(c.name, c, [guessed("value", c.expression)]) for c in self._classes if c not in areas)
        yield from measures[2:]


def _spans_quarters(column: Candidate, month: str) -> bool:
    if month != column.expression:
        moments = column.column.moments()
        months = [getattr(moments[code], "month", 0) for code in np.unique(column.column.codes[column.rows])]
        return len({(month - 1) // 3 for month in months if month}) > 1
    # The groups hold numbers, which names of months would not match.
    return column.is_numeric and len(np.unique((column.known - 1) // 3)) > 1


def _breaks(column: Candidate) -> str:
    return json.dumps(round_breaks(column.numbers))


def _angle(columns: list[Candidate], names: str, largest: float) -> Candidate | None:
    named = (c for c in columns if c.says(names) and not c.says("min|minutes|sec|seconds") and c.filled > 0.5)
    return plainest((c for c in named if c.lies_in(-largest, largest, 0.95)), prefer=_START)


def _classes(columns: list[Candidate]) -> list[Candidate]:
    """Factors as they stand."""
    classes: list[Candidate] = []
    for column in columns:
        is_design = column.says(words.DESIGN, words.PLACE, words.VESSEL)
        is_other = column.says(words.REMARK, words.POSITION, words.SPECIES, words.SURVEY, "units?|km|swept|record")
        is_calendar = column.says(words.CALENDAR) and not column.says("quarter|night")
        is_text = not column.is_numeric and not column.says(words.IDENTIFIER, words.SET_NUMBER, "name")
        is_class = (is_design and (column.is_whole or not column.is_numeric)) or is_text
        is_measure = column.is_numeric and column.says(*words.CONDITIONS) and not column.says(words.AREA)
        fits = 2 <= len(column.levels) <= min(MOST_LEVELS, len(column.rows) / 10)
        is_factor = is_class and fits and not (is_other or is_calendar or is_measure or column.column.holds_dates())
        if is_factor and not any(map(column.is_twin_of, classes)):
            classes.append(column)
    return classes


def _measures(columns: list[Candidate], classes: list[Candidate], latitude: Candidate | None) -> dict[str, Candidate]:
    """Factors once they are cut, one of each kind. Latitude stands in for an area."""
    found = {"area": latitude}
    for name, pattern in zip(
        ("depth", "temperature", "salinity", "oxygen", "turbidity"), words.CONDITIONS, strict=True
    ):
        named = (c for c in columns if c.says(pattern) and not c.says("air|scaled|sd|log") and c not in classes)
        found[name] = plainest((c for c in named if c.is_numeric and len(c.levels) > 5), prefer="bottom|bot")
    return {name: column for name, column in found.items() if column and round_breaks(column.numbers)}
