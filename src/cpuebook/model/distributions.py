"""Distributions reduced to what a plot needs. Results hold these, and never the values of single sets."""

import numpy as np
from scipy import special

from cpuebook.model.observations import Floats, Levels, Observations
from cpuebook.model.privacy import SMALLEST_BIN, Privacy
from cpuebook.result_types.sets import Box, Histogram, NormalQuantiles

BOX_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
QQ_POINTS = 200


def boxes(values: Floats, factor: Levels, sets: Observations, privacy: Privacy) -> list[Box]:
    """`values` and `factor` are those of `sets`."""
    counts = np.bincount(factor.codes)
    groups = np.split(values[np.argsort(factor.codes, kind="stable")], np.cumsum(counts)[:-1])
    return [
        Box(level=label, n=len(group), quantiles=_box(group, privacy) if shown else None)
        for label, group, shown in zip(
            factor.labels, groups, privacy.shown(sets, factor.codes, len(counts)), strict=True
        )
    ]


def _box(values: Floats, privacy: Privacy) -> list[float]:
    quantiles = np.quantile(values, BOX_QUANTILES)
    # A sample quantile is often one set's own value.
    return (np.round(quantiles, 1) if privacy.confidential else quantiles).tolist()


def histogram(values: Floats, privacy: Privacy) -> Histogram:
    """In a confidential survey the tails are folded into the end bins, which hides the extremes."""
    ends = None
    if privacy.confidential:
        ordered, tail = np.sort(values), min(SMALLEST_BIN - 1, (len(values) - 1) // 2)
        ends = np.floor(ordered[tail] * 2) / 2, np.ceil(ordered[-1 - tail] * 2) / 2
        values = np.clip(values, *ends)
    counts, edges = np.histogram(values, int(np.clip(np.sqrt(len(values)), 5, 30)), range=ends)
    return Histogram(edges=edges.tolist(), counts=counts.tolist())


def normal_quantiles(values: Floats, privacy: Privacy) -> NormalQuantiles:
    """A Q-Q plot's points, spaced evenly along the normal axis, or else the means of bins of sets."""
    n = len(values)
    observed, expected = np.sort(values), special.ndtri((np.arange(n) + 0.5) / n)
    if privacy.confidential:
        bins = np.array_split(np.arange(n), min(n // SMALLEST_BIN, QQ_POINTS)) if n >= SMALLEST_BIN else []
        return NormalQuantiles(normal=[expected[b].mean() for b in bins], observed=[observed[b].mean() for b in bins])
    spaced = np.searchsorted(expected, np.linspace(expected[0], expected[-1], QQ_POINTS))
    shown = np.arange(n) if n <= QQ_POINTS else np.unique(np.minimum(spaced, n - 1))
    return NormalQuantiles(normal=expected[shown].tolist(), observed=observed[shown].tolist())


def skewness_and_kurtosis(values: Floats) -> tuple[float, float]:
    """The kurtosis is the excess over the normal's."""
    if not values.any():
        return 0.0, 0.0
    standard = (values - values.mean()) / values.std()
    squares = standard * standard
    return float(np.mean(squares * standard)), float(np.mean(squares * squares)) - 3
