"""Why a term cannot join a model: the status, the levels at fault and a remedy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpuebook.methods.likelihood.design import independent_columns
from cpuebook.methods.likelihood.frame import Frame, Response
from cpuebook.methods.likelihood.terms import Categorical, Curve, Term
from cpuebook.model.faults import Fault
from cpuebook.params.terms import YEAR, is_interaction
from cpuebook.wording import abridged

SEPARATED = "some level of a fixed term has no catch, or, for presence, no empty set"


def remedy_for(term: Term) -> str:
    if term.kind == "levels":
        factor = "one of its factors" if is_interaction(term.name) else f"factors.{term.name}"
        return f"give {factor} as: random, or widen the levels with breaks or groups"
    return "give it fewer knots, or leave it out" if term.kind == "smooth" else "leave it out"


def find_fault(response: Response, terms: Sequence[Term], term: Term) -> Fault | None:
    """The first reason why `term` cannot join `terms`, which hold year, if there is one."""
    frame = response.frame
    if term.kind == "random" and term.width == frame.size:
        return Fault("saturated", "each of its levels has one set", "leave it out")
    if isinstance(term, Curve) and not term.width:
        return Fault("aliased", "it takes too few values among these sets", "leave it out")
    if not term.free:
        return None
    others = [other for other in terms if other.name != YEAR]
    year = next(other for other in terms if other.name == YEAR)
    *before, own, years = map(np.sum, independent_columns([Categorical.constant(), *others, term, year], frame))
    if years < year.width - 1:
        remedy = "split the series where it changes, or leave it out"
        if term.kind == "levels":
            remedy = "merge levels so that they overlap in time, or split the series where they change"
        return Fault("confounded", "with the other terms, it cannot be told apart from year", remedy)
    if own == 0 and term.free == term.width:
        is_constant = term.kind == "levels" and term.width == 1
        reason = "it has only one level" if is_constant else "it follows from the terms already in the model"
        return Fault("aliased", reason, "leave it out")
    if sum(before) + own + years >= frame.size:
        return Fault("saturated", "it leaves no residual degree of freedom", remedy_for(term))
    return separated_levels(response, term)


def separated_levels(response: Response, term: Term) -> Fault | None:
    if not isinstance(term, Categorical) or term.kind != "levels":
        return None
    cells = term.cell_of(response.frame)
    share = np.bincount(cells, response.y > 0) / np.bincount(cells)
    never = [term.label(cell) for cell in np.flatnonzero(share == 0)]
    always = [term.label(cell) for cell in np.flatnonzero(share == 1)] if response.family.link == "logit" else []
    clauses = [f"no set is positive at {abridged(never)}"] if never else []
    clauses += [f"every set is positive at {abridged(always)}"] if always else []
    return Fault("separated", ", and ".join(clauses), remedy_for(term), never + always) if clauses else None


@dataclass(frozen=True)
class Split:
    overlap: float
    years: list[int]
    """Those on the smaller side."""


def weakest_split(frame: Frame, name: str) -> Split:
    """Of all ways to set one year, or all years before one, against the rest: that which a factor links least.

    The overlap is the share of one side's sets whose level, or value, the other side has too.
    """
    years, year = np.array(frame.years), frame.factors[YEAR].codes
    if name in frame.factors:
        level = frame.factors[name].codes
    else:
        x = frame.numbers[name]
        level = np.searchsorted(np.unique(np.quantile(x, np.linspace(0, 1, 201))), x)
    counts = np.bincount(year * (level.max() + 1) + level, minlength=len(years) * (level.max() + 1))
    counts = counts.reshape(len(years), -1)

    def share(own: np.ndarray, other: np.ndarray) -> float:
        met = other > 0
        if name in frame.numbers:
            met = np.maximum.accumulate(met) & np.maximum.accumulate(met[::-1])[::-1]
        return float(own[met].sum() / own.sum())

    splits, total = [], counts.sum(axis=0)
    for side in [*(years < cut for cut in years[1:]), *(years == one for one in years)]:
        own = counts[side].sum(axis=0)
        smaller = side if side.mean() <= 0.5 else ~side
        splits.append(Split(max(share(own, total - own), share(total - own, own)), years[smaller].tolist()))
    return min(splits, key=lambda split: split.overlap)
