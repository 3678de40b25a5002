"""The final delta model in R, with lme4. refit.R holds the functions that these lines call."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cpuebook.methods.classic.component import DeltaComponent
from cpuebook.methods.classic.index import component_correlation
from cpuebook.methods.classic.terms import variables_of
from cpuebook.model.r_refit import RRefit

if TYPE_CHECKING:
    from cpuebook.methods.classic.delta import DeltaFit

_FAMILIES = {"lognormal": "gaussian()", "gamma": 'Gamma("log")', "poisson": "quasipoisson()"}
_LOGNORMAL_MEAN = """\
# The mean of a lognormal and its CV, with the bias correction of Lo et al. (1992).
g1 <- with(rate, finney((df + 1) / (2 * df) * (s2 - v), df))
g2 <- with(rate, finney((df + 1) / df * (s2 - 2 * v), df))
rate$mean <- exp(rate$eta) * g1
rate$cv <- sqrt(ifelse(g1 > 0 & g1^2 >= g2, 1 - g2 / g1^2, NA))"""
_LOG_LINK_MEAN = """\
rate$mean <- exp(rate$eta)
rate$cv <- sqrt(rate$v)"""
_EXACT_MEAN = """\
# The rates do not vary about the model, so they are known without error.
rate$mean <- exp(rate$eta)
rate$cv <- sqrt(round(rate$v, 12))"""
_PRESENCE = """\
# Presence, in the years that have both empty and positive sets. In the others its probability is 1.
mixed <- sets[ave(sets$CPUE, sets$year, FUN = min) == 0, ]
mixed$Y <- as.numeric(mixed$CPUE > 0)
family <- quasibinomial("{link}")
presence <- year_means(mixed, family,{arguments})
at <- match(presence$year, rate$year)
p[at] <- family$linkinv(presence$eta)
cv_p[at] <- family$mu.eta(presence$eta) * sqrt(presence$v) / p[at]"""


def _vector(terms: Iterable[object]) -> str:
    """Terms are made of ids, which hold no quote."""
    return "c(" + ", ".join(f'"{term}"' for term in terms) + ")"


def _arguments(component: DeltaComponent) -> str:
    model, response = component.model, component.response
    # For the positive rates, `dispersion` changes only the tests of selection.
    dispersion = response.options.dispersion if response.name == "binomial" else "sets"
    return (
        f"\n  fixed = {_vector(model.fixed)},\n  random = {_vector(model.random)},\n"
        f'  margins = "{response.options.margins}", dispersion = "{dispersion}"'
    )


def _cv(fit: "DeltaFit") -> str:
    if fit.options.variance == "log":
        return "cv <- sqrt(exp(rate$v + cv_p^2) - 1)"
    if component_correlation(fit.products, fit.options):
        return (
            "r <- cor(p[!is.na(rate$cv)], rate$mean[!is.na(rate$cv)])\n"
            "cv <- sqrt(cv_p^2 + rate$cv^2 + 2 * r * cv_p * rate$cv)"
        )
    return "cv <- sqrt(cv_p^2 + rate$cv^2)"


def _modelled_sets(fit: "DeltaFit") -> pd.DataFrame:
    sets = fit.sets.take(fit.sets.in_years([year.year for year in fit.years if year.modelled]))
    used = variables_of(term for component in fit.components.values() for term in component.model.terms)
    factors = {name: np.array(f.labels, object)[f.codes] for name, f in sets.factors.items() if name in used}
    return pd.DataFrame({**factors, "CPUE": sets.y})


def refit_in_r(fit: "DeltaFit") -> RRefit:
    positive, binomial = fit.components["positive"], fit.components.get("binomial")
    family = positive.response.family.name
    response, mean = ("log(caught$CPUE)", _LOGNORMAL_MEAN) if family == "lognormal" else ("caught$CPUE", _LOG_LINK_MEAN)
    if not positive.model.fit.scale:
        mean = _EXACT_MEAN
    blocks = [
        Path(__file__).with_name("refit.R").read_text(encoding="utf-8").strip(),
        f"# The positive catch rates.\ncaught <- sets[sets$CPUE > 0, ]\ncaught$Y <- {response}\n"
        f"rate <- year_means(caught, {_FAMILIES[family]},{_arguments(positive)})",
        mean,
        "p <- rep(1, nrow(rate))\ncv_p <- rep(0, nrow(rate))",
    ]
    if binomial:
        blocks.append(_PRESENCE.format(link=binomial.response.family.link.name, arguments=_arguments(binomial)))
    blocks.append(f"{_cv(fit)}\nrefit <- data.frame(year = rate$year, index = p * rate$mean, cv)")
    return RRefit(["lme4"], {"sets": _modelled_sets(fit)}, "\n\n".join(blocks))
