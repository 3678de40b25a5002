"""Catches with variance scale μ^power: the sum of a Poisson number of gamma pieces (Dunn and Smyth 2005)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import exp, log
from typing import Any, Self

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.families.base import LOG_SCALE_BOUNDS, Derivatives, Family, Sensitivity
from cpuebook.model.observations import Floats, Ints

LOWEST_POWER, HIGHEST_POWER = 1.01, 1.99
POWER_STEP = 0.1
# Terms of a series are left out once they are this far below the largest, on the log scale.
NEGLIGIBLE = 34.0
SETS_AT_ONCE = 4096
MOST_TERMS = 2000


@dataclass(frozen=True)
class _Series:
    """For each of some sets, the numbers of pieces that matter, laid end to end."""

    rows: slice
    pieces: Floats
    lengths: Ints
    stride: Floats

    def spread(self, values: Floats) -> Floats:
        return np.repeat(values[self.rows], self.lengths)

    def reduce(self, terms: Floats, how: np.ufunc = np.add) -> Floats:
        return how.reduceat(terms, np.cumsum(self.lengths) - self.lengths)

    def of_pieces(self, function: Callable[[Floats], Floats]) -> Floats:
        most = self.pieces.max()
        if most > len(self.pieces):
            return function(self.pieces)
        return function(np.arange(1, most + 1))[self.pieces.astype(np.intp) - 1]


def _series(fewest: Floats, most: Floats, shape: float, reach: float) -> Iterator[_Series]:
    """Series whose largest terms lie between `fewest` and `most` pieces."""
    first = np.maximum(np.floor(fewest - np.sqrt(2 * reach * fewest)), 1)
    last = np.ceil(most + reach / 3 + np.sqrt(reach**2 / 9 + 2 * reach * most)) + 1
    # A wide bell is summed to full precision from every few terms.
    stride = np.where(first > 1, np.floor(np.sqrt(fewest / (1 + shape)) / 1.5), 1)
    stride = np.maximum(stride, np.ceil((last - first) / MOST_TERMS))
    lengths = ((last - first) // stride).astype(np.int64) + 1
    for start in range(0, len(first), SETS_AT_ONCE):
        rows = slice(start, start + SETS_AT_ONCE)
        own = lengths[rows]
        places = np.arange(own.sum()) - np.repeat(np.cumsum(own) - own, own)
        yield _Series(rows, np.repeat(first[rows], own) + places * np.repeat(stride[rows], own), own, stride[rows])


class Tweedie(Family):
    """The working parameters are the power, in steps from its lowest value, and ln scale."""

    name = "tweedie"
    label = "Tweedie"
    in_mgcv = "tw()"
    in_glmmtmb = "glmmTMB::tweedie()"
    bounds = ((0.0, (HIGHEST_POWER - LOWEST_POWER) / POWER_STEP), LOG_SCALE_BOUNDS)
    degeneracy = f"its power fell to the limit of {LOWEST_POWER}, where the density spikes at evenly spaced catches"

    @classmethod
    def guess(cls, y: Floats, eta: Floats) -> Self:
        root = np.exp(eta / 2)
        deviance = 4 * np.mean((np.sqrt(y) - root) ** 2 / root)
        return cls(((1.5 - LOWEST_POWER) / POWER_STEP, log(max(deviance, 1e-6))))

    @property
    def power(self) -> float:
        return LOWEST_POWER + POWER_STEP * self.working[0]

    @property
    def scale(self) -> float:
        return exp(self.working[1])

    @property
    def shape(self) -> float:
        """Of one gamma piece."""
        return (2 - self.power) / (self.power - 1)

    @property
    def parameters(self) -> dict[str, float]:
        return {"power": self.power, "scale": self.scale}

    @property
    def is_degenerate(self) -> bool:
        return self.working[0] == 0

    def _pulls(self, y: Floats, eta: Floats) -> tuple[Floats, Floats]:
        """The score is the first less the second."""
        factor = np.exp((1 - self.power) * eta) / self.scale
        return y * factor, np.exp(eta) * factor

    def _pieces(self, amount: Floats) -> Floats:
        """The expected number of pieces at that mean, and the likeliest number in that catch."""
        return amount ** (2 - self.power) / (self.scale * (2 - self.power))

    def kernel(self, y: Floats, eta: Floats) -> Floats:
        up, down = self._pulls(y, eta)
        return up / (1 - self.power) - down / (2 - self.power)

    def _sum_series(self, y: Floats) -> tuple[Floats, Floats]:
        """For distinct positive catches: the normalizer, and its derivatives in the power and in ln scale."""
        power, shape, likeliest = self.power, self.shape, self._pieces(y)
        log_size = np.log(y / (self.scale * (power - 1)))
        per_piece = shape * log_size - log(self.scale * (2 - power))
        logs, count, digammas = np.empty((3, len(y)))
        for series in _series(likeliest, likeliest, shape, NEGLIGIBLE / (1 + shape)):
            terms = series.pieces * series.spread(per_piece)
            terms -= series.of_pieces(lambda j: special.gammaln(j + 1) + special.gammaln(j * shape))
            largest = series.reduce(terms, np.maximum)
            terms = np.exp(terms - np.repeat(largest, series.lengths))
            total = series.reduce(terms)
            logs[series.rows] = largest + np.log(total * series.stride)
            terms *= series.pieces
            count[series.rows] = series.reduce(terms) / total
            digammas[series.rows] = (
                series.reduce(terms * series.of_pieces(lambda j: special.digamma(j * shape))) / total
            )
        in_power = (digammas - count * log_size) / (power - 1) ** 2 + count * (1 / (2 - power) - shape / (power - 1))
        return logs - np.log(y), np.array([in_power, -(1 + shape) * count])

    def normalizer(self, y: Floats) -> Floats:
        result = np.zeros_like(y)
        values, which = np.unique(y[y > 0], return_inverse=True)
        result[y > 0] = self._sum_series(values)[0][which]
        return result

    def derivatives(self, y: Floats, eta: Floats) -> Derivatives:
        up, down = self._pulls(y, eta)
        a, b = self.power - 1, 2 - self.power
        return Derivatives(up - down, a * up + b * down, b * b * down - a * a * up)

    def sensitivity(self, y: Floats, eta: Floats) -> Sensitivity:
        up, down = self._pulls(y, eta)
        a, b = self.power - 1, 2 - self.power
        score, weight, minus_kernel = up - down, a * up + b * down, up / a + down / b
        values, counts = np.unique(y[y > 0], return_counts=True)
        total = self._sum_series(values)[1] @ counts
        total += [eta @ minus_kernel + up.sum() / a**2 - down.sum() / b**2, minus_kernel.sum()]
        return Sensitivity(
            total * [POWER_STEP, 1],
            np.array([-POWER_STEP * eta * score, -score]),
            np.array([POWER_STEP * (score - eta * weight), -weight]),
        )

    def in_statsmodels(self, families: Any, y: Floats) -> tuple[Any, Floats, float]:
        return families.Tweedie(var_power=self.power), y, self.scale

    def tail(self, q: Floats, eta: Floats, upper: bool) -> Floats:
        empty = self.log_empty(eta)
        result, caught = -np.expm1(empty) if upper else np.exp(empty), q > 0
        q, eta, rate = q[caught], eta[caught], -empty[caught]
        reduced = q / (self.scale * (self.power - 1) * np.exp((self.power - 1) * eta))
        likeliest, sums = self._pieces(q), np.empty_like(q)
        for series in _series(np.minimum(rate, likeliest), np.maximum(rate, likeliest), self.shape, NEGLIGIBLE):
            log_chance = series.pieces * series.spread(np.log(rate)) - series.spread(rate)
            chance = np.exp(log_chance - series.of_pieces(lambda j: special.gammaln(j + 1)))
            gamma = (special.gammaincc if upper else special.gammainc)(
                series.pieces * self.shape, series.spread(reduced)
            )
            sums[series.rows] = series.reduce(chance * gamma) * series.stride
        result[caught] = sums if upper else sums + result[caught]
        return result

    def log_empty(self, eta: Floats) -> Floats:
        return -self._pieces(np.exp(eta))
