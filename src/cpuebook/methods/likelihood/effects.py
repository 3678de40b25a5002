"""The main effects of a fitted component: for each set, and as curves or levels with their standard errors."""

from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.stored import Effect
from cpuebook.methods.likelihood.terms import Categorical, Curve, Term
from cpuebook.model.fit import MainEffect
from cpuebook.model.influence import blanked
from cpuebook.model.observations import Floats, Levels, Mask, Observations
from cpuebook.model.privacy import Privacy
from cpuebook.params.terms import YEAR, factors_of

# A random factor with more levels is shown by classes, or by a sample of its levels.
MOST_LEVELS = 50
CLASSES = 8
CURVE_POINTS = 60
HIGHEST_POWER = 3
Powers = list[tuple[Curve, Polynomial]]


def _round_cuts(x: Floats, shares: Floats) -> Floats:
    """Round numbers near those quantiles. They are nobody's own value."""
    spread = np.subtract(*np.quantile(x, [0.9, 0.1])) or np.ptp(x) or 1.0
    return np.unique(np.round(np.quantile(x, shares), 1 - int(np.floor(np.log10(spread)))) + 0.0)


def classes_of(x: Floats) -> Levels:
    """Classes of about equal numbers of sets."""
    cuts = _round_cuts(x, np.arange(1, CLASSES) / CLASSES)
    names = [f"{cut:.10g}" for cut in cuts]
    labels = [f"<{names[0]}", *(f"{low} to <{high}" for low, high in pairwise(names)), f"≥{names[-1]}"]
    return Levels.of(np.searchsorted(cuts, x, side="right"), labels)


