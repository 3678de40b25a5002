"""Presence, with a logit link."""

from typing import Any, Self

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.families.base import Derivatives, Family, Sensitivity
from cpuebook.model.observations import Floats


class Binomial(Family):
    name = label = "binomial"
    in_mgcv = in_glmmtmb = "binomial()"
    link = "logit"
    bounds = ()
    is_discrete = True

    @classmethod
    def guess(cls, y: Floats, eta: Floats) -> Self:
        return cls(())

    @classmethod
    def level_predictor(cls, y: Floats, offset: Floats, groups: np.ndarray) -> Floats:
        return special.logit((np.bincount(groups, y) + 0.5) / (np.bincount(groups) + 1))[groups]

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    def kernel(self, y: Floats, eta: Floats) -> Floats:
        return special.log_expit((2 * y - 1) * eta)

    def normalizer(self, y: Floats) -> Floats:
        return np.zeros_like(y)

    def derivatives(self, y: Floats, eta: Floats) -> Derivatives:
        p, q = special.expit(eta), special.expit(-eta)
        weight = p * q
        return Derivatives(y * q - (1 - y) * p, weight, weight * (q - p))

    def sensitivity(self, y: Floats, eta: Floats) -> Sensitivity:
        return Sensitivity(np.zeros(0), np.zeros((0, len(y))), np.zeros((0, len(y))))

    def in_statsmodels(self, families: Any, y: Floats) -> tuple[Any, Floats, float]:
        return families.Binomial(), y, 1.0

    def tail(self, q: Floats, eta: Floats, upper: bool) -> Floats:
        return np.where(q < 1, special.expit(eta if upper else -eta), float(not upper))

    def mean(self, eta: Floats) -> Floats:
        return special.expit(eta)

    def mean_slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        q = special.expit(-eta)
        return q, q * (2 * q - 1)

    def log_empty(self, eta: Floats) -> Floats:
        return special.log_expit(-eta)
