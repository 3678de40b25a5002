"""The `diagnostics` block of a result."""

import numpy as np
from numpy.typing import ArrayLike

from cpuebook.model.delta import Component, DeltaModel
from cpuebook.model.influence import Influence, influences
from cpuebook.model.refits import retrospective, steps
from cpuebook.model.residuals import fitted_means, implied_trends, quantile_residuals
from cpuebook.params.terms import YEAR, factors_of
from cpuebook.results.distributions import SMALLEST_BIN, boxes, histogram, normal_quantiles, shape
from cpuebook.results.stored import Document

MOST_IMPLIED_LEVELS = 8


def diagnose(delta: DeltaModel, confidential: bool) -> Document:
    by_component = {name: _diagnose(component, confidential) for name, component in delta.components.items()}
    return {"steps": steps(delta), "retrospective": retrospective(delta), "binomial": None} | by_component


def _diagnose(component: Component, confidential: bool) -> Document:
    model, sets = component.model, component.sets
    residuals = quantile_residuals(model, sets)
    shown = dict.fromkeys([YEAR, *factors_of(model.terms)])
    document = {
        "residuals": {
            "n": len(residuals),
            **shape(residuals),
            "histogram": histogram(residuals, confidential),
            "qq": normal_quantiles(residuals, confidential),
            "by_factor": {name: boxes(residuals, sets.factors[name], confidential) for name in shown},
        },
        "influence": [_influence(influence, confidential) for influence in influences(model)],
        "implied_trends": _implied_trends(component, confidential),
    }
    if model.part.name == "positive":
        logs = sets.y if model.part.family.name == "lognormal" else np.log(sets.y)
        return document | {"log_cpue": histogram(logs, confidential)}
    year = sets.factors[YEAR].codes
    fit = model.part.glm(model.fixed)
    return document | {
        "pearson_scale": fit.pearson / fit.df,
        "by_year": {
            "years": sets.years,
            "observed": np.bincount(year, sets.y) / np.bincount(year),
            "predicted": np.bincount(year, fitted_means(model, sets)) / np.bincount(year),
        },
    }


def _blanked(values: ArrayLike, shown: ArrayLike) -> np.ndarray:
    return np.where(shown, values, np.array(None))


def _influence(influence: Influence, confidential: bool) -> Document:
    shown = np.sum(influence.sets, axis=0) >= (SMALLEST_BIN if confidential else 1)
    return vars(influence) | {"coefficients": _blanked(influence.coefficients, shown)}


def _implied_trends(component: Component, confidential: bool) -> list[Document]:
    """The best sampled levels of each candidate factor."""
    rows = []
    for name, trend in implied_trends(component.model, component.sets).items():
        labels = component.sets.factors[name].labels
        kept = np.sort(np.argsort(-trend.sets.sum(axis=1), kind="stable")[:MOST_IMPLIED_LEVELS])
        shown = trend.sets[kept] >= (SMALLEST_BIN if confidential else 1)
        if len(labels) > 1 and shown.any():
            rows.append(
                {
                    "factor": name,
                    "years": component.sets.years,
                    "year_effect": trend.year_effect,
                    "levels": [labels[level] for level in kept],
                    "other_levels": len(labels) - len(kept),
                    "implied": _blanked(trend.implied[kept], shown),
                }
            )
    return rows
