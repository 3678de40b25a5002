"""The year of each row: from a number, a date, two digits or a season such as 2010/11."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from cpuebook import limits
from cpuebook.data.cells import Floats, Mask, shown
from cpuebook.data.column import Column
from cpuebook.data.date_text import PIVOT, parse_season
from cpuebook.data.expressions.dates import first_years, holds_seasons
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.errors import Problems
from cpuebook.wording import counted, year_ranges

EARLIEST = 1800
LONELY_GAP = 5
"""Years further than this from the others are suspect, if they have few sets."""


@dataclass(frozen=True)
class Years:
    numbers: Floats
    labels: dict[int, str] = field(default_factory=dict)
    """Each season as the file writes it, by its first year."""


def read_years(expression: Expression) -> Years:
    tree = expression.tree
    column = expression.column(tree.operands[0] if (tree.kind, tree.text) == ("call", "year") else tree)
    if holds_seasons(column):
        return _seasons(column)
    return Years(_with_centuries(expression, expression.numbers()))


def _seasons(column: Column) -> Years:
    years = first_years(column)
    labels: dict[int, str] = {}
    for code in np.argsort(-column.counts, kind="stable"):
        if first := parse_season(shown(column.values[code])):
            labels.setdefault(first, shown(column.values[code]))
    if any(doubled := [number in labels for number in column.readings]):
        raise column.refusal(
            np.array(doubled)[column.codes], "is a calendar year in which a season also starts. Write both alike."
        )
    return Years(np.array(years, dtype=float)[column.codes], dict(sorted(labels.items())))


def _with_centuries(expression: Expression, years: Floats) -> Floats:
    short = np.isin(years, range(100))
    # A few among four-digit years may be codes or slips, which check_years refuses.
    if 2 * short.sum() <= np.isfinite(years).sum():
        return years
    distinct = np.unique(years[short])
    gaps = np.diff(distinct, prepend=distinct[0])
    if gaps.max() > 100 - np.ptp(distinct):
        first_before_2000 = distinct[gaps.argmax()]
    else:
        first_before_2000 = 0 if distinct[-1] >= PIVOT else 100
    years = np.where(short, years + np.where(years < first_before_2000, 2000, 1900), years)
    read_as = year_ranges(map(int, np.unique(years[short])))
    expression.table.notice(
        f"The two-digit years of {expression.table.file} were read as {read_as}.",
        f"If they are not, give four digits, or add to them, as in year: {expression.text} + 1900.",
    )
    return years


def check_years(expression: Expression, years: Floats, rows: Mask) -> None:
    """Refuses what is no year in `rows`, and warns of a year that can hardly be right."""
    rows = rows & np.isfinite(years)
    if not rows.any():
        return
    invalid = (years % 1 != 0) | (years < 0) | (years > 9999)
    full = rows & ~invalid & (years >= EARLIEST)
    middle = np.quantile(years[full if full.any() else rows], 0.5, method="lower")
    far = ~invalid & (np.abs(years - middle) > limits.YEAR_SPAN / 2)
    problems = Problems()
    for wrong, complaint in (
        (invalid, "is not a year. Correct it, list it under missing, or write year(COLUMN) for a date."),
        (far & (years < 100), "is a two-digit year among longer ones. Give four digits, or list it under missing."),
        (far & (years >= 100), f"is more than {limits.YEAR_SPAN // 2} years from the middle year. Correct it."),
    ):
        with problems.gathering():
            if (rows & wrong).any():
                raise expression.column().refusal(rows & wrong, complaint)
    problems.raise_any()
    _notice_unlikely(expression, years, rows)


def _notice_unlikely(expression: Expression, years: Floats, rows: Mask) -> None:
    table = expression.table
    distinct, sets = np.unique(years[rows], return_counts=True)
    # A fishing year may be named for the year in which it ends.
    impossible = (distinct < EARLIEST) | (distinct > dt.date.today().year + 1)
    runs = np.cumsum(np.diff(distinct, prepend=distinct[0]) > LONELY_GAP)
    lonely = ~impossible & (np.bincount(runs, sets)[runs] <= 0.1 * np.median(np.repeat(sets, sets)))
    for unlikely, why in (
        (impossible, f"in the future or before {EARLIEST}"),
        (lonely, f"with few sets, more than {LONELY_GAP} years from the others"),
    ):
        if (wrong := rows & np.isin(years, distinct[unlikely])).any():
            table.notice(
                f"In {table.file}, {counted(int(wrong.sum()), 'row has', 'rows have')} a year {why}.",
                f"Check {table.rows_text(wrong)}: {year_ranges(map(int, distinct[unlikely]))}. Correct the year, or "
                "remove it with a filter.",
            )
