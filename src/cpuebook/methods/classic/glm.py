"""Generalized linear models with every term fixed, fitted on cells by iteratively reweighted least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError

from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.design import Span
from cpuebook.methods.classic.families import Family
from cpuebook.methods.classic.solver import NormalEquations
from cpuebook.methods.classic.terms import FactorTerm
from cpuebook.model.observations import Floats

MAX_ITERATIONS = 100
DEVIANCE_TOLERANCE = 1e-11
LOGIT_LIMIT = 15


@dataclass(frozen=True)
class GlmFit:
    cells: CellSums
    eta: Floats
    """The linear predictor of each of `cells`."""
    df: int
    deviance: float
    pearson: float
    converged: bool


def fit_glm(cells: CellSums, terms: Sequence[FactorTerm], family: Family) -> GlmFit:
    """Fit on `cells` as they are; collapsing them to `terms` first only makes it faster."""
    span = Span.of(cells, terms)
    link = family.link
    eta = link.apply(np.full(len(cells), np.average(cells.mean, weights=cells.n)))
    deviance, converged = family.deviance(cells, link.inverse(eta)), False
    for _ in range(MAX_ITERATIONS):
        try:
            step = _scoring_step(cells, span, family, eta)
        except LinAlgError:
            break
        accepted = _shorten(cells, family, eta, step, deviance)
        if accepted is None:
            break
        previous, (eta, deviance) = deviance, accepted
        settled = abs(previous - deviance) <= DEVIANCE_TOLERANCE * (deviance + 0.1)
        # Under separation the deviance settles while a logit still climbs by about one a step.
        climbing = link.name == "logit" and np.abs(step).max() > 0.1 and np.abs(eta).max() <= LOGIT_LIMIT
        if family.is_linear or (settled and not climbing):
            converged = True
            break
    mu = link.inverse(eta)
    if family.fits_exactly(cells, mu):
        return GlmFit(cells, eta, cells.sets - span.rank, 0.0, 0.0, converged=True)
    converged = converged and not family.is_on_boundary(mu)
    return GlmFit(cells, eta, cells.sets - span.rank, deviance, family.pearson(cells, mu), converged)


def _scoring_step(cells: CellSums, span: Span, family: Family, eta: Floats) -> Floats:
    weights, z = family.scoring(cells, eta)
    rest, absorbed = NormalEquations(span.rest, span.absorbed, weights, z).solve()
    return span.rest @ rest + span.absorbed @ absorbed


def _shorten(
    cells: CellSums, family: Family, eta: Floats, step: Floats, deviance: float
) -> tuple[Floats, float] | None:
    """Halve the step until it is valid and does not raise the deviance."""
    if not family.is_linear:
        # A long first step can land where the weights vanish, and scoring never returns from there.
        step = step / max(1.0, np.abs(step).max() / 4)
    for _ in range(40):
        mu = family.link.inverse(eta + step)
        if family.admits(mu) and (new := family.deviance(cells, mu)) <= deviance * (1 + 1e-12) + 1e-12:
            return eta + step, new
        step = step / 2
    return None
