"""The course of an index beyond its one slope: its phases and its recent level."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise
from math import log
from statistics import fmean

import numpy as np
from scipy import special

from cpuebook.model.index import estimated
from cpuebook.model.trend import period_trend
from cpuebook.result_types.index import Direction, EstimatedRow, IndexResult, IndexRow, PeriodTrend, Trend

RECENT_YEARS = 5
NEAR_THE_MEAN = 0.05
ONE_YEARS_LIFT = 1.5
LAST_FEW = 3
FEWEST_FOR_PHASES = 9
SHORTEST_PHASE = 3
"""In steps from one estimate to the next."""
BEND_ALPHA = 0.01
SMALLEST_PHASE_CHANGE = log(1.2)
WIDEST_QUOTED_INTERVAL = log(2)


@dataclass(frozen=True)
class Phase:
    first: int
    last: int
    direction: Direction


@dataclass(frozen=True)
class Recent:
    first: int
    last: int
    ratio: float
    """To the mean of all years."""
    outlier: int | None
    """The year without which the ratio would be far lower."""


def can_quote(trend: Trend) -> bool:
    """A rate whose own limits are more than twofold apart says nothing."""
    lower, upper = trend["slope_lower"], trend["slope_upper"]
    return lower is not None and upper is not None and upper - lower < WIDEST_QUOTED_INTERVAL


def phases(result: IndexResult) -> tuple[Phase, ...]:
    """Empty unless a line with one or two bends fits clearly better than a straight one."""
    if result["trends"][0]["direction"] == "ends_without_catch":
        return ()
    return _phases(tuple((row["year"], row["index"], row["cv"]) for row in estimated(result["index"])))


def is_told_by_phases(result: IndexResult) -> bool:
    """Whether one slope would mislead: the index both rose and fell, or moved only in a phase that the slope misses."""
    directions = {phase.direction for phase in phases(result)} - {"unclear"}
    return bool(directions - {result["trends"][0]["direction"]})


@dataclass(frozen=True)
class _BrokenLine:
    corners: tuple[int, ...]
    """Positions in the series, its two ends among them."""
    heights: np.ndarray
    covariance: np.ndarray
    squares: float
    df: int

    @property
    def scale(self) -> float:
        """Points that line up by chance are still no better than their CVs."""
        return max(self.squares / self.df, 1)

    def beats(self, simpler: "_BrokenLine") -> bool:
        gained = simpler.df - self.df
        ratio = (simpler.squares - self.squares) / gained / self.scale
        return bool(ratio > special.fdtri(gained, self.df, 1 - BEND_ALPHA))


@lru_cache(maxsize=256)
def _phases(points: tuple[tuple[int, float, float], ...]) -> tuple[Phase, ...]:
    if len(points) < FEWEST_FOR_PHASES:
        return ()
    years, index, cv = np.array(points).T
    logs, roots = np.log(index), np.log1p(np.maximum(cv, 1e-4) ** 2) ** -0.5

    def fitted(corners: tuple[int, ...]) -> _BrokenLine:
        x = np.column_stack([np.interp(years, years[list(corners)], one) * roots for one in np.eye(len(corners))])
        covariance = np.linalg.inv(x.T @ x)
        heights = covariance @ x.T @ (logs * roots)
        # A bend costs two degrees of freedom: its year and its height.
        df = len(years) - 2 * len(corners) + 2
        return _BrokenLine(corners, heights, covariance, float(np.sum((logs * roots - x @ heights) ** 2)), df)

    end = len(years) - 1
    best = fitted((0, end))
    for bends in (1, 2):
        choices = [(0, *inner, end) for inner in combinations(range(1, end), bends)]
        lines = [fitted(corners) for corners in choices if min(np.diff(corners)) >= SHORTEST_PHASE]
        if lines and (line := min(lines, key=lambda line: round(line.squares, 6))).beats(best):
            best = line

    found: list[Phase] = []
    for number, (start, stop) in enumerate(pairwise(best.corners)):
        contrast = np.diff(np.eye(len(best.corners)), axis=0)[number]
        change, se = contrast @ best.heights, np.sqrt(best.scale * contrast @ best.covariance @ contrast)
        is_clear = abs(change) > max(special.stdtrit(best.df, 0.975) * se, SMALLEST_PHASE_CHANGE)
        direction: Direction = "unclear"
        # The reader will hold the words against the two estimates in the table.
        if is_clear and change * (logs[stop] - logs[start]) > 0:
            direction = "increase" if change > 0 else "decline"
        first = found.pop().first if found and found[-1].direction == direction else int(years[start])
        found.append(Phase(first, int(years[stop]), direction))
    return tuple(found) if len(found) > 1 else ()


def without_last_few(result: IndexResult) -> PeriodTrend | None:
    """The trend of the earlier years, if leaving out the last few takes away the verdict and half of the slope."""
    return _weaker_trend(result, 0, -1 - LAST_FEW, most_share=0.5)


def without_first_few(result: IndexResult) -> PeriodTrend | None:
    """The trend of the later years, if leaving out the first few takes away the verdict and a third of the slope."""
    return _weaker_trend(result, max(LAST_FEW, len(estimated(result["index"])) // 8), -1, most_share=2 / 3)


def _weaker_trend(result: IndexResult, first: int, last: int, most_share: float) -> PeriodTrend | None:
    """`first` and `last` are positions among the estimates."""
    whole, rows = result["trends"][0], estimated(result["index"])
    if whole["direction"] not in ("increase", "decline") or len(rows) < LAST_FEW + 5:
        return None
    part = period_trend(result["index"], rows[first]["year"], rows[last]["year"])
    assert whole["standardized"] and part["standardized"]
    share = part["standardized"]["slope"] / whole["standardized"]["slope"]
    return part if part["direction"] != whole["direction"] and share < most_share else None


def lone_step(result: IndexResult) -> tuple[EstimatedRow, EstimatedRow] | None:
    """Two successive estimates between which the level changes at once, by far more than at any other time."""
    rows = estimated(result["index"])
    if len(rows) < FEWEST_FOR_PHASES:
        return None
    logs = np.log([row["index"] for row in rows])
    steps = np.diff(logs)
    second, at = np.argsort(np.abs(steps))[-2:]
    before, after = logs[: at + 1][-LAST_FEW:], logs[at + 1 :][:LAST_FEW]
    lasts = min(len(before), len(after)) == LAST_FEW and (after.mean() - before.mean()) / (steps[at] or 1) > 0.7
    is_clear = abs(steps[at]) > max(1.5 * abs(steps[second]), 4 * np.hypot(rows[at]["cv"], rows[at + 1]["cv"]))
    return (rows[at], rows[at + 1]) if lasts and is_clear else None


def recent_level(rows: Sequence[IndexRow]) -> Recent | None:
    """None if the series is short, or if a recent year had no catch and no value, which a mean would pass over."""
    values = {row["year"]: row["index"] for row in rows if row["index"] is not None}
    start = max(values) - RECENT_YEARS + 1
    recent = [year for year in values if year >= start]
    has_empty = any(row["treatment"] == "no_catch" and row["index"] is None and row["year"] >= start for row in rows)
    if has_empty or len(recent) < 2 or len(values) - len(recent) < 3:
        return None

    def ratio(without: int | None = None) -> float:
        kept = {year: value for year, value in values.items() if year != without}
        return fmean(kept[year] for year in recent if year in kept) / (fmean(kept.values()) or 1)

    highest = max(recent, key=values.__getitem__)
    rests_on_one = ratio() >= 1 - NEAR_THE_MEAN and ratio() > ONE_YEARS_LIFT * ratio(without=highest)
    return Recent(recent[0], recent[-1], ratio(), highest if rests_on_one else None)
