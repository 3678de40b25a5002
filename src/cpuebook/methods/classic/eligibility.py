"""Why a term cannot enter a model: the status, the levels at fault and a remedy."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.design import rank
from cpuebook.methods.classic.glm import LOGIT_LIMIT
from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.terms import YEAR_TERM, FactorTerm, variables_of
from cpuebook.model.observations import Ints
from cpuebook.params.terms import YEAR
from cpuebook.wording import abridged, year_ranges

Ineligible = Literal["aliased", "saturated", "confounded", "separated", "not_converged"]


@dataclass(frozen=True)
class Fault:
    status: Ineligible
    reason: str
    remedy: str
    levels: list[str] = field(default_factory=list)


def find_fault(response: Response, terms: Sequence[FactorTerm], term: FactorTerm) -> Fault | None:
    """The first reason why `term` cannot join `terms`, if there is one."""
    larger = [*terms, term]
    fit = response.glm(larger)
    if fit.df == response.glm(terms).df:
        return _aliased(response.cells, terms, term)
    if fit.df == 0:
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
        return "raise min_sets_per_year, or offer fewer factors in model.factors"
    if term.is_interaction:
        return "widen the levels of its factors with breaks or groups"
    return "widen its levels with breaks or groups, or remove rarely positive ones with min_positive_sets"


def _aliased(cells: CellSums, terms: Sequence[FactorTerm], term: FactorTerm) -> Fault:
    _, examples = cells.codes([term])
    if len(examples) == 1:
        level = cells.label(term, 0)
        return Fault("aliased", f"it has the one level {level}", "leave it out", [level])
    holders = [other for other in terms if rank(cells, [other, term]) == rank(cells, [other])]
    reason = f"its levels follow from {holders[0] if holders else 'the terms already in the model'}"
    return Fault("aliased", reason, "leave it out, since the model already accounts for it")


def _confounds_year(cells: CellSums, terms: Sequence[FactorTerm]) -> bool:
    others = [term for term in terms if term != YEAR_TERM and not term.is_random]
    cells = cells.collapse([*others, YEAR_TERM])
    return rank(cells, [*others, YEAR_TERM]) - rank(cells, others) < len(cells.factors[YEAR].labels) - 1


def linked_groups(first: Ints, second: Ints) -> Ints:
    """Number each row by its group, where rows that share a level of either factor are in one group."""
    groups = first
    while True:
        previous = groups
        for codes in (second, first):
            smallest = np.full(codes.max() + 1, groups.max())
            np.minimum.at(smallest, codes, groups)
            groups = smallest[codes]
        if np.array_equal(groups, previous):
            return np.unique(groups, return_inverse=True)[1]


def _confounded(cells: CellSums, term: FactorTerm) -> Fault:
    remedy = "merge levels so that they overlap in time, or split the series where they change"
    cells = cells.collapse([YEAR_TERM, term])
    year = cells.factors[YEAR]
    groups = linked_groups(year.codes, cells.codes([term])[0])
    if groups.max() == 0:
        return Fault("confounded", "with the other terms, it cannot be told apart from year", remedy)
    levels, clauses = [], []
    # The largest group is the series proper, and the others are cut off from it.
    for group in np.argsort(np.bincount(groups, cells.n), kind="stable")[:-1]:
        rows = np.flatnonzero(groups == group)
        own = list(dict.fromkeys(cells.label(term, row) for row in rows))
        levels += own
        clauses.append(f"{abridged(own)} in {year_ranges(int(year.labels[y]) for y in year.codes[rows])}")
    reason = f"some levels share no year with the rest ({abridged(clauses, 3)})"
    return Fault("confounded", f"{reason}, so it cannot be told apart from year", remedy, levels)


def _separated_levels(cells: CellSums, term: FactorTerm) -> Fault | None:
    levels = cells.collapse([term])
    positives = np.rint(levels.n * levels.mean)
    never = [levels.label(term, cell) for cell in np.flatnonzero(positives == 0)]
    always = [levels.label(term, cell) for cell in np.flatnonzero(positives == levels.n)]
    if not never and not always:
        return None
    clauses = [f"no set is positive at {abridged(never)}"] if never else []
    clauses += [f"every set is positive at {abridged(always)}"] if always else []
    return Fault("separated", ", and ".join(clauses), _remedy(term), never + always)
