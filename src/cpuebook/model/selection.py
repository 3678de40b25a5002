"""Forward selection of terms by deviance per degree of freedom."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
from scipy import special

from cpuebook.errors import FitError
from cpuebook.model.eligibility import Fault, find_fault
from cpuebook.model.glm import GlmFit
from cpuebook.model.part import Part
from cpuebook.params.options import ModelOptions
from cpuebook.params.terms import YEAR, canonical, is_interaction, is_year_interaction


@dataclass(frozen=True)
class Candidate:
    """One row of the stepwise table. Percents are of deviance/df."""

    step: int
    term: str
    df: int
    deviance: float
    status: str
    deviance_per_df: float | None
    log_likelihood: float | None
    below_null: float | None = None
    gain: float | None = None
    reduction: float | None = None
    chisq: float | None = None
    p_value: float | None = None
    met_criteria: bool = False
    fault: Fault | None = None


@dataclass(frozen=True)
class Selection:
    terms: list[str]
    """In order of entry."""
    rows: list[Candidate] = field(default_factory=list)
    random_candidates: list[str] = field(default_factory=list)
    """Year interactions left for `random: aic` to choose from."""


def select_terms(part: Part, options: ModelOptions) -> Selection:
    if part.options.terms is not None:
        _check_given(part, part.options.terms)
        return Selection(list(part.options.terms))
    factors = options.factors or []
    search = _Search(part, options)
    for term in options.include:
        search.force(term)
    search.exhaust([YEAR, *factors])
    if YEAR not in search.terms:
        search.force(YEAR)
    if options.interactions == "selected":
        main_effects = [term for term in search.terms if not is_interaction(term)]
        pairs = [canonical(":".join(pair), factors) for pair in combinations(main_effects, 2)]
    else:
        pairs = [] if options.interactions == "none" else options.interactions
    by_aic = [pair for pair in pairs if options.random == "aic" and is_year_interaction(pair)]
    search.exhaust([pair for pair in pairs if pair not in by_aic])
    return Selection(search.terms, search.rows, [pair for pair in by_aic if pair not in search.terms])


def _require_eligible(part: Part, terms: Sequence[str], term: str) -> None:
    if term == YEAR and len(part.years) == 1:
        return
    with part.naming_failures([*terms, term]):
        if fault := find_fault(part, terms, term):
            status = fault.status.replace("_", " ")
            raise FitError(f"{term} is {status}: {fault.reason}. To mend this, {fault.remedy}")


def _check_given(part: Part, terms: Sequence[str]) -> None:
    fixed = sorted((term for term in terms if not is_year_interaction(term)), key=lambda t: t.count(":"))
    for number, term in enumerate(fixed):
        _require_eligible(part, fixed[:number], term)


def _per_df(fit: GlmFit) -> float | None:
    return fit.deviance / fit.df if fit.df else None


def _percent_below(fit: GlmFit, reference: GlmFit) -> float | None:
    value, base = _per_df(fit), _per_df(reference)
    return None if value is None or not base else 100 * (1 - value / base)


def likelihood_ratio(part: Part, smaller: GlmFit, larger: GlmFit) -> tuple[float | None, float | None]:
    """The chi-square statistic and its p-value, where the two models allow a test."""
    if larger.df in (0, smaller.df):
        return None, None
    drop = max(smaller.deviance - larger.deviance, 0.0)
    tiny = 1e-14 * smaller.deviance + 1e-300  # Keeps the statistic of an exact fit finite.
    if part.family.name == "lognormal":
        chisq = part.cells.sets * float(np.log1p(drop / max(larger.deviance, tiny)))
    elif part.name == "binomial" or part.options.dispersion == "none":
        chisq = drop
    else:
        chisq = drop / max(larger.pearson / larger.df, tiny)
    return chisq, float(special.chdtrc(smaller.df - larger.df, chisq))


class _Search:
    def __init__(self, part: Part, options: ModelOptions) -> None:
        self.part, self.options = part, options
        self.terms: list[str] = []
        self.rows = [self._row(0, "null", part.glm([]), "null")]

    def force(self, term: str) -> None:
        _require_eligible(self.part, self.terms, term)
        self.rows.append(replace(self._try(term), status="forced", fault=None))
        self.terms.append(term)

    def exhaust(self, pool: Sequence[str]) -> None:
        while remaining := [term for term in pool if term not in self.terms]:
            # Rounded, so that equivalent terms keep the user's order whatever the last bits say.
            tried = sorted(
                (self._try(term) for term in remaining),
                key=lambda row: np.inf if row.deviance_per_df is None else float(f"{row.deviance_per_df:.10g}"),
            )
            best = next((row for row in tried if row.status == "passed"), None)
            self.rows += [replace(row, status="selected") if row is best else row for row in tried]
            if best is None:
                return
            self.terms.append(best.term)

    def _row(self, step: int, term: str, fit: GlmFit, status: str) -> Candidate:
        log_likelihood = self.part.family.log_likelihood(self.part.cells, fit.deviance)
        return Candidate(step, term, fit.df, fit.deviance, status, _per_df(fit), log_likelihood)

    def _try(self, term: str) -> Candidate:
        part = self.part
        with part.naming_failures([*self.terms, term]):
            null, current, fit = part.glm([]), part.glm(self.terms), part.glm([*self.terms, term])
            fault = find_fault(part, self.terms, term)
        chisq, p_value = likelihood_ratio(part, current, fit)
        reduction, below_null = _percent_below(fit, current), _percent_below(fit, null)
        met = p_value is not None and p_value < self.options.alpha
        met = met and reduction is not None and reduction >= self.options.min_reduction
        status = fault.status if fault else "passed" if met else "rejected"
        return replace(
            self._row(self.rows[-1].step + 1, term, fit, status),
            below_null=below_null,
            gain=None if below_null is None else below_null - (_percent_below(current, null) or 0),
            reduction=reduction,
            chisq=chisq,
            p_value=p_value,
            met_criteria=met,
            fault=fault,
        )
