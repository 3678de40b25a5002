"""The surveys that share a table. Each needs an index of its own, since their catch rates are not comparable."""

from dataclasses import dataclass

import numpy as np

from cpuebook.data.cells import Codes, Floats, Mask
from cpuebook.starter import vocabulary as words
from cpuebook.starter.candidates import Candidate, combined, distinct, within
from cpuebook.starter.effort import effort_columns, units_column
from cpuebook.starter.yaml_text import literal

MOST_SURVEYS = 20


@dataclass(frozen=True)
class Part:
    rows: Mask
    labels: tuple[str, ...] = ()
    """Short, for an id."""
    names: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()

    def narrowed(self, rows: Mask, label: str, name: str, condition: str) -> "Part":
        own = self.rows.copy()
        own[self.rows] = rows
        return Part(own, (*self.labels, label), (*self.names, name), (*self.conditions, condition))


def find_parts(columns: list[Candidate], years: Floats, keys: Codes | None) -> list[Part]:
    """By survey, then by gear, and then by whatever keeps the `keys` of the sets from repeating."""
    parts = [Part(np.ones(len(years), bool))]
    parts = _by_column(parts[0], columns, _survey_column(columns, years))
    parts = [piece for part in parts for piece in _by_gear(part, within(columns, part.rows))]
    if keys is None:
        return parts
    owns = [(part, within(columns, part.rows)) for part in parts]
    return [piece for part, own in owns for piece in _by_column(part, own, _series_column(own, keys[part.rows]))]


def _divides(column: Candidate) -> bool:
    return 2 <= len(column.levels) <= MOST_SURVEYS and column.filled > 0.9


def _by_column(part: Part, columns: list[Candidate], column: Candidate | None) -> list[Part]:
    if column is None:
        return [part]
    twins = [c for c in columns if c.says(words.SURVEY) and c.is_twin_of(column) and not c.is_numeric]
    fullest = max([column, *twins], key=lambda twin: len("".join(twin.levels)))
    parts = []
    for label in sorted(column.levels):
        rows = column.codes == column.labels.names.index(label)
        name = fullest.labels.names[fullest.codes[rows][0]]
        parts.append(part.narrowed(rows, label, name, f"{column.expression} == {literal(label)}"))
    return parts


def _survey_column(columns: list[Candidate], years: Floats) -> Candidate | None:
    """Not one that names each year's cruise."""
    named = [c for c in columns if c.says(words.SURVEY) and not c.says(words.CALENDAR, words.AREA) and _divides(c)]
    year_codes = np.unique(years, return_inverse=True)[1]
    lasting = [c for c in named if distinct(combined([c.codes, year_codes])) >= 2 * len(c.levels)]
    return min(lasting, key=lambda c: (c.is_numeric, -len(c.levels), len("".join(c.levels))), default=None)


def _by_gear(part: Part, columns: list[Candidate]) -> list[Part]:
    """Variants of one gear stay together, as a factor."""
    gears = [column for column in columns if column.says(words.GEAR_COLUMN) and _divides(column)]
    for gear in gears:
        kinds = {next((k for k in words.GEAR_KINDS if _names(level, k)), None) for level in gear.levels}
        if len(kinds - {None}) > 1:
            return _by_column(part, columns, gear)
    efforts = [column for column in effort_columns(columns) if 0.05 < column.filled < 0.95]
    for number, one in enumerate(efforts):
        for other in efforts[number + 1 :]:
            if one.filled + other.filled > 0.9 and np.mean((one.codes >= 0) & (other.codes >= 0)) < 0.01:
                return _by_effort(part, columns, gears, one, other)
    units = units_column(columns)
    if units and _divides(units):
        return _by_column(part, columns, next((gear for gear in gears if units.is_constant_in(gear.codes)), units))
    return [part]


def _names(level: str, kind: str) -> bool:
    return words.says(words.words_of(level), f"({kind})s?")


def _by_effort(part: Part, columns: list[Candidate], gears: list[Candidate], *efforts: Candidate) -> list[Part]:
    """Where each set has one of two measures of effort, and never both."""
    texts = [column for column in columns if _divides(column) and not column.is_numeric]
    for column in [*gears, *texts]:
        shares = [np.mean(efforts[0].codes[column.codes == code] >= 0) for code in np.unique(column.codes)]
        if all(share < 0.05 or share > 0.8 for share in shares):
            return _by_column(part, columns, column)
    return [part.narrowed(e.codes >= 0, e.name, e.name, f"not missing({e.expression})") for e in efforts]


def _series_column(columns: list[Candidate], keys: Codes) -> Candidate | None:
    if distinct(keys) > 0.9 * len(keys):
        return None
    return next((c for c in columns if _divides(c) and distinct(combined([keys, c.codes])) == len(keys)), None)
