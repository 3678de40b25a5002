"""Links and error distributions, on cells.

They follow R's `family` objects, clipping included. statsmodels has the same, but importing it would
take longer than a whole fit, and it could not then serve as an independent second opinion.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from cpuebook.model.cells import Cells
from cpuebook.model.observations import Floats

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
class Family:
    """The lognormal's response is ln CPUE, so that it is a Gaussian family with the identity link."""

    name: Literal["binomial", "lognormal", "gamma", "poisson"]
    link: Link

    def variance(self, mu: Floats) -> Floats:
        if self.name == "binomial":
            return mu * (1 - mu)
        return mu ** {"lognormal": 0, "poisson": 1, "gamma": 2}[self.name]

    def admits(self, mu: Floats) -> bool:
        return bool(np.isfinite(mu).all() and (self.name != "binomial" or mu.max() < 1))

    def pearson(self, cells: Cells, mu: Floats) -> float:
        return float(np.sum((cells.squares + cells.n * (cells.mean - mu) ** 2) / self.variance(mu)))

    def deviance(self, cells: Cells, mu: Floats) -> float:
        """The deviance of the sets, not of the cells."""
        n, mean = cells.n, cells.mean
        if self.name == "lognormal":
            return self.pearson(cells, mu)
        if self.name == "binomial":
            units = -n * (mean * np.log(mu) + (1 - mean) * np.log1p(-mu))
        elif self.name == "gamma":
            units = n * (np.log(mu) + mean / mu - 1) - cells.sum_log
        else:
            units = cells.sum_y_log - n * (mean * np.log(mu) + mean - mu)
        return max(2 * float(units.sum()), 0.0)

    def log_likelihood(self, cells: Cells, deviance: float) -> float | None:
        """Maximized over the scale too. The poisson has none, since CPUE is not a count."""
        n = cells.sets
        if self.name == "binomial":
            return -deviance / 2
        if self.name == "poisson" or deviance < 1e-10 * n:
            return None
        if self.name == "lognormal":
            return float(-n / 2 * (np.log(2 * np.pi * deviance / n) + 1))
        shape = _gamma_shape(deviance / (2 * n))
        constant = n * (shape * np.log(shape) - special.gammaln(shape)) - cells.sum_log.sum()
        return float(constant - shape * (deviance / 2 + n))


def _gamma_shape(target: float) -> float:
    """Solve ln k - digamma(k) = target by Newton's method, from a point below the root."""
    shape = 1 / (2 * target)
    for _ in range(20):
        shape -= (np.log(shape) - special.digamma(shape) - target) / (1 / shape - special.polygamma(1, shape))
    return float(shape)
