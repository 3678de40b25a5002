"""Positive catches whose logarithm is normal about eta, with variance scale. The working parameter is ln scale."""

from math import exp, log, pi, sqrt
from typing import Any, Self

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.families.base import LOG_SCALE_BOUNDS, TINY, Derivatives, Family, Sensitivity
from cpuebook.model.observations import Floats


class Lognormal(Family):
    name = label = "lognormal"
    in_mgcv = in_glmmtmb = "gaussian()"
    bounds = (LOG_SCALE_BOUNDS,)

    @classmethod
    def guess(cls, y: Floats, eta: Floats) -> Self:
        return cls((log(max(float(np.var(np.log(y) - eta)), 1e-6)),))

    @property
    def scale(self) -> float:
        return exp(self.working[0])

    @property
    def parameters(self) -> dict[str, float]:
        return {"scale": self.scale}

    @property
    def is_degenerate(self) -> bool:
        return self.scale < 1e-9

    def kernel(self, y: Floats, eta: Floats) -> Floats:
        return (np.log(y) - eta) ** 2 / (-2 * self.scale)

    def normalizer(self, y: Floats) -> Floats:
        return -log(2 * pi * self.scale) / 2 - np.log(y)

    def derivatives(self, y: Floats, eta: Floats) -> Derivatives:
        return Derivatives((np.log(y) - eta) / self.scale, np.full_like(eta, 1 / self.scale), np.zeros_like(eta))

    def sensitivity(self, y: Floats, eta: Floats) -> Sensitivity:
        score, weight, _ = self.derivatives(y, eta)
        return Sensitivity(np.array([(self.scale * (score @ score) - len(y)) / 2]), -score[None], -weight[None])

    def in_statsmodels(self, families: Any, y: Floats) -> tuple[Any, Floats, float]:
        return families.Gaussian(), np.log(y), self.scale

    def tail(self, q: Floats, eta: Floats, upper: bool) -> Floats:
        z = (np.log(np.maximum(q, TINY)) - eta) / sqrt(self.scale)
        return special.ndtr(-z if upper else z)

    def mean(self, eta: Floats) -> Floats:
        return np.exp(eta + self.scale / 2)
