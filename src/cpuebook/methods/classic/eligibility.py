"""Why a term cannot enter a model: the status, the levels at fault and a remedy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.design import rank
from cpuebook.methods.classic.glm import LOGIT_LIMIT
from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.terms import YEAR_TERM, FactorTerm, variables_of
from cpuebook.model.confounding import CONFOUNDING_REMEDY, cut_off_levels
from cpuebook.model.faults import Fault
from cpuebook.model.observations import Levels
from cpuebook.params.terms import YEAR
from cpuebook.wording import abridged


def find_fault(response: Response, terms: Sequence[FactorTerm], term: FactorTerm) -> Fault | None:
    """The first reason why `term` cannot join `terms`, if there is one."""
    larger = [*terms, term]
    fit = response.glm(larger)
    if fit.df == response.glm(terms).df:
        return _aliased(response.cells, terms, term)
    if fit.df == 0:
        if larger == [YEAR_TERM]:
            reason = f"there are {response.cells.sets} positive sets in as many years, so their variance is unknown"
            return Fault("saturated", reason, "drop the species, or count it with family: negative_binomial")
        return Fault("saturated", "it leaves no residual degree of freedom", _remedy(term))
    # A year interaction leaves the terms that could be confounded with year as they were.
    if not term.is_random and _confounds_year(response.cells, larger):
        return _confounded(response.cells, term)
    return unstable_fit(response, larger, [term])


def unstable_fit(response: Response, terms: Sequence[FactorTerm], suspects: Sequence[FactorTerm]) -> Fault | None:
    """Separation, which is looked for in the levels of `suspects` first, or else failure to converge."""
    fit = response.glm(terms)
    if response.name == "binomial":
        for term in suspects:
            if fault := _separated_levels(fit.cells, term):
                return fault
        extreme = np.flatnonzero(np.abs(fit.eta) > LOGIT_LIMIT)
        if response.family.link.name == "logit" and len(extreme):
            cross = FactorTerm(tuple(variables_of(terms)))
            levels = [fit.cells.label(cross, cell) for cell in extreme]
            reason = f"together with the other terms it predicts 0 or 1 exactly for {abridged(levels, 3)}"
            return Fault("separated", reason, _remedy(suspects[-1]), levels)
    if fit.converged:
        return None
    if response.name == "binomial" and response.family.link.name == "log":
        return Fault("not_converged", "the log link drives a probability to 1", "use link: logit")
    return Fault("not_converged", "the fit did not converge", _remedy(suspects[-1]))


def _remedy(term: FactorTerm) -> str:
    if term.is_random:
        return "use random: aic, which fits it as a random effect, or widen the levels"
    if term == YEAR_TERM:
        return "offer fewer factors in model.factors"
    if term.is_interaction:
        return "widen the levels of its factors with breaks or groups"
    return "widen its levels with breaks or groups, or remove rarely positive ones with min_positive_sets"


def _aliased(cells: CellSums, terms: Sequence[FactorTerm], term: FactorTerm) -> Fault:
    _, examples = cells.codes([term])
    if len(examples) == 1:
        level = cells.label(term, 0)
        return Fault("aliased", f"it has the one level {level}", "leave it out", [level])
    if term != YEAR_TERM and not term.is_random and _confounds_year(cells, [*terms, term]):
        return replace(_confounded(cells, term), status="aliased")
    holders = [other for other in terms if rank(cells, [other, term]) == rank(cells, [other])]
    reason = f"its levels follow from {holders[0] if holders else 'the terms already in the model'}"
    return Fault("aliased", reason, "leave it out, since the model already accounts for it")


def _confounds_year(cells: CellSums, terms: Sequence[FactorTerm]) -> bool:
    others = [term for term in terms if term != YEAR_TERM and not term.is_random]
    cells = cells.collapse([*others, YEAR_TERM])
    return rank(cells, [*others, YEAR_TERM]) - rank(cells, others) < len(cells.factors[YEAR].labels) - 1


def _confounded(cells: CellSums, term: FactorTerm) -> Fault:
    cells = cells.collapse([YEAR_TERM, term])
    codes, examples = cells.codes([term])
    levels = Levels(codes, tuple(cells.label(term, cell) for cell in examples))
    if cut := cut_off_levels(cells.factors[YEAR], levels, cells.n):
        return Fault("confounded", cut.reason, CONFOUNDING_REMEDY, cut.levels)
    return Fault("confounded", "with the other terms, it cannot be told apart from year", CONFOUNDING_REMEDY)


def _separated_levels(cells: CellSums, term: FactorTerm) -> Fault | None:
    levels = cells.collapse([term])
    positives = np.rint(levels.n * levels.mean)
    never = [levels.label(term, cell) for cell in np.flatnonzero(positives == 0)]
    always = [levels.label(term, cell) for cell in np.flatnonzero(positives == levels.n)]
    if not never and not always:
        return None
    clauses = [f"no set is positive at {abridged(never)}"] if never else []
    clauses += [f"every set is positive at {abridged(always)}"] if always else []
    # Removing rarely positive levels cannot mend one that is always positive.
    remedy = _remedy(term) if never or term.is_interaction else "widen its levels with breaks or groups"
    return Fault("separated", ", and ".join(clauses), remedy, never + always)
