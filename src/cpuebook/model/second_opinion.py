"""The final fixed terms refitted by statsmodels, from the sets and with a design of its own."""

import warnings
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from cpuebook.errors import FitError
from cpuebook.model.delta import Component
from cpuebook.model.mixed import fit_final
from cpuebook.model.observations import Floats, Observations
from cpuebook.model.residuals import cell_of_each_set
from cpuebook.params.terms import factors_of, parts

TOLERANCE = 1e-4
# statsmodels holds several copies of a dense design, so a larger one is fitted on cells.
MOST_ENTRIES = 2_000_000


@dataclass(frozen=True)
class Agreement:
    component: str
    terms: list[str]
    df: int
    statsmodels_df: int
    deviance: float
    statsmodels_deviance: float
    largest_difference: float
    """Between the two linear predictors, over all sets."""


def _family(component: Component) -> families.Family:
    family, links = component.part.family, families.links
    link = {"identity": links.Identity, "log": links.Log, "logit": links.Logit, "cloglog": links.CLogLog}
    kinds = {"binomial": families.Binomial, "lognormal": families.Gaussian, "gamma": families.Gamma}
    return kinds.get(family.name, families.Poisson)(link[family.link.name]())


def _combinations(sets: Observations, names: list[str]) -> np.ndarray:
    key = np.zeros(len(sets.y), dtype=np.int64)
    for factor in (sets.factors[name] for name in names):
        key = np.unique(key * len(factor.labels) + factor.codes, return_inverse=True)[1]
    return key


def _dense_design(sets: Observations, terms: list[str], rows: np.ndarray) -> Floats:
    codes = [_combinations(sets, parts(term))[rows] for term in terms]
    x = np.hstack([np.ones((len(rows), 1)), *(c[:, None] == np.arange(1, c.max() + 1) for c in codes)])
    triangle, order = qr(x.T @ x, mode="r", pivoting=True)
    sizes = np.abs(triangle.diagonal())
    return x[:, order[sizes > 1e-11 * sizes[0]]]


def _coefficients(glm: GLM, our_eta: Floats) -> Floats:
    x, family = glm.exog, glm.family
    with suppress(ValueError):
        fit = glm.fit(maxiter=100, tol=1e-8, tol_criterion="params", wls_method="qr")
        if fit.converged and not (isinstance(family, families.Binomial) and fit.mu.max() > 1 - 1e-6):
            return fit.params
    # Its scoring has no step control, so under a non-canonical link it can circle the maximum or stick at p = 1.
    # The likelihood is concave, so its Newton's method stays at our estimates only if they are the maximum.
    start = np.linalg.lstsq(x, our_eta)[0]
    with suppress(ValueError):
        return glm.fit(start, method="newton", max_start_irls=0, scale=1.0, tol=1e-9).params
    return np.full_like(start, np.nan)


def _refit(component: Component, terms: list[str], our_eta: Floats) -> tuple[Floats, float, int]:
    """The linear predictor of each set, the deviance and the residual df."""
    sets, family = component.sets, _family(component)
    fits_densely = len(sets.y) * component.model.design.complete.width <= MOST_ENTRIES
    groups = np.arange(len(sets.y)) if fits_densely else _combinations(sets, factors_of(terms))
    _, rows, counts = np.unique(groups, return_index=True, return_counts=True)
    x = _dense_design(sets, terms, rows)
    glm = GLM(np.bincount(groups, sets.y) / counts, x, family, var_weights=counts, hasconst=True)
    eta = (x @ _coefficients(glm, our_eta[rows]))[groups]
    return eta, float(family.deviance(sets.y, family.link.inverse(eta))), len(sets.y) - x.shape[1]


def second_opinion(component: Component) -> Agreement:
    """Compare the selection's solver and the final model's with statsmodels. Disagreement is an error."""
    part, terms = component.part, component.model.fixed
    ours = part.glm(terms)
    final = fit_final(part, terms) if component.model.random else component.model
    our_eta = final.fit.eta[cell_of_each_set(final, component.sets)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of non-canonical links; the comparison is the check.
        eta, deviance, df = _refit(component, terms, our_eta)
    difference = float(np.abs(our_eta - eta).max())
    if not (df == ours.df and difference < TOLERANCE and np.isclose(ours.deviance, deviance, rtol=1e-6, atol=0)):
        raise FitError(
            f"statsmodels disagrees on the {part.name} model {' + '.join(terms)}: deviance {deviance:.6f} on "
            f"{df} df against {ours.deviance:.6f} on {ours.df}, and linear predictors up to {difference:.2g} "
            "apart. The fit cannot be trusted. Merge sparse levels or drop a term, and please report this."
        )
    return Agreement(part.name, terms, ours.df, df, ours.deviance, deviance, difference)
