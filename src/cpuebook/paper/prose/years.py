"""What a year is, where it is not the calendar's."""

import re

from cpuebook.figures.names import year_labels
from cpuebook.paper.markup import ref
from cpuebook.paper.tables.sets import DEFINITIONS_LABEL
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of
from cpuebook.wording import MONTHS

_COLUMN = r"(?:\w+|`[^`]+`)"
_CALENDAR_YEAR = re.compile(rf"{_COLUMN}|year\({_COLUMN}\)")
_FISHING_YEAR = re.compile(rf"year\(({_COLUMN})\)(?:-\(month\(\1\)<(?P<start>\d+)\)|\+\(month\(\1\)>=(?P<end>\d+)\))")


def year_definition(result: SetsResult) -> str | None:
    """None for a calendar year."""
    expression = analysis_of(result).sets.year
    if labels := year_labels(result):
        return f"a year is a season such as {next(iter(labels.values()))}, and counts as the year in which it starts"
    if _CALENDAR_YEAR.fullmatch(expression.strip()):
        return None
    found = _FISHING_YEAR.fullmatch(re.sub(r"\s+", "", expression))
    if found and 2 <= (month := int(found["start"] or found["end"])) <= 12:
        return (
            f"a year runs from {MONTHS[month - 1]} to {MONTHS[month - 2]}, and is named for the calendar year in "
            f"which it {'starts' if found['start'] else 'ends'} ({ref(DEFINITIONS_LABEL)})"
        )
    return f"year is defined as {expression}, and need not be the calendar year"
