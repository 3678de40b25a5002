"""Each term of a final model: its size, and its Wald test or its standard deviation."""

from math import sqrt

import numpy as np
from scipy import special

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.stored import TermRow
from cpuebook.methods.likelihood.terms import Categorical, Curve, Term
from cpuebook.params.terms import YEAR


def term_table(fitted: Fitted) -> list[TermRow]:
    rows = []
    for term in fitted.design.terms:
        chisq, df = _wald(fitted, term) if term.kind in ("levels", "linear") else (None, None)
        spline = term.spline if isinstance(term, Curve) else None
        rows.append(
            TermRow(
                term=term.name,
                kind=term.kind,
                levels=len(term.cells) if isinstance(term, Categorical) else None,
                knots=len(spline.knots) - spline.is_cyclic if spline else None,
                edf=fitted.term_edf[term.name],
                df=df,
                chisq=chisq,
                p_value=None if chisq is None else float(special.chdtrc(df, chisq)),
                sd=sqrt(fitted.variances[term.name]) if term.kind == "random" else None,
            )
        )
    return rows


def _wald(fitted: Fitted, term: Term) -> tuple[float | None, int | None]:
    """None for a term that others contain in whole or in part, since its test would depend on the coding."""
    design = fitted.design
    selector = np.zeros((design.width, term.width))
    selector[design.spans[term.name]] = np.eye(term.width)
    contrasts = np.diff(selector, axis=1) if term.name == YEAR else selector
    if not contrasts.size or (term.name != YEAR and _is_contained(fitted, term)):
        return None, None
    estimates = fitted.coefficients @ contrasts
    chisq = estimates @ np.linalg.solve(contrasts.T @ fitted.covariance_times(contrasts), estimates)
    return float(chisq), contrasts.shape[1]


def _is_contained(fitted: Fitted, term: Term) -> bool:
    others = [other for other in fitted.design.terms if other is not term and other.free]
    whole = [other.unreduced() for other in others]
    lost = sum(entire.free - other.free for entire, other in zip(whole, others, strict=True))
    if lost == sum(other.kind == "levels" and other.name != YEAR for other in others):
        return False
    return Design.of(whole, fitted.response.frame).width > sum(other.width for other in others)
