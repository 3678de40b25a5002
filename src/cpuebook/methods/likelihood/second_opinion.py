"""A final model refitted by statsmodels, with our variances and our distribution's parameters held fixed.

statsmodels cannot estimate those, but given them its own likelihood, derivatives and Newton's method must arrive at
our coefficients and our effective degrees of freedom. Its Hessian is dense, so fields and the largest random terms
are held as an offset. Its score must then vanish for each held random effect too.
"""

import warnings
from typing import Any

import numpy as np

from cpuebook.errors import FitError
from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.terms import Term
from cpuebook.model.fit import Agreement
from cpuebook.model.observations import Floats

TOLERANCE = 1e-4
# Its Newton's method holds a few dense copies of the Hessian.
MOST_COLUMNS = 2000
MOST_COLUMNS_WITH_RANDOM = 1000


def held_terms(fitted: Fitted) -> list[Term]:
    held = [term for term in fitted.design.terms if term.kind == "field"]
    for term in sorted(fitted.design.terms, key=lambda term: -term.width):
        if term.kind == "random" and _width(fitted, held) > MOST_COLUMNS_WITH_RANDOM:
            held.append(term)
    return held


def _width(fitted: Fitted, held: list[Term]) -> int:
    return fitted.design.width - sum(term.width for term in held)


def can_refit(fitted: Fitted) -> bool:
    return _width(fitted, held_terms(fitted)) <= MOST_COLUMNS


def _refit(fitted: Fitted) -> tuple[Floats, float, float | None]:
    """The linear predictor, the deviance and, if no term is held, the effective degrees of freedom."""
    from statsmodels.base.model import LikelihoodModel  # These imports take longer than a fit.
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    response, design = fitted.response, fitted.design
    family, y, scale = fitted.family.in_statsmodels(families, response.y)
    held, variances = held_terms(fitted), np.full(design.width, np.inf)
    for name, span in design.penalized.items():
        variances[span] = 0 if design[name] in held else fitted.variances[name]
    matrix = design.matrix(response.frame, (term for term in design.terms if term not in held))[:, variances > 0]
    penalty, offset = 1 / variances[variances > 0], response.offset + sum(fitted.contribution(t.name) for t in held)

    def glm(params: Floats) -> Any:
        """Its designs must be dense, so the predictor is handed over as a single column."""
        return GLM(y, matrix @ params, family, offset=offset, hasconst=False)

    class Penalized(LikelihoodModel):
        def loglike(self, params: Floats) -> float:
            return float(-(family.deviance(y, glm(params).predict([1.0])) / scale + penalty @ params**2) / 2)

        def score(self, params: Floats) -> Floats:
            return matrix.T @ glm(params).score_factor([1.0], scale=scale) - penalty * params

        def hessian(self, params: Floats) -> Floats:
            weights = glm(params).hessian_factor([1.0], scale=scale, observed=True)
            return -(matrix.T @ (matrix * weights[:, None])).toarray() - np.diag(penalty)

    # Its Newton's method has no step control, so it starts near our estimates. The likelihood is concave.
    ours = fitted.coefficients[variances > 0]
    start = ours * (1 - 0.2 / max(np.abs(matrix @ ours).max(), 1))
    fit = Penalized(y).fit(start, method="newton", maxiter=30, tol=1e-8, disp=False, ridge_factor=0)
    eta, model = matrix @ fit.params + offset, glm(fit.params)
    for term in (term for term in held if term.kind == "random" and fitted.variances[term.name]):
        columns, precision = term.columns(response.frame), 1 / fitted.variances[term.name]
        score = model.score_factor([1.0], scale=scale) @ columns
        score -= precision * fitted.coefficients[design.spans[term.name]]
        eta += columns @ (score / (model.hessian_factor([1.0], scale=scale, observed=True) @ columns + precision))
    edf = None if held else float(len(penalty) - penalty @ fit.normalized_cov_params.diagonal())
    return eta, float(family.deviance(y, family.fitted(eta))), edf


def second_opinion(component: str, fitted: Fitted) -> Agreement:
    """Disagreement is an error."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of non-canonical links; the comparison is the check.
        eta, deviance, edf = _refit(fitted)
    ours, difference = fitted.family.deviance(fitted.response.y, fitted.eta), float(np.abs(eta - fitted.eta).max())
    edf = fitted.edf if edf is None else edf
    if not (difference < TOLERANCE and abs(edf - fitted.edf) < 1e-2 and np.isclose(ours, deviance, rtol=1e-5)):
        raise FitError(
            f"statsmodels disagrees on the {fitted.family.label} model {' + '.join(fitted.terms)}: deviance "
            f"{deviance:.6f} with {edf:.3f} effective df against {ours:.6f} with {fitted.edf:.3f}, and linear "
            f"predictors up to {difference:.2g} apart. The fit cannot be trusted. Drop a term, and please report this."
        )
    held = held_terms(fitted)
    return Agreement(
        component=component,
        terms=[f"{term.name} (held)" if term in held else term.name for term in fitted.design.terms],
        df=round(len(eta) - fitted.edf),
        statsmodels_df=round(len(eta) - edf),
        deviance=ours,
        statsmodels_deviance=deviance,
        largest_difference=difference,
    )
