"""A year's index: predicted catch rates, weighted over sets or grid cells, with its variance by the delta method."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import expm1, sqrt

import numpy as np
from scipy import sparse

from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.frame import Frame
from cpuebook.methods.likelihood.terms import Categorical, Term
from cpuebook.model.observations import Floats, cross
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import ComponentName


@dataclass(frozen=True)
class Domain:
    """What the index sums over."""

    frame: Frame
    weights: Floats
    """They add up to 1 for a mean, and to the area for a total."""
    sets: Frame | None = None
    """If given, a term whose variables `frame` lacks is held at its mean over these."""

    def has(self, term: Term) -> bool:
        return all(name in (YEAR, *self.frame.factors, *self.frame.numbers) for name in term.variables)


@dataclass(frozen=True)
class Prediction:
    """One component in one year. A row of its design is the sum of those of `blocks`, and of `common`."""

    fitted: Fitted
    frame: Frame
    blocks: list[sparse.csr_array]
    common: Floats
    eta: Floats
    """At one unit of effort."""
    abundance: list[Categorical]
    """The year interactions whose unsampled cells add their prior variance."""

    @cached_property
    def mean(self) -> Floats:
        return self.fitted.family.mean(self.eta)

    def variance(self, shares: Floats) -> float:
        """Its part in the variance of ln I, given each row's share of I."""
        slopes = shares * self.fitted.family.mean_slopes(self.eta)[0]
        gradient = sum((slopes @ block for block in self.blocks), self.common * slopes.sum())
        variance = gradient @ self.fitted.covariance_times(gradient)
        for term in self.abundance:
            new = term.cell_of(self.frame) < 0
            cells, _ = cross([self.frame.factors[name] for name in term.variables], self.frame.size)
            variance += self.fitted.variances[term.name] * np.sum(np.bincount(cells[new], slopes[new]) ** 2)
        return float(variance)


class Predictor:
    """A component over a domain. What does not change with the year is worked out once."""

    def __init__(self, fitted: Fitted, domain: Domain) -> None:
        self.fitted, self.domain, design = fitted, domain, fitted.design
        terms = [term for term in design.terms if not term.is_noise and term.name != YEAR]
        self.held = [term for term in terms if not domain.has(term)]
        self.yearly = [term for term in terms if domain.has(term) and term.varies_by_year]
        self.steady = design.matrix(domain.frame, (t for t in terms if domain.has(t) and not t.varies_by_year))
        self.steady_eta = self.steady @ fitted.coefficients

    def without_year(self) -> Floats:
        """The linear predictor of the terms that do not involve year."""
        held = [term for term in self.held if not term.varies_by_year]
        if not (held and self.domain.sets):
            return self.steady_eta
        return self.steady_eta + np.mean(self.fitted.design.matrix(self.domain.sets, held) @ self.fitted.coefficients)

    def __call__(self, year: int) -> Prediction:
        fitted, design, frame = self.fitted, self.fitted.design, self.domain.frame.in_year(year)
        common = np.zeros(design.width)
        common[design.spans[YEAR].start + fitted.response.frame.years.index(year)] = 1
        if self.held and self.domain.sets:
            common += design.matrix(self.domain.sets.in_year(year), self.held).mean(axis=0)
        blocks, eta = [self.steady], self.steady_eta + common @ fitted.coefficients
        if self.yearly:
            blocks.append(design.matrix(frame, self.yearly))
            eta += blocks[-1] @ fitted.coefficients
        return Prediction(fitted, frame, blocks, common, eta, [t for t in self.yearly if isinstance(t, Categorical)])


@dataclass(frozen=True)
class YearIndex:
    index: float
    log_variance: float
    probability: float | None
    """In a delta family, the mean probability of a catch."""

    @property
    def cv(self) -> float:
        return sqrt(expm1(min(self.log_variance, 700)))


def weighted_rates(predictions: Mapping[ComponentName, Prediction], domain: Domain) -> Floats:
    """Each row's part of the index."""
    rates = domain.weights
    for prediction in predictions.values():
        rates = rates * prediction.mean
    return rates


def year_index(predictions: Mapping[ComponentName, Prediction], domain: Domain) -> YearIndex:
    """`predictions` lacks the binomial in a year with no empty set."""
    rates = weighted_rates(predictions, domain)
    index = float(rates.sum())
    variance = sum(prediction.variance(rates / index) for prediction in predictions.values())
    if "binomial" in predictions:
        return YearIndex(index, variance, float(np.average(predictions["binomial"].mean, weights=domain.weights)))
    return YearIndex(index, variance, 1.0 if "positive" in predictions else None)
