"""The `targeted` filter: the sets whose other catches show that they fished where the species lives."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from cpuebook.data.association import Association, associate, best_threshold, is_above
from cpuebook.data.cells import Floats, Mask, folded
from cpuebook.data.expressions.syntax import Node
from cpuebook.errors import InputError, Problems, suggestion
from cpuebook.params.synthesis import Targeted
from cpuebook.wording import abridged, counted

if TYPE_CHECKING:
    from cpuebook.data.survey import SurveyTable

Omission = Literal["target", "excluded", "missing_count"]


@dataclass(frozen=True)
class Targeting:
    sets: pd.DataFrame
    """The sets that were judged: year, catch, `kept`, and vessel where the survey gives it."""
    predictors: list[str]
    presence: Mask
    """By set, then predictor."""
    association: Association
    threshold: float
    left_out: dict[str, Omission]
    rare_species: int
    """How many others were caught, but in too small a share of the sets."""


def select_sets(rule: Targeted, survey: "SurveyTable", left: Mask, place: str) -> tuple[Floats, Targeting]:
    """1 for each set to keep, and 0 for the others. One whose catch is missing is left to a later step."""
    catch = survey.numbers("catch")
    judged = left & np.isfinite(catch)
    target = catch[judged] > 0
    if target.all() or not target.any():
        raise InputError(
            f"{place}: {int(target.sum()):,} of the {counted(len(target), 'set')} left at this filter caught the "
            "species, and targeted needs sets with and without it. Check the catch, and the filters before this one."
        )
    present, left_out, rare = _predictors(rule, survey, judged, place)
    names, presence = list(present), np.column_stack(list(present.values()))
    association = associate(presence, target)
    _report_separation(names, presence, target, association, survey, place)
    threshold = best_threshold(association.probabilities, int(target.sum()))
    kept = is_above(association.probabilities, threshold)
    if not kept.any():
        raise InputError(
            f"{place}: the other species ({abridged(names)}) tell too little about this one: the best threshold, "
            f"{threshold:g}, keeps no set. Lower min_share, or choose the sets by another filter."
        )
    if rule.keep_positive:
        kept |= target
    keep = np.ones(len(catch))
    keep[judged] = kept
    columns = {name: survey.values[name][judged] for name in ("year", "catch", "vessel") if name in survey.values}
    sets = pd.DataFrame(columns | {"kept": kept})
    return keep, Targeting(sets, names, presence, association, threshold, left_out, rare)


def _predictors(
    rule: Targeted, survey: "SurveyTable", judged: Mask, place: str
) -> tuple[dict[str, Mask], dict[str, Omission], int]:
    """Each predictor's presence, the species left out by name, and the number that are too rare."""
    omitted = _omitted(rule, survey, place)
    present: dict[str, Mask] = {}
    left_out, rare, incomplete = dict(omitted), 0, []
    for name, catches in _other_catches(rule, survey, set(omitted), place):
        caught = catches[judged] > 0
        is_common = caught.any() and caught.mean() >= rule.min_share
        if np.isnan(catches[judged]).any():
            left_out[name] = "missing_count"
            if is_common:
                incomplete.append(name)
        elif is_common:
            present[name] = caught
        elif caught.any():
            rare += 1
    blanks = "If a blank stands for no catch, write 0 in its place."
    if not present:
        remedy = blanks if incomplete else "Lower min_share, or list other columns under species."
        raise InputError(
            f"{place}: no other species is in {100 * rule.min_share:g}% of the {counted(int(judged.sum()), 'set')} "
            f"left at this filter and has a count in all of them. {remedy}"
        )
    if incomplete:
        survey.table.notice(
            f"{counted(len(incomplete), 'common species', 'common species')} ({abridged(incomplete)}) lacked a count "
            "in some sets, and so had no part in choosing the sets.",
            f"{blanks} Otherwise, remove those sets by an earlier filter.",
        )
    return present, left_out, rare


def _species_in(node: Node) -> Iterator[str]:
    if node.kind == "call" and node.text == "catch":
        yield node.operands[0].text
    for operand in node.operands:
        yield from _species_in(operand)


def _omitted(rule: Targeted, survey: "SurveyTable", place: str) -> dict[str, Omission]:
    """The analysis's own species and the excluded ones, spelt as among the candidates."""
    own = survey.expressions["catch"].tree
    if rule.species is None:
        table = survey.opened_catch_table()
        excluded = [table.name_of(name, f"{place}: exclude") for name in rule.exclude]
        targets = [table.name_of(name, place) for name in _species_in(own)]
    else:
        listed = {folded(name): name for name in rule.species}
        for name in (name for name in rule.exclude if folded(name) not in listed):
            raise InputError(
                f'{place}: exclude has "{name}", which is not in species.' + suggestion(name, rule.species)
            )
        excluded = [listed[folded(name)] for name in rule.exclude]
        targets = [listed[folded(name)] for name in (*own.columns(), *_species_in(own)) if folded(name) in listed]
    omitted: dict[str, Omission] = dict.fromkeys(targets, "target")
    return omitted | {name: "excluded" for name in excluded if name not in omitted}


def _other_catches(rule: Targeted, survey: "SurveyTable", but: set[str], place: str) -> Iterator[tuple[str, Floats]]:
    if rule.species is None:
        for name, by_part in survey.opened_catch_table().totals_by_species(but):
            yield name, survey.rows.totals(by_part)
        return
    problems = Problems()
    for name in (name for name in {folded(name): name for name in rule.species}.values() if name not in but):
        with problems.gathering():
            column = survey.rows.parts.column(name, f"{place}: species")
            catches = column.numbers()
            if (catches < 0).any():
                raise column.refusal(catches < 0, "is a negative catch. Correct it, or list it under missing.")
            yield name, survey.rows.totals(catches)
    problems.raise_any()


def _report_separation(
    names: list[str], presence: Mask, target: Mask, association: Association, survey: "SurveyTable", place: str
) -> None:
    separating = [name for name, unbounded in zip(names, association.unbounded[1:], strict=True) if unbounded]
    if np.abs(association.probabilities - target).max() < 1e-6:
        copies = [name for name, caught in zip(names, presence.T, strict=True) if len(set(caught == target)) == 1]
        raise InputError(
            f"{place}: the presence of {abridged(copies or separating or names)} tells exactly which sets caught "
            "the species, so only those would stay. If that is the species itself under another name, list it under "
            "exclude. Otherwise raise min_share."
        )
    if separating:
        survey.table.notice(
            f"{counted(len(separating), 'predictor')} ({abridged(separating)}) separated sets with the target "
            "species from sets without it, so some sets had a probability of 0 or 1.",
            "If one is the species itself or a total that includes it, list it under exclude.",
        )
