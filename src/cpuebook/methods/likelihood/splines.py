"""Cubic regression splines (Wood 2017, section 5.3), as columns whose penalty is the identity."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cpuebook.model.observations import Floats

FEWEST_KNOTS = 3


@dataclass(frozen=True, eq=False)
class Spline:
    """The functions that bend. A line or a constant is left to other columns."""

    knots: Floats
    is_cyclic: bool
    heights: Floats
    """Of each function at each knot."""
    bends: Floats
    """Their second derivatives there, with the knots' range as the unit."""

    @classmethod
    def of(cls, x: Floats, count: int, cycle: tuple[float, float] | None) -> Self | None:
        distinct = np.unique(x)
        count = min(count, len(distinct))
        if count < FEWEST_KNOTS:
            return None
        knots = np.linspace(*cycle, count + 1) if cycle else np.quantile(distinct, np.linspace(0, 1, count))
        bends, penalty = _bends_and_penalty(np.diff(knots) / np.ptp(knots), count)
        roughness, shapes = np.linalg.eigh(penalty)
        smooth = 1 if cycle else 2
        heights = shapes[:, smooth:] / np.sqrt(roughness[smooth:])
        around = np.arange(len(knots)) % count
        spline = cls(knots, bool(cycle), heights[around], (bends @ heights)[around])
        # Taking out what a line explains changes no penalty, and keeps the columns well conditioned.
        line = np.vander((x - knots[0]) / np.ptp(knots), smooth)
        explained = np.linalg.lstsq(line, spline.values(x), rcond=None)[0]
        return replace(
            spline, heights=spline.heights - np.vander((knots - knots[0]) / np.ptp(knots), smooth) @ explained
        )

    @property
    def width(self) -> int:
        return self.heights.shape[1]

    def values(self, x: Floats) -> Floats:
        span = np.ptp(self.knots)
        knots, x = (self.knots - self.knots[0]) / span, (x - self.knots[0]) / span
        if self.is_cyclic:
            x = x % 1
        left = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
        gap = np.diff(knots)[left][:, None]
        along = (x - knots[left])[:, None] / gap
        result = np.zeros((len(x), self.width))
        for knot, share in ((left, 1 - along), (left + 1, along)):
            # Beyond the end knots, where the bend is zero, only the straight part of the cubic goes on.
            cubic = np.maximum(share, 0) ** 3 - share
            result += share * self.heights[knot] + gap**2 / 6 * cubic * self.bends[knot]
        return result


def _bends_and_penalty(gaps: Floats, count: int) -> tuple[Floats, Floats]:
    """From the heights at `count` knots to the second derivatives there, and to the integral of their square."""
    differences, overlaps = np.zeros((2, count, count))
    for left, gap in enumerate(gaps):
        ends = np.ix_(*[[left, (left + 1) % count]] * 2)
        differences[ends] += np.array([[-1, 1], [1, -1]]) / gap
        overlaps[ends] += np.array([[2, 1], [1, 2]]) * gap / 6
    inner = slice(None) if len(gaps) == count else slice(1, -1)
    bends = np.zeros((count, count))
    bends[inner] = np.linalg.solve(overlaps[inner, inner], differences[inner])
    return bends, differences.T @ bends