def _ranked_classes(levels: Levels, contribution: Floats) -> Levels:
    """Equal numbers of levels, in order of their effects."""
    effects = np.bincount(levels.codes, contribution) / np.bincount(levels.codes)
    ranks = np.argsort(np.argsort(np.round(effects, 9), kind="stable"))
    labels = ["lowest", *map(str, range(2, CLASSES)), "highest"]
    return Levels.of((ranks * CLASSES // len(ranks))[levels.codes], labels)


def _additive(fitted: Fitted, names: list[str]) -> dict[str, Floats]:
    """The main effects closest to the fixed factors and their interactions, by backfitting."""
    fixed = [term for term in fitted.design.terms if term.kind == "levels" and term.name != YEAR]
    left = sum((fitted.contribution(term.name) for term in fixed), np.zeros(len(fitted.eta)))
    effects = {name: np.zeros_like(left) for name in names}
    for _ in range(500):
        before = left
        for name in names:
            codes = fitted.response.frame.factors[name].codes
            change = (np.bincount(codes, left) / np.bincount(codes))[codes]
            effects[name], left = effects[name] + change, left - change
        if np.abs(before - left).max() < 1e-11:
            break
    return effects


def main_effects(fitted: Fitted) -> dict[str, MainEffect]:
    frame, effects = fitted.response.frame, {}
    fixed = [term.name for term in fitted.design.terms if term.kind == "levels" and term.name != YEAR]
    additive = _additive(fitted, factors_of(fixed)) if factors_of(fixed) != fixed else {}
    for term in fitted.design.terms:
        if isinstance(term, Curve):
            effects[term.name] = MainEffect(classes_of(frame.numbers[term.name]), fitted.contribution(term.name))
        elif term.kind == "levels" and additive:
            effects |= {n: MainEffect(frame.factors[n], additive[n]) for n in term.variables if n != YEAR}
        elif term.name in frame.factors and term.name != YEAR:
            levels, contribution = frame.factors[term.name], fitted.contribution(term.name)
            if term.kind == "random" and term.width > MOST_LEVELS:
                levels = _ranked_classes(levels, contribution)
            effects[term.name] = MainEffect(levels, contribution)
    return effects


def effects_with_errors(fitted: Fitted, sets: Observations, privacy: Privacy) -> list[Effect]:
    """A fixed interaction is shown cell by cell, together with the fixed terms that it contains."""
    terms = [term for term in fitted.design.terms if not term.varies_by_year]
    fixed = [set(term.variables) for term in terms if term.kind == "levels"]
    effects: list[Effect] = []
    # A square may have entered before the variable itself.
    powers = {term.name: _powers_of(fitted, term) for term in terms if isinstance(term, Curve)}
    included = {other.name for own in powers.values() for other, _ in own}
    for term in terms:
        if isinstance(term, Curve):
            if term.name not in included:
                effects.append(_curve(fitted, term, powers[term.name], sets, privacy))
        elif isinstance(term, Categorical) and term.kind == "random":
            if len(term.variables) == 1:
                effects.append(_levels(fitted, term, [term], sets, privacy))
        elif isinstance(term, Categorical) and not any(set(term.variables) < other for other in fixed):
            touching = [t for t in terms if t.kind == "levels" and set(t.variables) & set(term.variables)]
            effects.append(_levels(fitted, term, touching, sets, privacy))
    return effects


def _estimates(fitted: Fitted, contrasts: Floats, shown: Mask) -> tuple[list[float | None], list[float | None]]:
    variances = np.einsum("ij,ij->j", contrasts, fitted.covariance_times(contrasts))
    errors = np.where(variances > 1e-16, np.sqrt(np.abs(variances)), 0)
    return blanked(fitted.coefficients @ contrasts, shown), blanked(errors, shown)


def _powers_of(fitted: Fitted, term: Curve) -> Powers:
    """The slopes whose variables are polynomials in that of `term`. Alone, each would show the wrong shape."""
    numbers, found = fitted.response.frame.numbers, []
    x, first = np.unique(numbers[term.name], return_index=True)
    for other in fitted.design.terms if len(x) > HIGHEST_POWER + 1 else ():
        if isinstance(other, Curve) and other is not term and other.kind == "linear":
            polynomial = Polynomial.fit(x, numbers[other.name][first], HIGHEST_POWER)
            error, bend = polynomial(numbers[term.name]) - numbers[other.name], polynomial.coef[2:]
            if np.abs(error).max() < 1e-6 * other.spread < np.abs(bend).max():
                found.append((other, polynomial))
    return found


def _curve(fitted: Fitted, term: Curve, powers: Powers, sets: Observations, privacy: Privacy) -> Effect:
    x = fitted.response.frame.numbers[term.name]
    ends = _round_cuts(x, np.array([0.05, 0.95])) if privacy.confidential else x
    values = np.linspace(ends.min(), ends.max(), CURVE_POINTS)
    classes = classes_of(x)
    shown = privacy.shown(sets, classes.codes, len(classes.labels))
    order = np.argsort(x, kind="stable")
    nearest = order[np.minimum(np.searchsorted(x[order], values), len(x) - 1)]
    contrasts = np.zeros((fitted.design.width, len(values)))
    contrasts[fitted.design.spans[term.name]] = term.values(values).T
    for other, polynomial in powers:
        contrasts[fitted.design.spans[other.name]] = other.values(polynomial(values)).T
    estimate, se = _estimates(fitted, contrasts, shown[classes.codes[nearest]])
    return Effect(
        term=term.name,
        includes=[other.name for other, _ in powers],
        kind=term.kind,
        levels=[],
        values=values.tolist(),
        estimate=estimate,
        se=se,
        of_levels=None,
    )


def _levels(fitted: Fitted, term: Categorical, summed: list[Term], sets: Observations, privacy: Privacy) -> Effect:
    frame, count = fitted.response.frame, len(term.cells)
    cell, matrix = term.cell_of(frame), fitted.design.matrix(frame, summed)
    cells, shown = np.arange(count), privacy.shown(sets, cell, count)
    if term.kind == "random":
        cells = np.argsort(np.round(fitted.coefficients[fitted.design.spans[term.name]], 9), kind="stable")
        cells = cells[np.unique(np.linspace(0, count - 1, min(count, MOST_LEVELS)).round().astype(int))]
        # The order alone would rank the levels that are withheld.
        cells = cells[shown[cells]]
    contrasts = np.zeros((fitted.design.width, len(cells)))
    for number, one in enumerate(cells):
        contrasts[:, number] = matrix[cell == one].mean(axis=0)
    estimate, se = _estimates(fitted, contrasts - matrix.mean(axis=0)[:, None], shown[cells])
    return Effect(
        term=term.name,
        includes=[],
        kind=term.kind,
        levels=[term.label(one) for one in cells],
        values=[],
        estimate=estimate,
        se=se,
        of_levels=count if len(cells) < count else None,
    )
