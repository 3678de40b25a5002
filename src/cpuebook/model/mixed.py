"""The final model: restricted pseudo-likelihood (Wolfinger and O'Connell 1993), or REML if lognormal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpuebook.errors import FitError
from cpuebook.model.cells import Cells
from cpuebook.model.design import Design, rank
from cpuebook.model.eligibility import unstable_fit
from cpuebook.model.indicators import Indicators
from cpuebook.model.observations import Floats
from cpuebook.model.part import Part
from cpuebook.model.reml import RemlFit, WorkingData, fit_reml
from cpuebook.params.terms import is_year_interaction

MAX_ITERATIONS = 300
ETA_TOLERANCE = 1e-7


@dataclass(frozen=True)
class FinalModel:
    part: Part
    terms: list[str]
    """Fixed and random, in order of entry."""
    cells: Cells
    design: Design
    working: WorkingData
    fit: RemlFit

    @property
    def fixed(self) -> list[str]:
        return list(self.design.spans)

    @property
    def random(self) -> list[str]:
        return [term for term in self.terms if is_year_interaction(term)]

    @property
    def fixed_eta(self) -> Floats:
        return self.design.matrix @ self.fit.beta

    def with_random(self, random: Sequence[str]) -> RemlFit:
        """Other random terms on this model's working response and weights, so that criteria compare."""
        if list(random) == self.random:
            return self.fit
        with self.part.naming_failures([*self.fixed, *random]):
            return fit_reml(self.design.matrix, [Indicators.of(self.cells, t) for t in random], self.working)


def random_term_problem(part: Part, terms: Sequence[str], term: str) -> str | None:
    """Why the data say nothing about the variance of `term`, one of `terms`, if they do not."""
    fixed = [other for other in terms if not is_year_interaction(other)]
    with_term = rank(part.cells, [*fixed, term])
    if with_term == rank(part.cells, fixed):
        return f"{term} adds nothing to the fixed terms, so its variance cannot be estimated. Leave it out"
    if part.options.dispersion == "cells" and len(part.cells.codes([term])[1]) == len(part.cells.codes(terms)[1]):
        return f"{term} has one level per cell, so it cannot be told from the residual. Use dispersion: sets"
    if with_term == part.cells.sets:
        return f"{term} has a level for every set, so it cannot be told from the residual. Leave it out"
    return None


def fit_final(part: Part, terms: Sequence[str]) -> FinalModel:
    fixed = [term for term in terms if not is_year_interaction(term)]
    random = [term for term in terms if is_year_interaction(term)]
    with part.naming_failures(terms):
        _require_fittable(part, fixed, random)
        cells = part.cells.collapse([*fixed, *random])
        design = Design.of(cells, fixed)
        blocks = [Indicators.of(cells, term) for term in random]
        start = part.glm(fixed)
        eta, ratios = start.eta[cells.codes(list(start.cells.factors))[0]], None
        step, share = np.zeros_like(eta), 1.0
        for _ in range(MAX_ITERATIONS):
            working = _linearize(part, cells, eta)
            if working.count <= design.matrix.width:
                unit = "cell. Use dispersion: sets" if working.count < cells.sets else "set. Drop a term"
                raise FitError(f"it has as many parameters as observations, one for each {unit}")
            fit = fit_reml(design.matrix, blocks, working, ratios, part.scale_is_fixed)
            if part.family.name == "lognormal" or np.abs(fit.eta - eta).max() < ETA_TOLERANCE:
                return FinalModel(part, list(terms), cells, design, working, fit)
            previous, step = step, fit.eta - eta
            share = _damping(share, previous, step)
            eta, ratios = eta + share * step, fit.ratios
        raise FitError("the pseudo-likelihood did not converge. Drop a year interaction, or widen levels")


def _damping(share: float, previous: Floats, step: Floats) -> float:
    """The share of `step` to take, by Aitken's rule. Shorter steps have the same fixed point and end an oscillation."""
    change = previous - step
    shrinkage = previous @ change
    return float(np.clip(share * shrinkage / (change @ change), 0.05, 1)) if shrinkage > 0 else 1.0


def _require_fittable(part: Part, fixed: list[str], random: list[str]) -> None:
    if random and part.scale_is_fixed:
        raise FitError(
            f"dispersion: none allows no random term, and {random[0]} is one. Use dispersion: sets, or leave "
            "year out of the interactions"
        )
    if fault := unstable_fit(part, fixed, fixed):
        raise FitError(f"{fault.reason}. To mend this, {fault.remedy}")
    for term in random:
        if problem := random_term_problem(part, [*fixed, *random], term):
            raise FitError(problem)


def _linearize(part: Part, cells: Cells, eta: Floats) -> WorkingData:
    family = part.family
    mu, slope = family.link.inverse(eta), family.link.slope(eta)
    if not family.admits(mu):
        remedy = "Use link: logit" if part.name == "binomial" else "Drop a year interaction"
        raise FitError(f"a fitted mean left its valid range. {remedy}")
    variance = family.variance(mu)
    z, w = eta + (cells.mean - mu) / slope, slope**2 / variance
    if part.options.dispersion == "cells":
        return WorkingData(z, cells.n * w, 0.0, len(cells), float(np.log(cells.n * w).sum()))
    return WorkingData(z, cells.n * w, float(np.sum(cells.squares / variance)), cells.sets, float(cells.n @ np.log(w)))
