"""Counts with variance μ + μ²/theta."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, expm1, inf, log1p
from typing import Any, Self

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.families.base import Derivatives, Family, Sensitivity
from cpuebook.model.observations import Floats

# The Poisson is computed as a negative binomial with this much variance over the mean's.
POISSON_EXCESS = 1e-8
STIRLING_FROM = 1e3


@dataclass(frozen=True)
class NegativeBinomial(Family):
    """The working parameter is ln(1 + typical/theta), which is 0 for the Poisson."""

    typical: float = 1.0
    """The count that the average animal was caught in."""

    name = "negative_binomial"
    label = "negative binomial"
    in_mgcv = "nb()"
    in_glmmtmb = "nbinom2()"
    bounds = ((0.0, 30.0),)
    is_discrete = True

    @classmethod
    def guess(cls, y: Floats, eta: Floats) -> Self:
        mu, typical = np.exp(eta), float(y @ y / y.sum())
        excess = np.sum((y - mu) ** 2 - mu) / (mu @ mu)
        return cls((log1p(typical * float(np.clip(excess / 2, 0.02, 5))),), typical)

    @property
    def theta(self) -> float:
        return self.typical / (expm1(self.working[0]) + POISSON_EXCESS)

    @property
    def parameters(self) -> dict[str, float]:
        return {"theta": self.theta if self.working[0] > 0 else inf}

    def kernel(self, y: Floats, eta: Floats) -> Floats:
        return y * eta - (y + self.theta) * np.log1p(np.exp(eta) / self.theta)

    def normalizer(self, y: Floats) -> Floats:
        return _by_count(lambda count: _log_rising(count, self.theta) - special.gammaln(count + 1), y)

    def derivatives(self, y: Floats, eta: Floats) -> Derivatives:
        mu = np.exp(eta)
        share = self.theta / (self.theta + mu)
        weight = mu * share * share * (1 + y / self.theta)
        return Derivatives((y - mu) * share, weight, weight * (2 * share - 1))

    def sensitivity(self, y: Floats, eta: Floats) -> Sensitivity:
        theta, mu = self.theta, np.exp(eta)
        ratio = mu / theta
        share = 1 / (1 + ratio)
        rest = ratio * share
        # These are derivatives in ln theta, which `chain` carries over to the working parameter.
        chain = -exp(self.working[0]) * theta / self.typical
        total = y @ rest + theta * np.sum(rest - np.log1p(ratio))
        total += _by_count(lambda count: _log_rising_slope(count, theta), y).sum()
        both = chain * share * rest
        return Sensitivity(
            np.array([chain * total]), (both * (y - mu))[None], (both * (2 * rest * (y + theta) - y))[None]
        )

    def in_statsmodels(self, families: Any, y: Floats) -> tuple[Any, Floats, float]:
        return families.NegativeBinomial(alpha=1 / self.theta) if self.working[0] else families.Poisson(), y, 1.0

    def tail(self, q: Floats, eta: Floats, upper: bool) -> Floats:
        mu = np.exp(eta)
        above = special.betainc(q + 1, self.theta, mu / (mu + self.theta))
        if upper:
            return above
        below, far = 1 - above, above > 0.999
        below[far] = special.betaincc(q[far] + 1, self.theta, mu[far] / (mu[far] + self.theta))
        return below

    def log_empty(self, eta: Floats) -> Floats:
        return -self.theta * np.log1p(np.exp(eta) / self.theta)


def _by_count(function: Callable[[Floats], Floats], y: Floats) -> Floats:
    """Through a table, where that is shorter than the data."""
    largest = y.max(initial=0)
    return function(np.arange(largest + 1))[y.astype(np.intp)] if largest < len(y) else function(y)


def _log_rising(y: Floats, theta: float) -> Floats:
    """ln Γ(y + θ) - ln Γ(θ) - y ln θ. Stirling's series keeps its digits as θ grows."""
    if theta < STIRLING_FROM:
        return special.gammaln(y + theta) - special.gammaln(theta) - y * np.log(theta)
    return (y + theta - 0.5) * np.log1p(y / theta) - y - y / (12 * theta * (y + theta))


def _log_rising_slope(y: Floats, theta: float) -> Floats:
    """Its derivative in ln θ."""
    if theta < STIRLING_FROM:
        return theta * (special.digamma(y + theta) - special.digamma(theta)) - y
    total = y + theta
    return theta * np.log1p(y / theta) - y + y / (2 * total) + y * (total + theta) / (12 * theta * total**2)
