"""The trend of a series: between its end points, and as a weighted log-linear slope."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from cpuebook.model.index import IndexRow
from cpuebook.model.observations import Floats


@dataclass(frozen=True)
class Trend:
    first_year: int
    last_year: int
    years: int
    percent_change: float
    r: float
    r_lower: float | None
    r_upper: float | None
    slope: float
    slope_lower: float | None
    slope_upper: float | None


@dataclass(frozen=True)
class PeriodTrend:
    period: tuple[int, int]
    standardized: Trend | None
    nominal: Trend | None
    direction: Literal["increase", "decline", "unclear", "too_short", "ends_without_catch"]
    """What may be said in words. It follows the slope's interval."""


def line(x: Floats, y: Floats, weights: Floats) -> tuple[float, float | None, float | None]:
    """The weighted least-squares slope and, given three points, its 95% t interval."""
    x, y = x - np.average(x, weights=weights), y - np.average(y, weights=weights)
    spread = weights @ x**2
    slope = float(weights @ (x * y) / spread)
    if len(x) < 3:
        return slope, None, None
    se = np.sqrt(weights @ (y - slope * x) ** 2 / (len(x) - 2) / spread)
    margin = float(special.stdtrit(len(x) - 2, 0.975) * se)
    return slope, slope - margin, slope + margin


def trend(years: Floats, values: Floats, weights: Floats) -> Trend:
    logs = np.log(values)
    r = float((logs[-1] - logs[0]) / (years[-1] - years[0]))
    margin = float(1.96 * np.std(np.diff(logs) / np.diff(years)) / np.sqrt(len(years)))
    # One ratio has no spread, and an interval of width zero would mislead.
    r_lower, r_upper = (r - margin, r + margin) if len(years) > 2 else (None, None)
    change = float(100 * (values[-1] / values[0] - 1))
    slope, lower, upper = line(years, logs, weights)
    return Trend(int(years[0]), int(years[-1]), len(years), change, r, r_lower, r_upper, slope, lower, upper)


def period_trend(rows: Sequence[IndexRow], first: int, last: int) -> PeriodTrend:
    """Both series use the estimated years and the index's weights, so that their slopes compare."""
    sampled = [row for row in rows if first <= row.year <= last and row.sets]
    estimated = [row for row in sampled if row.index is not None]
    if len(estimated) < 2:
        return PeriodTrend((first, last), None, None, "too_short")
    years, index, nominal, cv = np.array([(r.year, r.index, r.nominal, r.cv) for r in estimated], float).T
    weights = 1 / np.log1p(np.maximum(cv, 1e-6) ** 2)
    standardized = trend(years, index, weights)
    both = ((first, last), standardized, trend(years, nominal, weights))
    if any(row.positive_sets == 0 for row in sampled if row.year > standardized.last_year):
        return PeriodTrend(*both, "ends_without_catch")
    if standardized.slope_lower is None or standardized.slope_upper is None:
        return PeriodTrend(*both, "too_short")
    if standardized.slope_lower > 0:
        return PeriodTrend(*both, "increase")
    return PeriodTrend(*both, "decline" if standardized.slope_upper < 0 else "unclear")
