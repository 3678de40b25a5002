"""One family's model of the whole catch, in terms that can be set beside another family's."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.frame import Sample
from cpuebook.model.fit import RESIDUAL_SEED
from cpuebook.model.observations import Floats, Mask
from cpuebook.result_types.sets import ComponentName


def quantile_residuals(fitted: Fitted, are_counts: bool) -> Floats:
    uniform = np.random.default_rng(RESIDUAL_SEED).random(len(fitted.eta))
    return fitted.family.quantile_residuals(fitted.response.y, fitted.eta, uniform, are_counts)


@dataclass(frozen=True)
class CatchModel:
    sample: Sample
    rows: Mask
    """The modelled sets, for which all else is given."""
    components: Mapping[ComponentName, Fitted]

    @cached_property
    def catch(self) -> Floats:
        return self.sample.catch[self.rows]

    @cached_property
    def are_counts(self) -> bool:
        return bool(np.all(self.catch == np.round(self.catch)))

    @cached_property
    def aic(self) -> float:
        """Comparable between families."""
        total = 0.0
        for fitted in self.components.values():
            if self.are_counts and not fitted.family.is_discrete:
                total += fitted.aic_penalty - 2 * float(fitted.family.log_mass(fitted.response.y, fitted.eta).sum())
            else:
                total += fitted.aic
        if positive := self.components.get("positive"):
            binomial = self.components.get("binomial")
            total += 2 * (len(positive.response.frame.years) - (len(binomial.response.frame.years) if binomial else 0))
        return total

    @cached_property
    def empty(self) -> Floats:
        """The probability of no catch."""
        chance = np.zeros(len(self.catch))
        for fitted in self.components.values():
            chance[fitted.response.rows[self.rows]] += np.exp(fitted.family.log_empty(fitted.eta))
        return chance

    @cached_property
    def mean_ratio(self) -> float:
        """The mean of the fitted catch rates over that of the observed ones; in a delta family, of the positive."""
        fitted = self.components.get("catch") or self.components["positive"]
        offset = fitted.response.offset
        return float(fitted.family.mean(fitted.eta - offset).sum() / (fitted.response.y * np.exp(-offset)).sum())

    def residuals(self) -> Floats:
        if "catch" in self.components:
            return quantile_residuals(self.components["catch"], self.are_counts)
        caught, positive = self.catch > 0, quantile_residuals(self.components["positive"], self.are_counts)
        residuals = special.ndtri(self.empty * np.random.default_rng(RESIDUAL_SEED).random(len(caught)))
        mixed = -special.ndtri_exp(np.log1p(-self.empty[caught]) + special.log_ndtr(-positive))
        residuals[caught] = np.where(self.empty[caught] > 0, mixed, positive)
        return residuals
