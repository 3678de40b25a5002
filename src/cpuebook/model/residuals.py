"""Residuals of single sets: randomized quantile residuals, and the trends that they imply."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from cpuebook.model.means import year_means
from cpuebook.model.mixed import FinalModel
from cpuebook.model.observations import Floats, Ints, Observations, cross
from cpuebook.params.terms import YEAR

SEED = 1992


@dataclass(frozen=True)
class ImpliedTrend:
    """On the link scale; for the binomial, as a probability. Arrays are by level, then year."""

    year_effect: Floats
    implied: Floats
    """NaN where a level has no set in a year."""
    sets: Ints


def cell_of_each_set(model: FinalModel, sets: Observations) -> Ints:
    return cross([sets.factors[name] for name in model.cells.factors], len(sets.y))[0]


def fitted_means(model: FinalModel, sets: Observations) -> Floats:
    """With the random effects."""
    return model.part.family.link.inverse(model.fit.eta)[cell_of_each_set(model, sets)]


def quantile_residuals(model: FinalModel, sets: Observations) -> Floats:
    """Standard normal if the model is right (Dunn and Smyth 1996).

    The poisson model of CPUE states only a mean and variance, so it gets the gamma that has those two.
    """
    y, mu, scale = sets.y, fitted_means(model, sets), model.fit.scale
    if model.part.family.name == "lognormal":
        return (y - mu) / np.sqrt(scale)
    if model.part.family.name == "binomial":
        # Draws go to the sets in a fixed order, so that the order of rows changes no summary.
        uniform = np.empty(len(y))
        order = np.argsort(2 * cross(list(sets.factors.values()), len(y))[0] + (y > 0), kind="stable")
        uniform[order] = np.random.RandomState(SEED).random_sample(len(y))
        below = np.where(y > 0, 1 - mu * uniform, (1 - mu) * uniform)
    else:
        shape = mu**2 / (scale * model.part.family.variance(mu))
        below = special.gammainc(shape, y * shape / mu)
    return special.ndtri(np.clip(below, 1e-15, 1 - 1e-15))


def implied_trends(model: FinalModel, sets: Observations) -> dict[str, ImpliedTrend]:
    """For each candidate factor: the year effect plus each level's mean residual from the fixed terms."""
    family, year = model.part.family, sets.factors[YEAR]
    mu = family.link.inverse(model.fixed_eta)[cell_of_each_set(model, sets)]
    effect = np.array([mean.estimate for mean in year_means(model).values()])
    if family.name == "binomial":
        effect = family.link.inverse(effect)
    is_ratio = family.name in ("gamma", "poisson")
    residuals = sets.y / mu if is_ratio else sets.y - mu
    trends = {}
    for name, factor in sets.factors.items():
        if name == YEAR:
            continue
        shape = (len(factor.labels), len(year.labels))
        cell = factor.codes * shape[1] + year.codes
        counts = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
        sums = np.bincount(cell, residuals, minlength=counts.size).reshape(shape)
        means = sums / np.where(counts, counts, np.nan)
        trends[name] = ImpliedTrend(effect, effect + (np.log(means) if is_ratio else means), counts)
    return trends
