"""Conn's model given its process errors, when it is Gaussian.

The prior means, ln 100 of abundance and ln 0.01 of catchability, cancel in every observation, and the index is
divided by its mean. So both are taken as zero here.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import RandomState

from cpuebook.model.observations import Floats, Mask

ABUNDANCE_VARIANCE = 1.0
CATCHABILITY_VARIANCE = 0.5
LARGEST_PROCESS_SD = 5.0


@dataclass(frozen=True)
class LogIndices:
    """By series, then year."""

    observed: Mask
    values: Floats
    """The logarithm of each index over its series' mean. Zero where there is none."""
    sampling_variance: Floats
    """Infinite where there is no index, which then has no weight."""

    @classmethod
    def of(cls, index: Floats, cv: Floats) -> Self:
        """`index` is NaN in the years that a series lacks."""
        observed = ~np.isnan(index)
        values = np.log(index / np.nanmean(index, axis=1, keepdims=True))
        return cls(observed, np.where(observed, values, 0.0), np.where(observed, np.log1p(cv**2), np.inf))


class GivenProcessErrors:
    """The posterior of abundance and catchability, for each row of process SDs."""

    def __init__(self, indices: LogIndices, process_sd: Floats) -> None:
        self.indices = indices
        self.weights = 1 / (indices.sampling_variance + process_sd[:, :, None] ** 2)
        weighted = self.weights * indices.values
        self.year_precision = 1 / ABUNDANCE_VARIANCE + self.weights.sum(axis=1)
        self.year_total = weighted.sum(axis=1)
        self.shares = self.weights / self.year_precision[:, None, :]

        # Years are independent given catchability, so eliminating them leaves one equation for each series.
        precision = -self.shares @ self.weights.mT
        series = np.arange(len(indices.values))
        precision[:, series, series] += 1 / CATCHABILITY_VARIANCE + self.weights.sum(axis=2)
        self._root = np.linalg.cholesky(precision)
        totals = weighted.sum(axis=2, keepdims=True) - self.shares @ self.year_total[:, :, None]
        self._whitened_mean = np.linalg.solve(self._root, totals)

    def log_likelihood(self) -> Floats:
        """Of the process SDs, but for a constant."""
        log_determinant = (
            np.log(self.year_precision).sum(axis=1)
            + 2 * np.log(np.diagonal(self._root, axis1=1, axis2=2)).sum(axis=1)
            - np.log(self.weights[:, self.indices.observed]).sum(axis=1)
        )
        squares = (
            (self.weights * self.indices.values**2).sum(axis=(1, 2))
            - (self.year_total**2 / self.year_precision).sum(axis=1)
            - (self._whitened_mean**2).sum(axis=(1, 2))
        )
        return -(log_determinant + squares) / 2

    def draw_catchability(self, random: RandomState, draws: int) -> Floats:
        """By row, series and draw."""
        noise = random.standard_normal((*self._root.shape[:2], draws))
        return np.asarray(np.linalg.solve(self._root.mT, self._whitened_mean + noise), float)

    def draw_abundance(self, random: RandomState, draws: int) -> Floats:
        """On the log scale, by row, year and draw."""
        precision = self.year_precision[:, :, None]
        mean = self.year_total[:, :, None] / precision - self.shares.mT @ self.draw_catchability(random, draws)
        return mean + random.standard_normal(mean.shape) / np.sqrt(precision)
