"""Positive catches with variance scale μ². The working parameter is ln scale."""

from math import exp, log
from typing import Any, Self

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.families.base import LOG_SCALE_BOUNDS, Derivatives, Family, Sensitivity
from cpuebook.model.observations import Floats


class Gamma(Family):
    name = label = "gamma"
    in_mgcv = in_glmmtmb = 'Gamma("log")'
    bounds = (LOG_SCALE_BOUNDS,)

    @classmethod
    def guess(cls, y: Floats, eta: Floats) -> Self:
        ratio = y * np.exp(-eta)
        return cls((log(max(2 * np.mean(ratio - 1 - np.log(ratio)), 1e-6)),))

    @property
    def shape(self) -> float:
        return exp(-self.working[0])

    @property
    def parameters(self) -> dict[str, float]:
        return {"scale": 1 / self.shape}

    @property
    def is_degenerate(self) -> bool:
        return self.shape > 1e9

    def kernel(self, y: Floats, eta: Floats) -> Floats:
        log_ratio = np.log(y) - eta
        return self.shape * (log_ratio - np.expm1(log_ratio))

    def normalizer(self, y: Floats) -> Floats:
        return self.shape * (log(self.shape) - 1) - special.gammaln(self.shape) - np.log(y)

    def derivatives(self, y: Floats, eta: Floats) -> Derivatives:
        weight = self.shape * y * np.exp(-eta)
        return Derivatives(weight - self.shape, weight, -weight)

    def sensitivity(self, y: Floats, eta: Floats) -> Sensitivity:
        score, weight, _ = self.derivatives(y, eta)
        total = self.kernel(y, eta).sum() + len(y) * self.shape * (log(self.shape) - special.digamma(self.shape))
        return Sensitivity(np.array([-total]), -score[None], -weight[None])

    def in_statsmodels(self, families: Any, y: Floats) -> tuple[Any, Floats, float]:
        return families.Gamma(families.links.Log()), y, 1 / self.shape

    def tail(self, q: Floats, eta: Floats, upper: bool) -> Floats:
        return (special.gammaincc if upper else special.gammainc)(self.shape, self.shape * q * np.exp(-eta))
