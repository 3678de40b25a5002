"""The final model in R, with mgcv. refit.R holds the functions that these lines call."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from cpuebook.methods.likelihood.family_fit import FamilyFit
from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.terms import Curve
from cpuebook.model.r_refit import RRefit
from cpuebook.params.terms import YEAR, factors_of
from cpuebook.result_types.sets import ComponentName

# gam's time grows as the sets times the square of the coefficients. Beyond this it takes many minutes.
MOST_GAM_WORK = 1e10
_SETS = {
    "catch": "sets",
    "binomial": "sets[ave(sets$CATCH, sets$year, FUN = min) == 0, ]",
    "positive": "sets[sets$CATCH > 0, ]",
}
_COMMENTS = {
    "catch": "# The catch.",
    "binomial": "# Presence, in the years that have an empty set. In the others its probability is 1.",
    "positive": "# The positive catches.",
    "gam": "",
    "glmmTMB": " With so many coefficients gam would be slow, and glmmTMB has the same estimator.",
    "bam": " With so many coefficients gam would be slow. bam approximates it, so expect small differences.",
}


def _vector(names: Iterable[str]) -> str:
    """Terms are made of ids, which hold no quote."""
    quoted = ", ".join(f'"{name}"' for name in names)
    return f"c({quoted})" if quoted else "character()"


def _engine(fitted: Fitted) -> str:
    if len(fitted.eta) * fitted.design.width**2 <= MOST_GAM_WORK:
        return "gam"
    return "bam" if any(isinstance(term, Curve) and term.spline for term in fitted.design.terms) else "glmmTMB"


def _call(name: ComponentName, fitted: Fitted) -> str:
    terms, family, engine = fitted.design.terms, fitted.family, _engine(fitted)
    curves = [term for term in terms if isinstance(term, Curve)]
    splines = {curve.name: curve.spline for curve in curves if curve.spline}
    knots = ", ".join(f'"{term}" = {len(spline.knots) - spline.is_cyclic}' for term, spline in splines.items())
    cycles = ", ".join(f'"{t}" = c({s.knots[0]:.15g}, {s.knots[-1]:.15g})' for t, s in splines.items() if s.is_cyclic)
    fixed = [YEAR, *(term.name for term in terms if term.kind == "levels" and term.name != YEAR)]
    return (
        f"{_COMMENTS[name]}{_COMMENTS[engine]}\n"
        f"parts${name} <- fit_model(\n"
        f'  {_SETS[name]}, "{family.name}", {family.in_glmmtmb if engine == "glmmTMB" else family.in_mgcv},\n'
        f"  fixed = {_vector(fixed)},\n"
        f"  linear = {_vector(curve.name for curve in curves if curve.has_slope and not curve.spline)},\n"
        f"  random = {_vector(term.name for term in terms if term.kind == 'random')},\n"
        f'  knots = c({knots}), cycles = list({cycles}), engine = "{engine}"\n)'
    )


def _modelled_sets(fit: FamilyFit) -> pd.DataFrame:
    """Ids are in lower case, so that no factor can have the other columns' names."""
    sample, rows = fit.task.sample, fit.model.rows
    frame, columns = sample.frame.take(rows), {}
    for name in factors_of([YEAR, *(term for fitted in fit.components.values() for term in fitted.terms)]):
        factor = frame.factors.get(name)
        columns[name] = np.array(factor.labels, object)[factor.codes] if factor else frame.numbers[name]
    for name, shape in fit.task.estimator.shapes.items():
        if shape.areas:
            strata = frame.factors[name]
            columns["STRATUM"] = np.array(strata.labels, object)[strata.codes]
            columns["AREA"] = np.array([shape.areas[label] for label in strata.labels], float)[strata.codes]
    return pd.DataFrame({**columns, "CATCH": sample.catch[rows], "EFFORT": sample.effort[rows]})


def refit_in_r(fit: FamilyFit) -> RRefit:
    terms = [term for fitted in fit.components.values() for term in fitted.design.terms]
    abundance = dict.fromkeys(t.name for t in terms if t.varies_by_year and t.name != YEAR and not t.is_noise)
    blocks = [
        Path(__file__).with_name("refit.R").read_text(encoding="utf-8").strip(),
        "parts <- list()",
        *(_call(name, fitted) for name, fitted in fit.components.items()),
        "refit <- do.call(rbind, lapply(\n  levels(sets$year), year_index, sets, parts,\n"
        f"  abundance = {_vector(abundance)}, total = {str(fit.task.options.total).upper()}\n))",
    ]
    packages = {"glmmTMB" if _engine(fitted) == "glmmTMB" else "mgcv" for fitted in fit.components.values()}
    return RRefit(["Matrix", *sorted(packages)], {"sets": _modelled_sets(fit)}, "\n\n".join(blocks))
