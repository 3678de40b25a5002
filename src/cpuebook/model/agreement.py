"""How well two yearly series agree."""

from collections.abc import Mapping

import numpy as np

YEARS_FOR_CORRELATION = 5


def correlation(one: Mapping[int, float], other: Mapping[int, float]) -> float | None:
    """Pearson's, over the years that both have. None if those are too few, or if either is constant over them."""
    values = np.array([(value, other[year]) for year, value in one.items() if year in other]).T
    if values.size < 2 * YEARS_FOR_CORRELATION or (np.ptp(values, axis=1) <= 1e-9 * values.max(axis=1)).any():
        return None
    return float(np.corrcoef(values)[0, 1])
