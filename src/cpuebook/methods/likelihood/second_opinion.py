"""A final model refitted by statsmodels, with our variances and our distribution's parameters held fixed.

statsmodels cannot estimate those, but given them its own likelihood, derivatives and Newton's method must arrive at
our coefficients and our effective degrees of freedom.
"""

import warnings
from typing import Any

import numpy as np

from cpuebook.errors import FitError
from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.model.fit import Agreement
from cpuebook.model.observations import Floats

TOLERANCE = 1e-4
# Its Newton's method holds a few dense copies of the Hessian.
MOST_COLUMNS = 2000


def can_refit(fitted: Fitted) -> bool:
    return fitted.design.width <= MOST_COLUMNS and all(term.kind != "field" for term in fitted.design.terms)


def _refit(fitted: Fitted) -> tuple[Floats, float, float]:
    """The linear predictor, the deviance and the effective degrees of freedom."""
    from statsmodels.base.model import LikelihoodModel  # These imports take longer than a fit.
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    response, design = fitted.response, fitted.design
    family, y, scale = fitted.family.in_statsmodels(families, response.y)
    variances = np.full(design.width, np.inf)
    for name, span in design.penalized.items():
        variances[span] = fitted.variances[name]
    matrix, penalty = design.matrix(response.frame)[:, variances > 0], 1 / variances[variances > 0]

    def glm(params: Floats) -> Any:
        """Its designs must be dense, so the predictor is handed over as a single column."""
        return GLM(y, matrix @ params, family, offset=response.offset, hasconst=False)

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
    eta = matrix @ fit.params + response.offset
    edf = len(penalty) - penalty @ fit.normalized_cov_params.diagonal()
    return eta, float(family.deviance(y, family.fitted(eta))), float(edf)


def second_opinion(component: str, fitted: Fitted) -> Agreement:
    """Disagreement is an error."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns of non-canonical links; the comparison is the check.
        eta, deviance, edf = _refit(fitted)
    ours, difference = fitted.family.deviance(fitted.response.y, fitted.eta), float(np.abs(eta - fitted.eta).max())
    if not (difference < TOLERANCE and abs(edf - fitted.edf) < 1e-2 and np.isclose(ours, deviance, rtol=1e-5)):
        raise FitError(
            f"statsmodels disagrees on the {fitted.family.label} model {' + '.join(fitted.terms)}: deviance "
            f"{deviance:.6f} with {edf:.3f} effective df against {ours:.6f} with {fitted.edf:.3f}, and linear "
            f"predictors up to {difference:.2g} apart. The fit cannot be trusted. Drop a term, and please report this."
        )
    return Agreement(
        component=component,
        terms=fitted.terms,
        df=round(len(eta) - fitted.edf),
        statsmodels_df=round(len(eta) - edf),
        deviance=ours,
        statsmodels_deviance=deviance,
        largest_difference=difference,
    )
