"""The index of Lo et al. (1992): probability of a catch times the mean positive catch rate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import expm1, sqrt

import numpy as np

from cpuebook.errors import FitError
from cpuebook.methods.classic.families import Estimate
from cpuebook.methods.classic.means import year_means
from cpuebook.methods.classic.mixed import FinalModel
from cpuebook.model.index import YearEstimate
from cpuebook.params.options import ModelOptions
from cpuebook.result_types.sets import ComponentName

YEARS_FOR_CORRELATION = 5
CERTAIN = Estimate(1.0, 0.0)


@dataclass(frozen=True)
class YearProduct:
    probability: Estimate
    rate: Estimate
    log_rate_variance: float
    """Of the positive model's least-squares mean."""

    @property
    def index(self) -> float:
        return self.probability.value * self.rate.value

    @property
    def log_se(self) -> float:
        """The standard error of ln index that the two models give directly."""
        return sqrt(self.log_rate_variance + (self.probability.se / self.probability.value) ** 2)

    def estimate(self, options: ModelOptions, correlation: float) -> YearEstimate:
        cv_p, cv_c = self.probability.se / self.probability.value, self.rate.se / self.rate.value
        squared = (
            expm1(self.log_se**2) if options.variance == "log" else cv_p**2 + cv_c**2 + 2 * correlation * cv_p * cv_c
        )
        return YearEstimate(self.index, sqrt(max(squared, 0.0)), self.probability.value, self.rate.value)


def _means(model: FinalModel) -> Iterator[tuple[int, Estimate, float]]:
    """Each year that has one, with its variance on the scale of the link."""
    for row in year_means(model):
        if mean := model.response.family.mean(row["estimate"], row["variance"], model.fit.scale, model.fit.df):
            yield row["year"], mean, row["variance"]


def _probabilities(model: FinalModel) -> dict[int, Estimate]:
    means = {year: mean for year, mean, _ in _means(model)}
    highest = max(means, key=lambda year: means[year].value)
    with model.response.naming_failures(model.terms):
        if means[highest].value >= 1:
            raise FitError(f"the probability for {highest} exceeds 1. Use link: logit")
    return means


def year_products(models: Mapping[ComponentName, FinalModel]) -> dict[int, YearProduct]:
    """A year outside the binomial model had every set positive."""
    presence = _probabilities(models["binomial"]) if "binomial" in models else {}
    return {year: YearProduct(presence.get(year, CERTAIN), rate, v) for year, rate, v in _means(models["positive"])}


def component_correlation(products: Mapping[int, YearProduct], options: ModelOptions) -> float:
    if options.variance != "correlated" or len(products) < YEARS_FOR_CORRELATION:
        return 0.0
    values = np.array([[year.probability.value, year.rate.value] for year in products.values()]).T
    is_constant = np.ptp(values, axis=1) <= 1e-9 * values.max(axis=1)
    return 0.0 if is_constant.any() else float(np.corrcoef(values)[0, 1])
