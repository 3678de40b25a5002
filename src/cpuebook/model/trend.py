"""The trend of a series: between its end points, and as a weighted log-linear slope."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from cpuebook.model.index import estimated
from cpuebook.model.observations import Floats
from cpuebook.result_types.index import Direction, IndexRow, PeriodTrend, Trend

CORRELATIONS: Floats = np.arange(19, dtype=float) * 0.05
PROCESS_VARIANCES = np.append(0, np.geomspace(0.005, 10, 385) ** 2)


def weighted_slope(x: Floats, y: Floats, weights: Floats) -> tuple[float, float | None, float | None]:
    """The weighted least-squares slope and, given three points, its 95% t interval from the residuals."""
    x, y = x - np.average(x, weights=weights), y - np.average(y, weights=weights)
    spread = weights @ x**2
    slope = float(weights @ (x * y) / spread)
    if len(x) < 3:
        return slope, None, None
    se = np.sqrt(weights @ (y - slope * x) ** 2 / (len(x) - 2) / spread)
    margin = float(special.stdtrit(len(x) - 2, 0.975) * se)
    return slope, slope - margin, slope + margin


def _covariance(years: Floats, logs: Floats, variances: Floats, correlations: Floats = CORRELATIONS) -> Floats:
    """Of `logs` about their line: the known sampling variances, plus a process error fitted by REML.

    The process error is AR(1) over calendar years. Its two parameters are searched on a fixed grid, since their
    likelihood is often flat, and an optimizer would stop at a different point on each machine.
    """
    lags, scale = np.abs(years[:, None] - years), 1 / np.sqrt(variances)
    columns = np.column_stack([np.ones(len(years)), years - years.mean(), logs - logs.mean()]) * scale[:, None]
    criteria = []
    for rho in correlations:
        # In this basis the covariance is diagonal for every process variance.
        values, basis = np.linalg.eigh(rho**lags * np.outer(scale, scale))
        weights, rotated = 1 / (1 + np.outer(PROCESS_VARIANCES, values.clip(0))), basis.T @ columns
        products = np.einsum("gi,ij,ik->gjk", weights, rotated, rotated)
        gram, cross = products[:, :2, :2], products[:, :2, 2:]
        squares = products[:, 2, 2] - (cross * np.linalg.solve(gram, cross)).sum(axis=(1, 2))
        criteria.append(squares + np.linalg.slogdet(gram)[1] - np.log(weights).sum(axis=1))
    # Rounded, so that a tie goes to the lowest correlation whatever the last bits say.
    rho, variance = np.unravel_index(np.round(criteria, 6).argmin(), (len(correlations), len(PROCESS_VARIANCES)))
    return np.diag(variances) + PROCESS_VARIANCES[variance] * correlations[rho] ** lags


def slope_contrast(years: Floats, weights: Floats) -> Floats:
    """Its product with a series is the weighted slope."""
    centred = years - np.average(years, weights=weights)
    return weights * centred / (weights @ centred**2)


def widening_for_runs(rows: Sequence[IndexRow]) -> float:
    """How many times wider a slope's interval is for allowing that neighbouring years depart from the line together."""
    years, index, cv = np.array([(row["year"], row["index"], row["cv"]) for row in estimated(rows)], float).T
    if len(years) < 3:
        return 1
    variances = np.log1p(np.maximum(cv, 1e-4) ** 2)
    contrast = slope_contrast(years, 1 / variances)
    with_runs = contrast @ _covariance(years, np.log(index), variances) @ contrast
    without = contrast @ _covariance(years, np.log(index), variances, np.zeros(1)) @ contrast
    return max(float(np.sqrt(with_runs / without)), 1)


def _slope(years: Floats, logs: Floats, weights: Floats) -> tuple[float, float | None, float | None]:
    """The weighted slope, and a 95% t interval that allows for sampling error and for runs of years."""
    contrast = slope_contrast(years, weights)
    slope = float(contrast @ logs)
    if len(years) < 3:
        return slope, None, None
    se = np.sqrt(contrast @ _covariance(years, logs, 1 / weights) @ contrast)
    margin = float(special.stdtrit(len(years) - 2, 0.975) * se)
    return slope, slope - margin, slope + margin


def trend(years: Floats, values: Floats, weights: Floats) -> Trend:
    """`weights` are the inverse sampling variances of ln `values`."""
    logs = np.log(values)
    r = float((logs[-1] - logs[0]) / (years[-1] - years[0]))
    margin = float(1.96 * np.std(np.diff(logs) / np.diff(years)) / np.sqrt(len(years)))
    slope, lower, upper = _slope(years, logs, weights)
    # One ratio has no spread, and an interval of width zero would mislead.
    has_spread = len(years) > 2
    return Trend(
        first_year=int(years[0]),
        last_year=int(years[-1]),
        years=len(years),
        percent_change=float(100 * (values[-1] / values[0] - 1)),
        r=r,
        r_lower=r - margin if has_spread else None,
        r_upper=r + margin if has_spread else None,
        slope=slope,
        slope_lower=lower,
        slope_upper=upper,
    )


def direction_of(lower: float | None, upper: float | None) -> Direction:
    """What may be said in words follows the slope's interval."""
    if lower is None or upper is None:
        return "too_short"
    return "increase" if lower > 0 else "decline" if upper < 0 else "unclear"


def period_trend(rows: Sequence[IndexRow], first: int, last: int) -> PeriodTrend:
    """Both series use the estimated years and the index's weights, so that their slopes compare."""
    period = {row["year"]: row for row in rows if first <= row["year"] <= last}
    points = estimated(list(period.values()))
    if len(points) < 2:
        return PeriodTrend(period=[first, last], standardized=None, nominal=None, direction="too_short")
    years, index, cv, nominal = np.array(
        [(row["year"], row["index"], row["cv"], period[row["year"]]["nominal"]) for row in points], float
    ).T
    weights = 1 / np.log1p(np.maximum(cv, 1e-4) ** 2)
    standardized = trend(years, index, weights)
    ends_empty = any(row["treatment"] == "no_catch" for year, row in period.items() if year > years[-1])
    direction = direction_of(standardized["slope_lower"], standardized["slope_upper"])
    return PeriodTrend(
        period=[first, last],
        standardized=standardized,
        nominal=None if np.isnan(nominal).any() else trend(years, nominal, weights),
        direction="ends_without_catch" if ends_empty else direction,
    )
