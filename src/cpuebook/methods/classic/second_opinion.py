"""The final fixed terms refitted by statsmodels, from the sets and with a design of its own."""

import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, lapack, qr
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from cpuebook.errors import FitError
from cpuebook.methods.classic.families import Family
from cpuebook.methods.classic.mixed import FinalModel, fit_final
from cpuebook.methods.classic.terms import FactorTerm, names_of, variables_of
from cpuebook.model.fit import Agreement
from cpuebook.model.observations import Floats, Observations

TOLERANCE = 1e-4
# statsmodels holds several copies of a dense design, so a larger one is fitted on cells.
MOST_ENTRIES = 2_000_000


def _family(family: Family) -> families.Family:
    links = families.links
    link = {"identity": links.Identity, "log": links.Log, "logit": links.Logit, "cloglog": links.CLogLog}
    return getattr(families, family.in_statsmodels)(link[family.link.name]())


def _combinations(sets: Observations, names: Sequence[str]) -> np.ndarray:
    key = np.zeros(len(sets.y), dtype=np.int64)
    for factor in (sets.factors[name] for name in names):
        key = np.unique(key * len(factor.labels) + factor.codes, return_inverse=True)[1]
    return key


def _dense_design(sets: Observations, terms: list[FactorTerm], rows: np.ndarray) -> Floats:
    codes = [_combinations(sets, term.variables)[rows] for term in terms]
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


def _refit(
    model: FinalModel, sets: Observations, terms: list[FactorTerm], our_eta: Floats
) -> tuple[Floats, float, int]:
    """The linear predictor of each set, the deviance and the residual df."""
    family = _family(model.response.family)
    fits_densely = len(sets.y) * model.design.complete.width <= MOST_ENTRIES
    groups = np.arange(len(sets.y)) if fits_densely else _combinations(sets, variables_of(terms))
    _, rows, counts = np.unique(groups, return_index=True, return_counts=True)
    x = _dense_design(sets, terms, rows)
    glm = GLM(np.bincount(groups, sets.y) / counts, x, family, var_weights=counts, hasconst=True)
    eta = (x @ _coefficients(glm, our_eta[rows]))[groups]
    return eta, float(family.deviance(sets.y, family.link.inverse(eta))), len(sets.y) - x.shape[1]


def _one_step(
    model: FinalModel, sets: Observations, terms: list[FactorTerm], our_eta: Floats
) -> tuple[Floats, float, int]:
    """As `_refit`, by one step of scoring on a sparse design. That moves any estimates but those at the maximum."""
    family, count = _family(model.response.family), len(sets.y)
    codes = [np.zeros(count, int), *(_combinations(sets, term.variables) for term in terms)]
    x = sparse.hstack([sparse.csr_array((np.ones(count), (np.arange(count), c))) for c in codes], "csc")
    _, order, rank, _ = lapack.dpstrf((x.T @ x).toarray(), tol=1e-6, overwrite_a=True)
    x = x[:, order[:rank] - 1]
    mu = family.link.inverse(our_eta)
    weighted = sparse.diags_array(family.weights(mu)) @ x
    factor, _ = lapack.dpotrf((x.T @ weighted).toarray(), overwrite_a=True)
    working = our_eta + family.link.deriv(mu) * (sets.y - mu)
    eta = x @ cho_solve((factor, False), weighted.T @ working)
    return eta, float(family.deviance(sets.y, family.link.inverse(eta))), count - rank


def second_opinion(model: FinalModel, sets: Observations, by_one_step: bool = False) -> Agreement:
    """Compare the selection's solver and the final model's with statsmodels. Disagreement is an error."""
    response, terms = model.response, model.fixed
    ours = response.glm(terms)
    final = fit_final(response, terms) if model.random else model
    our_eta = final.fit.eta[final.cell_of(sets)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of non-canonical links; the comparison is the check.
        eta, deviance, df = (_one_step if by_one_step else _refit)(model, sets, terms, our_eta)
    difference = float(np.abs(our_eta - eta).max())
    if not (df == ours.df and difference < TOLERANCE and np.isclose(ours.deviance, deviance, rtol=1e-6, atol=0)):
        raise FitError(
            f"statsmodels disagrees on the {response.name} model {' + '.join(names_of(terms))}: deviance "
            f"{deviance:.6f} on {df} df against {ours.deviance:.6f} on {ours.df}, and linear predictors up to "
            f"{difference:.2g} apart. The fit cannot be trusted. "
            "Merge sparse levels or drop a term, and please report this."
        )
    return Agreement(
        component=response.name,
        terms=names_of(terms),
        df=ours.df,
        statsmodels_df=df,
        deviance=ours.deviance,
        statsmodels_deviance=deviance,
        largest_difference=difference,
    )
