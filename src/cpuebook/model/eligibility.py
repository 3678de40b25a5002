"""Why a term cannot enter a model: the status, the levels at fault and a remedy."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from cpuebook.model.cells import Cells
from cpuebook.model.design import rank
from cpuebook.model.glm import LOGIT_LIMIT
from cpuebook.model.observations import Ints
from cpuebook.model.part import Part
from cpuebook.params.terms import YEAR, factors_of, is_interaction, is_year_interaction
from cpuebook.wording import abridged, year_ranges

Ineligible = Literal["aliased", "saturated", "confounded", "separated", "not_converged"]


@dataclass(frozen=True)
class Fault:
    status: Ineligible
    reason: str
    remedy: str
    levels: list[str] = field(default_factory=list)


def find_fault(part: Part, terms: Sequence[str], term: str) -> Fault | None:
    """The first reason why `term` cannot join `terms`, if there is one."""
    larger = [*terms, term]
    fit = part.glm(larger)
    if fit.df == part.glm(terms).df:
        return _aliased(part.cells, terms, term)
    if fit.df == 0:
        return Fault("saturated", "it leaves no residual degree of freedom", _remedy(term))
    # A year interaction leaves the terms that could be confounded with year as they were.
    if not is_year_interaction(term) and _confounds_year(part.cells, larger):
        return _confounded(part.cells, term)
    return unstable_fit(part, larger, [term])


def unstable_fit(part: Part, terms: Sequence[str], suspects: Sequence[str]) -> Fault | None:
    """Separation, which is looked for in the levels of `suspects` first, or else failure to converge."""
    fit = part.glm(terms)
    if part.name == "binomial":
        for term in suspects:
            if fault := _separated_levels(fit.cells, term):
                return fault
        extreme = np.flatnonzero(np.abs(fit.eta) > LOGIT_LIMIT)
        if part.family.link.name == "logit" and len(extreme):
            cross = ":".join(factors_of(terms))
            levels = [fit.cells.label(cross, cell) for cell in extreme]
            reason = f"together with the other terms it predicts 0 or 1 exactly for {abridged(levels, 3)}"
            return Fault("separated", reason, _remedy(suspects[-1]), levels)
    if fit.converged:
        return None
    if part.name == "binomial" and part.family.link.name == "log":
        return Fault("not_converged", "the log link drives a probability to 1", "use link: logit")
    return Fault("not_converged", "the fit did not converge", _remedy(suspects[-1]))


def _remedy(term: str) -> str:
    if is_year_interaction(term):
        return "use random: aic, which fits it as a random effect, or widen the levels"
    if term == YEAR:
        return "raise min_sets_per_year, or offer fewer factors in model.factors"
    if is_interaction(term):
        return "widen the levels of its factors with breaks or groups"
    return "widen its levels with breaks or groups, or remove rarely positive ones with min_positive_sets"


def _aliased(cells: Cells, terms: Sequence[str], term: str) -> Fault:
    _, examples = cells.codes([term])
    if len(examples) == 1:
        level = cells.label(term, 0)
        return Fault("aliased", f"it has the one level {level}", "leave it out", [level])
    holders = [other for other in terms if rank(cells, [other, term]) == rank(cells, [other])]
    reason = f"its levels follow from {holders[0] if holders else 'the terms already in the model'}"
    return Fault("aliased", reason, "leave it out, since the model already accounts for it")


def _confounds_year(cells: Cells, terms: Sequence[str]) -> bool:
    others = [term for term in terms if term != YEAR and not is_year_interaction(term)]
    cells = cells.collapse([*others, YEAR])
    return rank(cells, [*others, YEAR]) - rank(cells, others) < len(cells.factors[YEAR].labels) - 1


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


def _confounded(cells: Cells, term: str) -> Fault:
    remedy = "merge levels so that they overlap in time, or split the series where they change"
    cells = cells.collapse([YEAR, term])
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


def _separated_levels(cells: Cells, term: str) -> Fault | None:
    levels = cells.collapse([term])
    positives = np.rint(levels.n * levels.mean)
    never = [levels.label(term, cell) for cell in np.flatnonzero(positives == 0)]
    always = [levels.label(term, cell) for cell in np.flatnonzero(positives == levels.n)]
    if not never and not always:
        return None
    clauses = [f"no set is positive at {abridged(never)}"] if never else []
    clauses += [f"every set is positive at {abridged(always)}"] if always else []
    return Fault("separated", ", and ".join(clauses), _remedy(term), never + always)
