"""Forward selection of terms by deviance per degree of freedom."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from scipy import special

from cpuebook.errors import FitError
from cpuebook.methods.classic.eligibility import find_fault
from cpuebook.methods.classic.glm import GlmFit
from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.stored import Candidate
from cpuebook.methods.classic.terms import YEAR_TERM, FactorTerm, names_of, terms_named
from cpuebook.params.options import ModelOptions
from cpuebook.params.terms import canonical


@dataclass(frozen=True)
class Selection:
    terms: list[FactorTerm]
    """In order of entry."""
    rows: list[Candidate] = field(default_factory=list)
    random_candidates: list[FactorTerm] = field(default_factory=list)
    """Year interactions left for `random: aic` to choose from."""


def select_terms(response: Response, options: ModelOptions) -> Selection:
    if response.options.terms is not None:
        given = terms_named(response.options.terms)
        _check_given(response, given)
        return Selection(given)
    factors = options.factors or []
    search = _Search(response, options)
    for term in terms_named(options.include):
        search.force(term)
    search.exhaust([YEAR_TERM, *terms_named(factors)])
    if YEAR_TERM not in search.terms:
        search.force(YEAR_TERM)

    if options.interactions == "selected":
        main_effects = names_of(term for term in search.terms if not term.is_interaction)
        pairs = terms_named(canonical(":".join(pair), factors) for pair in combinations(main_effects, 2))
    else:
        pairs = [] if options.interactions == "none" else terms_named(options.interactions)
    by_aic = [pair for pair in pairs if options.random == "aic" and pair.is_random]
    search.exhaust([pair for pair in pairs if pair not in by_aic])
    return Selection(search.terms, search.rows, [pair for pair in by_aic if pair not in search.terms])


def _require_eligible(response: Response, terms: Sequence[FactorTerm], term: FactorTerm) -> None:
    if term == YEAR_TERM and len(response.years) == 1:
        return
    with response.naming_failures([*terms, term]):
        if fault := find_fault(response, terms, term):
            status = fault.status.replace("_", " ")
            raise FitError(f"{term} is {status}: {fault.reason}. To mend this, {fault.remedy}")


def _check_given(response: Response, terms: Sequence[FactorTerm]) -> None:
    fixed = sorted((term for term in terms if not term.is_random), key=lambda term: len(term.variables))
    for number, term in enumerate(fixed):
        _require_eligible(response, fixed[:number], term)


def _per_df(fit: GlmFit) -> float | None:
    return fit.deviance / fit.df if fit.df else None


def _percent_below(fit: GlmFit, reference: GlmFit) -> float | None:
    value, base = _per_df(fit), _per_df(reference)
    return None if value is None or not base else 100 * (1 - value / base)


def likelihood_ratio(response: Response, smaller: GlmFit, larger: GlmFit) -> tuple[float | None, float | None]:
    """The chi-square statistic and its p-value, where the two models allow a test."""
    if larger.df in (0, smaller.df):
        return None, None
    drop = max(smaller.deviance - larger.deviance, 0.0)
    tiny = 1e-14 * smaller.deviance + 1e-300  # Keeps the statistic of an exact fit finite.
    scale = 1.0 if response.options.dispersion == "none" else max(larger.pearson / larger.df, tiny)
    chisq = response.family.chisq(drop, max(larger.deviance, tiny), scale, response.cells.sets)
    return chisq, float(special.chdtrc(smaller.df - larger.df, chisq))


class _Search:
    def __init__(self, response: Response, options: ModelOptions) -> None:
        self.response, self.options = response, options
        self.terms: list[FactorTerm] = []
        self.rows = [self._row(0, "null", response.glm([]), "null")]

    def force(self, term: FactorTerm) -> None:
        _require_eligible(self.response, self.terms, term)
        self.rows.append(self._try(term) | {"status": "forced", "reason": None, "remedy": None, "levels": None})
        self.terms.append(term)

    def exhaust(self, pool: Sequence[FactorTerm]) -> None:
        while remaining := [term for term in pool if term not in self.terms]:
            tried = sorted(((term, self._try(term)) for term in remaining), key=lambda pair: _rank(pair[1]))
            self.rows += [row for _, row in tried]
            passed = [(term, row) for term, row in tried if row["status"] == "passed"]
            if not passed:
                return
            best, row = passed[0]
            row["status"] = "selected"
            self.terms.append(best)

    def _row(self, step: int, term: str, fit: GlmFit, status: str) -> Candidate:
        return Candidate(
            step=step,
            term=term,
            df=fit.df,
            deviance=fit.deviance,
            status=status,
            deviance_per_df=_per_df(fit),
            log_likelihood=self.response.family.log_likelihood(self.response.cells, fit.deviance),
            below_null=None,
            gain=None,
            reduction=None,
            chisq=None,
            p_value=None,
            met_criteria=False,
            reason=None,
            remedy=None,
            levels=None,
        )

    def _try(self, term: FactorTerm) -> Candidate:
        response = self.response
        with response.naming_failures([*self.terms, term]):
            null, current, fit = response.glm([]), response.glm(self.terms), response.glm([*self.terms, term])
            fault = find_fault(response, self.terms, term)
        chisq, p_value = likelihood_ratio(response, current, fit)
        reduction, below_null = _percent_below(fit, current), _percent_below(fit, null)
        met = p_value is not None and p_value < self.options.alpha
        met = met and reduction is not None and reduction >= self.options.min_reduction
        row = self._row(self.rows[-1]["step"] + 1, str(term), fit, "passed" if met else "rejected")
        row["below_null"], row["reduction"], row["met_criteria"] = below_null, reduction, met
        row["gain"] = None if below_null is None else below_null - (_percent_below(current, null) or 0)
        row["chisq"], row["p_value"] = chisq, p_value
        if fault:
            row["status"], row["levels"] = fault.status, fault.levels
            row["reason"], row["remedy"] = fault.reason, fault.remedy
        return row


def _rank(row: Candidate) -> float:
    """Rounded, so that equivalent terms keep the user's order whatever the last bits say."""
    return np.inf if row["deviance_per_df"] is None else float(f"{row['deviance_per_df']:.10g}")
