"""Distributions reduced to what a plot needs. Results hold these, and never the values of single sets."""

import numpy as np
from scipy import special

from cpuebook.model.observations import Floats, Levels
from cpuebook.results.stored import Document

BOX_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
QQ_POINTS = 200
# In a confidential survey every point and box stands for at least this many sets.
SMALLEST_BIN = 5


def boxes(values: Floats, factor: Levels, confidential: bool) -> list[Document]:
    counts = np.bincount(factor.codes)
    groups = np.split(values[np.argsort(factor.codes, kind="stable")], np.cumsum(counts)[:-1])
    return [
        {
            "level": label,
            "n": len(group),
            "quantiles": None if confidential and len(group) < SMALLEST_BIN else _box(group, confidential),
        }
        for label, group in zip(factor.labels, groups, strict=True)
    ]


def _box(values: Floats, confidential: bool) -> Floats:
    quantiles = np.quantile(values, BOX_QUANTILES)
    # A sample quantile is often one set's own value.
    return np.round(quantiles, 1) if confidential else quantiles


def histogram(values: Floats, confidential: bool) -> Document:
    """In a confidential survey the tails are folded into the end bins, which hides the extremes."""
    if confidential:
        ordered, tail = np.sort(values), min(SMALLEST_BIN - 1, (len(values) - 1) // 2)
        low, high = np.floor(ordered[tail] * 2) / 2, np.ceil(ordered[-1 - tail] * 2) / 2
        values = np.clip(values, low, high)
    bins = int(np.clip(np.sqrt(len(values)), 5, 30))
    counts, edges = np.histogram(values, bins, range=(low, high) if confidential else None)
    return {"edges": edges, "counts": counts}


def normal_quantiles(values: Floats, confidential: bool) -> Document:
    """A Q-Q plot's points, spaced evenly along the normal axis, or else the means of bins of sets."""
    n = len(values)
    observed, expected = np.sort(values), special.ndtri((np.arange(n) + 0.5) / n)
    if confidential:
        bins = np.array_split(np.arange(n), min(n // SMALLEST_BIN, QQ_POINTS)) if n >= SMALLEST_BIN else []
        return {"normal": [expected[b].mean() for b in bins], "observed": [observed[b].mean() for b in bins]}
    spaced = np.searchsorted(expected, np.linspace(expected[0], expected[-1], QQ_POINTS))
    shown = np.arange(n) if n <= QQ_POINTS else np.unique(np.minimum(spaced, n - 1))
    return {"normal": expected[shown], "observed": observed[shown]}


def shape(values: Floats) -> Document:
    standard = (values - values.mean()) / values.std()
    squares = standard * standard
    return {"skewness": np.mean(squares * standard), "excess_kurtosis": np.mean(squares * squares) - 3}
