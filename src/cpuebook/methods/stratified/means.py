"""The stratified estimator of each year's total, on plain arrays."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from cpuebook.model.observations import Floats, Ints, Levels


@dataclass(frozen=True)
class StratifiedYear:
    total: float
    variance: float
    """Of the total."""
    area: float
    """Of the strata that have a set."""
    unsampled: Ints
    """The strata with no set, which are in neither sum."""
    single: Ints
    """The strata with one set, which add no variance."""

    @property
    def mean(self) -> float:
        return self.total / self.area

    @property
    def cv(self) -> float | None:
        """None if the sets show no variance, since a CV of zero would claim a census."""
        cv = sqrt(self.variance) / self.total if self.total else 0.0
        return cv if cv > 1e-12 else None


def stratified_years(cpue: Floats, years: Levels, strata: Ints, areas: Floats) -> dict[int, StratifiedYear]:
    """`strata` holds each set's position in `areas`."""
    cells, shape = years.codes * len(areas) + strata, (len(years.labels), len(areas))

    def sums(values: Floats | None = None) -> Floats:
        return np.bincount(cells, values, minlength=shape[0] * shape[1]).reshape(shape).astype(float)

    sets = sums()
    means = sums(cpue) / np.maximum(sets, 1)
    variances_of_means = sums((cpue - means.ravel()[cells]) ** 2) / np.maximum(sets * (sets - 1), 1)
    return {
        int(year): StratifiedYear(
            total=float(areas @ mean),
            variance=float(areas**2 @ variance),
            area=float(areas[n > 0].sum()),
            unsampled=np.flatnonzero(n == 0),
            single=np.flatnonzero(n == 1),
        )
        for year, n, mean, variance in zip(years.labels, sets, means, variances_of_means, strict=True)
    }
