"""The final model: restricted pseudo-likelihood (Wolfinger and O'Connell 1993), or REML if lognormal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpuebook.errors import FitError
from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.design import Design, rank
from cpuebook.methods.classic.eligibility import unstable_fit
from cpuebook.methods.classic.indicators import Indicators
from cpuebook.methods.classic.reml import RemlFit, WorkingData, fit_reml
from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.terms import FactorTerm, terms_named
from cpuebook.model.observations import Floats, Ints, Observations, cross

MAX_ITERATIONS = 300
ETA_TOLERANCE = 1e-7


@dataclass(frozen=True)
class FinalModel:
    response: Response
    terms: list[FactorTerm]
    """Fixed and random, in order of entry."""
    cells: CellSums
    design: Design
    working: WorkingData
    fit: RemlFit

    @property
    def fixed(self) -> list[FactorTerm]:
        return list(self.design.spans)

    @property
    def random(self) -> list[FactorTerm]:
        return [term for term in self.terms if term.is_random]

    @property
    def fixed_eta(self) -> Floats:
        return self.design.matrix @ self.fit.beta

    def cell_of(self, sets: Observations) -> Ints:
        return cross([sets.factors[name] for name in self.cells.factors], len(sets.y))[0]

    def with_random(self, random: Sequence[FactorTerm]) -> RemlFit:
        """Other random terms on this model's working response and weights, so that criteria compare."""
        if list(random) == self.random:
            return self.fit
        with self.response.naming_failures([*self.fixed, *random]):
            return fit_reml(
                self.design.matrix,
                [Indicators.of(self.cells, t) for t in random],
                self.working,
                None,
                self.response.scale_is_fixed,
            )


def random_term_problem(response: Response, terms: Sequence[FactorTerm], term: FactorTerm) -> str | None:
    """Why the data say nothing about the variance of `term`, one of `terms`, if they do not."""
    fixed = [other for other in terms if not other.is_random]
    with_term = rank(response.cells, [*fixed, term])
    if with_term == rank(response.cells, fixed):
        return f"{term} adds nothing to the fixed terms, so its variance cannot be estimated. Leave it out"
    if response.options.dispersion == "cells" and len(response.cells.codes([term])[1]) == len(
        response.cells.codes(terms)[1]
    ):
        return f"{term} has one level per cell, so it cannot be told from the residual. Use dispersion: sets"
    if with_term == response.cells.sets:
        return f"{term} has a level for every set, so it cannot be told from the residual. Leave it out"
    return None


def fit_final(response: Response, terms: Sequence[FactorTerm]) -> FinalModel:
    fixed = [term for term in terms if not term.is_random]
    random = [term for term in terms if term.is_random]
    with response.naming_failures(terms):
        _require_fittable(response, fixed, random)
        cells = response.cells.collapse([*fixed, *random])
        design = Design.of(cells, fixed)
        blocks = [Indicators.of(cells, term) for term in random]
        start = response.glm(fixed)
        # The same fit serves every order of these terms, and its cells are numbered in its own.
        eta, ratios = start.eta[cells.codes(terms_named(start.cells.factors))[0]], None
        if not start.deviance and not random and start.df:
            return _exact(response, list(terms), cells, design, eta)
        step, share = np.zeros_like(eta), 1.0
        for _ in range(MAX_ITERATIONS):
            working = _linearize(response, cells, eta)
            if working.count <= design.matrix.width:
                unit = "cell. Use dispersion: sets" if working.count < cells.sets else "set. Drop a term"
                raise FitError(f"it has as many parameters as observations, one for each {unit}")
            fit = fit_reml(design.matrix, blocks, working, ratios, response.scale_is_fixed)
            if response.family.is_linear or np.abs(fit.eta - eta).max() < ETA_TOLERANCE:
                return FinalModel(response, list(terms), cells, design, working, fit)
            previous, step = step, fit.eta - eta
            share = _damping(share, previous, step)
            eta, ratios = eta + share * step, fit.ratios
        raise FitError("the pseudo-likelihood did not converge. Drop a year interaction, or widen levels")


def _exact(response: Response, terms: list[FactorTerm], cells: CellSums, design: Design, eta: Floats) -> FinalModel:
    """The rates are known without error, so the index's variance is that of its probability."""
    beta = np.asarray(np.linalg.solve(design.gram, design.matrix.totals(eta)), float)
    df = cells.sets - design.matrix.width
    fit = RemlFit(beta, np.zeros_like(design.gram), eta, np.zeros(0), 0.0, df, -np.inf)
    return FinalModel(response, terms, cells, design, _linearize(response, cells, eta), fit)


def _damping(share: float, previous: Floats, step: Floats) -> float:
    """The share of `step` to take, by Aitken's rule. Shorter steps have the same fixed point and end an oscillation."""
    change = previous - step
    shrinkage = previous @ change
    return float(np.clip(share * shrinkage / (change @ change), 0.05, 1)) if shrinkage > 0 else 1.0


def _require_fittable(response: Response, fixed: list[FactorTerm], random: list[FactorTerm]) -> None:
    if fault := unstable_fit(response, fixed, fixed):
        raise FitError(f"{fault.reason}. To mend this, {fault.remedy}")
    for term in random:
        if problem := random_term_problem(response, [*fixed, *random], term):
            raise FitError(problem)


def _linearize(response: Response, cells: CellSums, eta: Floats) -> WorkingData:
    family = response.family
    mu, slope = family.link.inverse(eta), family.link.slope(eta)
    if not family.admits(mu):
        remedy = "Use link: logit" if response.name == "binomial" else "Drop a year interaction"
        raise FitError(f"a fitted mean left its valid range. {remedy}")
    variance = family.variance(mu)
    z, w = eta + (cells.mean - mu) / slope, slope**2 / variance
    if response.options.dispersion == "cells":
        return WorkingData(z, cells.n * w, 0.0, len(cells), float(np.log(cells.n * w).sum()))
    return WorkingData(z, cells.n * w, float(np.sum(cells.squares / variance)), cells.sets, float(cells.n @ np.log(w)))
