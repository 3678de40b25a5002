"""The year and the month of each row, from a column of years, of fishing seasons or of dates."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cpuebook.data.cells import Floats, shown
from cpuebook.data.date_text import ORDERS, month_number, parse_moment
from cpuebook.data.expressions.dates import first_years, holds_seasons
from cpuebook.errors import InputError
from cpuebook.starter.candidates import Candidate, plainest

_YEAR = "year|yr|yy|yyyy|annee|année|año|ano|jahr"
_CLERICAL = r"calculation|modified|created|updated?|entered|entry|loaded|edited|audit|built|birth|class|dateof"


@dataclass(frozen=True)
class Years:
    column: Candidate
    expression: str
    values: Floats
    why: str = ""


def guess_years(columns: list[Candidate]) -> Years | None:
    columns = [column for column in columns if not column.says(_CLERICAL) and column.filled > 0.5]
    named = [column for column in columns if column.says(_YEAR, "season") and column.is_whole]
    if year := plainest((column for column in named if column.lies_in(1800, 2200, 0.9)), prefer=_YEAR):
        return Years(year, year.expression, year.numbers)
    for column in columns:
        if column.says(_YEAR, "season|fy") and (seasons := _season_years(column)) is not None:
            return Years(column, column.expression, seasons, "each season counts as its first year")
    if date := _date_column(columns):
        return Years(date, f"year({date.expression})", _years_of_dates(date))
    if year := plainest(c for c in named if c.lies_in(0, 99, 1) and c.says(_YEAR) and len(c.words) == 1):
        return _with_century(year)
    return None


def guess_month(columns: list[Candidate]) -> tuple[Candidate, str] | None:
    """The column, and the expression."""
    named = [column for column in columns if column.says("month|mon|mo|mm") and column.levels]
    months = (c for c in named if (c.is_whole and c.lies_in(1, 12, 1)) or all(map(month_number, c.levels)))
    if month := plainest(c for c in months if c.words == ["mm"] or not c.says("mm")):
        return month, month.expression
    # Day and month may fit either order.
    with suppress(InputError):
        if (date := _date_column(columns)) and date.column.moments():
            return date, f"month({date.expression})"
    return None


def _season_years(column: Candidate) -> Floats | None:
    with suppress(InputError):
        if holds_seasons(column.column):
            return np.array(first_years(column.column), dtype=float)[column.column.codes[column.rows]]
    return None


def _with_century(year: Candidate) -> Years:
    name, is_recent = year.expression, year.known < 50
    if is_recent.any() and not is_recent.all():
        expression = f"{name} + 1900 + 100 * ({name} < 50)"
    else:
        expression = f"{name} + {2000 if is_recent.all() else 1900}"
    return Years(year, expression, year.numbers + np.where(year.numbers < 50, 2000, 1900), "the years have two digits")


def _date_column(columns: list[Candidate]) -> Candidate | None:
    likely = (c for c in columns if not c.says(_CLERICAL) and (c.says("s?date") or c.column.holds_dates()))
    dates = (column for column in likely if np.isfinite(_years_of_dates(column)).mean() > 0.8)
    return plainest(dates, prefer="start|set|begin|deployed|shot")


def _years_of_dates(date: Candidate) -> Floats:
    """A bad date is left for `check` to report."""
    best = np.full(len(date.rows), np.nan)
    for order in ORDERS:
        moments = (parse_moment(shown(v), order) if isinstance(v, str | float) else v for v in date.column.values)
        years = np.array([getattr(moment, "year", None) for moment in moments], dtype=float)
        best = max(best, years[date.column.codes[date.rows]], key=lambda values: int(np.isfinite(values).sum()))
        if np.isfinite(best).mean() >= date.filled:
            break
    return best
