"""Links and error distributions, on cells.

They follow R's `family` objects, clipping included. statsmodels has the same, but importing it would
take longer than a whole fit, and it could not then serve as an independent second opinion.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from math import exp, sqrt
from typing import ClassVar

import numpy as np
from scipy import special

from cpuebook.methods.classic.cells import CellSums
from cpuebook.model.fit import RESIDUAL_SEED, Departures
from cpuebook.model.observations import Floats, Observations, cross

EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Link:
    name: str
    apply: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]
    """d mu / d eta."""


def _exp(eta: Floats) -> Floats:
    return np.exp(np.clip(eta, -300, 300))


def _expit(eta: Floats) -> Floats:
    return special.expit(np.clip(eta, -30, 30))


LINKS = {
    link.name: link
    for link in (
        Link("identity", lambda mu: mu, lambda eta: eta, np.ones_like),
        Link("log", np.log, _exp, _exp),
        Link("logit", special.logit, _expit, lambda eta: _expit(eta) * _expit(-eta)),
        Link(
            "cloglog",
            lambda mu: np.log(-np.log1p(-mu)),
            lambda eta: np.clip(-np.expm1(-_exp(eta)), EPSILON, 1 - EPSILON),
            lambda eta: np.maximum(_exp(eta - _exp(eta)), EPSILON),
        ),
    )
}


@dataclass(frozen=True)
class Estimate:
    value: float
    se: float


@dataclass(frozen=True)
class Family(ABC):
    """All that a distribution knows. The defaults suit one of positive rates with a log link."""

    link: Link
    name: ClassVar[str]
    title: ClassVar[str]
    """Its name in a sentence."""
    in_statsmodels: ClassVar[str]
    is_linear: ClassVar[bool] = False
    """Whether one least-squares step fits it."""

    def transform(self, cpue: Floats) -> Floats:
        """The response that is modelled."""
        return cpue

    @abstractmethod
    def variance(self, mu: Floats) -> Floats: ...

    @abstractmethod
    def deviance(self, cells: CellSums, mu: Floats) -> float:
        """The deviance of the sets, not of the cells."""

    @abstractmethod
    def log_likelihood(self, cells: CellSums, deviance: float) -> float | None:
        """Maximized over the scale too."""

    def admits(self, mu: Floats) -> bool:
        return bool(np.isfinite(mu).all())

    def is_on_boundary(self, mu: Floats) -> bool:
        """There no standard error is valid."""
        return False

    def fits_exactly(self, cells: CellSums, mu: Floats) -> bool:
        """Whether every set is within rounding of its mean, as when a species is caught one at a time."""
        squares = cells.squares + cells.n * (cells.mean - mu) ** 2
        return bool(np.sum(squares if self.is_linear else squares / mu**2) < 1e-13 * cells.sets)

    def pearson(self, cells: CellSums, mu: Floats) -> float:
        return float(np.sum((cells.squares + cells.n * (cells.mean - mu) ** 2) / self.variance(mu)))

    def scoring(self, cells: CellSums, eta: Floats) -> tuple[Floats, Floats]:
        """The weights and the response of the next step."""
        mu, slope = self.link.inverse(eta), self.link.slope(eta)
        return cells.n * slope**2 / self.variance(mu), (cells.mean - mu) / slope

    def chisq(self, drop: float, deviance: float, scale: float, sets: int) -> float:
        """The statistic of a `drop` to `deviance`, in a model whose test is divided by `scale`."""
        return drop / scale

    def residuals(self, sets: Observations, mu: Floats, scale: float) -> Floats:
        """Standard normal if the model is right (Dunn and Smyth 1996).

        A model that states only a mean and a variance gets the gamma that has those two.
        """
        shape = mu**2 / (scale * self.variance(mu))
        return _normal_quantiles(special.gammainc(shape, sets.y * shape / mu))

    def departures(self, y: Floats, mu: Floats, year_effect: Floats) -> Departures:
        return Departures(year_effect, y / mu, are_ratios=True)

    def mean(self, eta: float, v: float, scale: float, df: int) -> Estimate | None:
        """From a least-squares mean `eta` with variance `v`."""
        at = np.array([eta])
        return Estimate(float(self.link.inverse(at)[0]), float(self.link.slope(at)[0]) * sqrt(v))


def _normal_quantiles(below: Floats) -> Floats:
    return special.ndtri(np.clip(below, 1e-15, 1 - 1e-15))


def _twice(units: Floats) -> float:
    return max(2 * float(units.sum()), 0.0)


class Binomial(Family):
    name, title, in_statsmodels = "binomial", "binomial", "Binomial"

    def variance(self, mu: Floats) -> Floats:
        return mu * (1 - mu)

    def deviance(self, cells: CellSums, mu: Floats) -> float:
        return _twice(-cells.n * (cells.mean * np.log(mu) + (1 - cells.mean) * np.log1p(-mu)))

    def log_likelihood(self, cells: CellSums, deviance: float) -> float:
        return -deviance / 2

    def admits(self, mu: Floats) -> bool:
        return super().admits(mu) and mu.max() < 1

    def fits_exactly(self, cells: CellSums, mu: Floats) -> bool:
        return False

    def is_on_boundary(self, mu: Floats) -> bool:
        return self.link.name == "log" and mu.max() > 1 - 1e-6

    def chisq(self, drop: float, deviance: float, scale: float, sets: int) -> float:
        return drop

    def residuals(self, sets: Observations, mu: Floats, scale: float) -> Floats:
        # Draws go to the sets in a fixed order, so that the order of rows changes no summary.
        uniform, caught = np.empty(len(mu)), sets.y > 0
        order = np.argsort(2 * cross(list(sets.factors.values()), len(mu))[0] + caught, kind="stable")
        uniform[order] = np.random.RandomState(RESIDUAL_SEED).random_sample(len(mu))
        return _normal_quantiles(np.where(caught, 1 - mu * uniform, (1 - mu) * uniform))

    def departures(self, y: Floats, mu: Floats, year_effect: Floats) -> Departures:
        return Departures(self.link.inverse(year_effect), y - mu, are_ratios=False)


class Lognormal(Family):
    """The response is ln CPUE, so that this is a Gaussian family with the identity link."""

    name, title, in_statsmodels = "lognormal", "lognormal", "Gaussian"
    is_linear = True

    def transform(self, cpue: Floats) -> Floats:
        return np.log(cpue)

    def variance(self, mu: Floats) -> Floats:
        return np.ones_like(mu)

    def deviance(self, cells: CellSums, mu: Floats) -> float:
        return self.pearson(cells, mu)

    def log_likelihood(self, cells: CellSums, deviance: float) -> float | None:
        n = cells.sets
        return None if deviance < 1e-10 * n else float(-n / 2 * (np.log(2 * np.pi * deviance / n) + 1))

    def chisq(self, drop: float, deviance: float, scale: float, sets: int) -> float:
        return sets * float(np.log1p(drop / deviance))

    def residuals(self, sets: Observations, mu: Floats, scale: float) -> Floats:
        return (sets.y - mu) / np.sqrt(scale)

    def departures(self, y: Floats, mu: Floats, year_effect: Floats) -> Departures:
        return Departures(year_effect, y - mu, are_ratios=False)

    def mean(self, eta: float, v: float, scale: float, df: int) -> Estimate | None:
        """With the bias correction of Lo et al. (1992). None if that leaves no positive mean and variance."""
        if not scale:
            return Estimate(exp(eta), 0.0)
        t = (df + 1) * (scale - v) / (2 * df)
        g1, g2 = finney(t, df), finney((df + 1) * (scale - 2 * v) / df, df)
        if not (is_before_first_zero(t, df) and 0 < g1 * g1 - g2 < np.inf):
            return None
        return Estimate(exp(eta) * g1, exp(eta) * sqrt(g1 * g1 - g2))


class Gamma(Family):
    name, title, in_statsmodels = "gamma", "gamma", "Gamma"

    def variance(self, mu: Floats) -> Floats:
        return mu**2

    def deviance(self, cells: CellSums, mu: Floats) -> float:
        return _twice(cells.n * (np.log(mu) + cells.mean / mu - 1) - cells.sum_log)

    def log_likelihood(self, cells: CellSums, deviance: float) -> float | None:
        n = cells.sets
        if deviance < 1e-10 * n:
            return None
        shape = _gamma_shape(deviance / (2 * n))
        constant = n * (shape * np.log(shape) - special.gammaln(shape)) - cells.sum_log.sum()
        return float(constant - shape * (deviance / 2 + n))

    def scoring(self, cells: CellSums, eta: Floats) -> tuple[Floats, Floats]:
        # Observed information. With skewed catches the expected one is far from it, and scoring crawls.
        (weights, z), mu = super().scoring(cells, eta), self.link.inverse(eta)
        return weights * cells.mean / mu, z * mu / cells.mean


class Poisson(Family):
    name, title, in_statsmodels = "poisson", "Poisson", "Poisson"

    def variance(self, mu: Floats) -> Floats:
        return mu

    def deviance(self, cells: CellSums, mu: Floats) -> float:
        return _twice(cells.sum_y_log - cells.n * (cells.mean * np.log(mu) + cells.mean - mu))

    def log_likelihood(self, cells: CellSums, deviance: float) -> None:
        """CPUE is not a count."""


FAMILIES: dict[str, Family] = {
    family.name: family for family in (Lognormal(LINKS["identity"]), Gamma(LINKS["log"]), Poisson(LINKS["log"]))
}
"""The distributions of the positive catch rates."""


def finney(t: float, m: int) -> float:
    """Finney's g_m(t) = 0F1(; m/2; m²t / (2(m + 1))), summed directly: SciPy's gives NaN for large m."""
    x = m * m * t / (2 * (m + 1))
    total = term = 1.0
    for k in range(10_000):
        term *= x / ((m / 2 + k) * (k + 1))
        total += term
        if abs(term) < 1e-17 * abs(total):
            break
    return total


def is_before_first_zero(t: float, m: int) -> bool:
    """Below its first zero Finney's function oscillates, and is no correction even where it is positive again."""
    return t >= 0 or all(finney(t * (step / 30) ** 2, m) > 0 for step in range(1, 31))


def _gamma_shape(target: float) -> float:
    """Solve ln k - digamma(k) = target by Newton's method, from a point below the root."""
    shape = 1 / (2 * target)
    for _ in range(20):
        shape -= (np.log(shape) - special.digamma(shape) - target) / (1 / shape - special.polygamma(1, shape))
    return float(shape)
