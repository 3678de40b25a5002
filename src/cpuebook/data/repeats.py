"""Rows that repeat an earlier row, told apart from rows that are alike by chance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cpuebook.data.cells import Codes, Mask

PASTED_RUN = 10
MARGIN = 3
"""How far the expected repeats are raised, for what the columns have in common."""
SIGNIFICANCE = 0.005
MOST_COPIES = 4
"""With more to a row on average, the columns do not tell rows apart, as in a list of hooks."""


def repeated_rows(columns: Sequence[Codes], rows_are_unique: bool) -> Mask:
    """`columns` holds each column's codes. None is marked if chance explains them, unless `rows_are_unique`."""
    rows = np.zeros(len(columns[0]), np.uint64)
    for number, codes in enumerate(columns):
        rows += _hashes(codes, number)
    kinds = pd.factorize(rows)[0]
    repeated = np.diff(np.maximum.accumulate(kinds), prepend=-1) == 0
    if rows_are_unique or not repeated.any():
        return repeated
    from scipy.special import pdtrc  # Slow to import, and seldom needed.

    copies, equal = np.bincount(kinds), _pairs(kinds)
    times = np.gcd.reduce(copies)
    if len(copies) >= 2 * PASTED_RUN and 1 < times <= MOST_COPIES and np.median(copies) == times:
        return repeated
    if len(kinds) > MOST_COPIES * len(copies):
        return np.zeros(len(kinds), bool)
    if pdtrc(equal - 1, MARGIN * _pairs_by_chance(columns, rows, equal)) < SIGNIFICANCE:
        return repeated
    return _pasted(kinds, repeated)


def _hashes(codes: Codes, column: int) -> NDArray[np.uint64]:
    """They are summed, so that a column can be taken out of a row again."""
    return np.random.default_rng(column).integers(2**64, size=int(codes.max(initial=0)) + 1, dtype=np.uint64)[codes]


def _pairs(kinds: Codes) -> float:
    return _pairs_of(np.bincount(kinds))


def _pairs_of(counts: Codes) -> float:
    return float(counts.astype(float) @ (counts - 1) / 2)


def _pairs_by_chance(columns: Sequence[Codes], rows: NDArray[np.uint64], equal: float) -> float:
    """Where rows are equal by chance, many more differ in just one column, such as the catch."""
    unequal = len(rows) * (len(rows) - 1) / 2 - equal
    if not unequal:
        return equal
    agreements = [(_pairs(codes) - equal) / unequal for codes in columns]
    estimates = [unequal * float(np.prod(agreements))]
    for number, (codes, agreement) in enumerate(zip(columns, agreements, strict=True)):
        if 0 < agreement < 1:
            nearly = _pairs_of(np.unique(rows - _hashes(codes, number), return_counts=True)[1]) - equal
            estimates.append(nearly * agreement / (1 - agreement))
    return max(estimates)


def _pasted(kinds: Codes, repeated: Mask) -> Mask:
    """Runs of repeats in which many different rows come in the same order as before."""
    if len(kinds) < PASTED_RUN:
        return np.zeros(len(kinds), bool)
    starts = np.flatnonzero(sliding_window_view(repeated, PASTED_RUN).all(axis=1))
    if not len(starts):
        return np.zeros(len(kinds), bool)
    runs = sliding_window_view(kinds, PASTED_RUN)
    hashes = np.zeros(len(runs), np.uint64)
    for lag in range(PASTED_RUN):
        hashes += _hashes(runs[:, lag], lag)
    starts = starts[pd.Series(hashes).duplicated().to_numpy()[starts]]
    varied = (np.diff(np.sort(runs[starts], axis=1), axis=1) != 0).sum(axis=1) >= 0.7 * PASTED_RUN
    pasted = np.zeros(len(kinds), bool)
    pasted[starts[varied, None] + np.arange(PASTED_RUN)] = True
    return pasted & repeated
