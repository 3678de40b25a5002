"""Warnings about sets that can be analysed, but perhaps not as their author means."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cpuebook.data.cells import Codes, Mask
from cpuebook.data.expressions.syntax import Node
from cpuebook.data.keys import key_text, own_keys, repeats
from cpuebook.data.prepared import Exclusion, Notice, reveals_a_set
from cpuebook.data.rows import written
from cpuebook.data.survey import SurveyTable
from cpuebook.data.tally import Tally
from cpuebook.params.analysis import Analysis
from cpuebook.wording import counted, joined, year_ranges

_NAMES_A_RATE = re.compile(
    r"[cbnw]pu[ea]|density|(?<![a-z])(dens|rate|per(?![\W_]*(set|tow|haul|trip|cast|sample|station)))(?![a-z])", re.I
)


def is_whole(numbers: np.ndarray) -> Mask:
    return np.isclose(numbers, np.round(numbers), rtol=1e-12, atol=1e-9)


def _compared_columns(node: Node) -> Iterator[str]:
    """The columns that are tested for a value, as in species == "cod"."""
    if node.kind == "operator" and node.text in ("==", "!=", "in", "not in"):
        yield from (operand.text for operand in node.operands if operand.kind == "column")
    for operand in node.operands:
        yield from _compared_columns(operand)


def blank_catches(analysis: Analysis, survey: SurveyTable, filtered: Mask) -> Iterator[Notice]:
    """A blank that stands for no catch removes the very sets that pull the index down."""
    expression, table = survey.expressions["catch"], survey.rows.parts
    parts, values = filtered[survey.rows.set_of_part], expression.numbers()
    if not (unknown := parts & np.isnan(values)).any():
        return
    sets = counted(len(np.unique(survey.rows.set_of_part[unknown])), "set")
    missing = f"The catch of {analysis.species_name} is missing in {sets}"
    columns = [table.column(name, "") for name in dict.fromkeys(expression.tree.columns()) if table.has(name)]
    blank = [column for column in columns if (column.missing() & unknown).any()]
    compared = [table.column(name, "") for name in _compared_columns(expression.tree) if table.has(name)]
    if tested := [column.name for column in blank if column in compared]:
        yield Notice(
            f'{missing}, where column "{tested[0]}" is blank.',
            f'If a blank stands for no catch, write fill({written(tested[0])}, "none") in place of the column.',
        )
    elif blank and not (values[parts] == 0).any():
        filled = joined(f"fill({written(column.name)}, 0)" for column in blank)
        yield Notice(f"{missing} and zero in none.", f"If a blank stands for no catch, write {filled}.")


def undeclared_rate(analysis: Analysis, survey: SurveyTable, kept: Mask) -> tuple[bool, list[Notice]]:
    """Whether the catch is evidently a rate, and a warning if it even seems to be one."""
    if analysis.is_rate:
        return False, []
    catch, effort = survey.numbers("catch")[kept], survey.numbers("effort")[kept]
    names = list(dict.fromkeys(survey.expressions["catch"].tree.columns()))
    fractional, constant = not is_whole(catch).all(), not np.ptp(effort)
    remedy = "If it is one, write cpue in place of catch."
    if len(names) == 1 and _NAMES_A_RATE.search(names[0]) and (fractional or constant):
        consequence = "no total is given" if constant else "it was divided by effort all the same"
        summary = f'The catch of {analysis.species_name}, "{names[0]}", is named like a rate; {consequence}.'
        return constant, [Notice(summary, f"{remedy} If not, rename the column.")]
    # A survey that always sets 100 hooks records as much, and its catch is no rate for that.
    is_stand_in = constant and (effort[0] == 1 or not any(survey.expressions["effort"].tree.columns()))
    if fractional and is_stand_in and analysis.catch_unit is None:
        summary = (
            f"The catch of {analysis.species_name} has fractions of an animal and the same effort in every set, so it "
            "seems to be a rate, and no total is given."
        )
        return True, [Notice(summary, f"{remedy} If it is a weight or an estimated number, give its catch_unit.")]
    return False, []


def sets_listed_twice(analysis: Analysis, survey: SurveyTable, kept: Mask) -> Iterator[Notice]:
    """Sets that share a declared key. Where sets.id is given, it has settled which are copies."""
    table = survey.table
    if analysis.sets.id:
        if (unknown := kept & (survey.rows.ids < 0)).any():
            summary = f"{counted(int(unknown.sum()), 'set')} in {table.file} had no id, so copies could not be found."
            yield Notice(summary, f"See {table.rows_text(unknown)}.")
        return
    for names in dict.fromkeys(map(tuple, analysis.set_keys.values())):
        keys = own_keys(table, names, "A key") if all(map(table.has, names)) else np.full(len(table), -1)
        if (repeated := repeats(keys, kept)).any():
            row = int(repeated.argmax())
            yield Notice(
                f"In {table.file}, {counted(int(repeated.sum()), 'set has', 'sets have')} the same {joined(names)} as "
                "an earlier one. All are analysed.",
                f"See {table.rows_text(kept & (keys == keys[row]))}, with {key_text(table, names, row)}. Under sets, "
                "give id, the columns that identify a set, and add repeated: first if these are copies.",
            )


def effort_on_every_row(survey: SurveyTable, kept: Mask) -> Iterator[Notice]:
    """A set's whole effort, copied to each of its rows, would be multiplied by their number."""
    if not survey.rows.adds_rows:
        return
    parts, expression = kept[survey.rows.set_of_part], survey.expressions["effort"]
    efforts = pd.Series(expression.numbers()[parts]).groupby(survey.rows.set_of_part[parts]).agg(["min", "max", "size"])
    several = efforts[efforts["size"] > 1]
    if several["min"].nunique() > 1 and (several["min"] == several["max"]).all():
        yield Notice(
            f'Effort, "{expression.text}", is the same in every row of a set, and was added over them.',
            "If it is already the whole set's, write repeated: first and name this file as the catch table too. "
            "If each row is one hook, write value: 1.",
        )


def lost_years(tally: Tally, year: Codes, emptied: list[int]) -> Iterator[Notice]:
    """Years that no filter was written to remove."""
    years_by_step: dict[Exclusion, list[int]] = {}
    for lost in emptied:
        last, _ = tally.steps_in(year, lost)[-1]
        if tally.remedies[last]:
            years_by_step.setdefault(last, []).append(lost)
    for step, years in years_by_step.items():
        yield Notice(
            f"No set of {year_ranges(years)} is left after one step of removal: {step.reason}.",
            f"To keep {'that year' if len(years) == 1 else 'those years'}, {tally.remedies[step]}.",
        )


def revealing_years(analysis: Analysis, survey: SurveyTable, kept: Mask) -> Iterator[Notice]:
    positives = pd.Series(survey.numbers("year")[kept & (survey.numbers("catch") > 0)]).value_counts()
    thin = [year for year, sets in positives.items() if reveals_a_set(sets)]
    if analysis.confidential and thin:
        yield Notice(
            f"The estimates for {year_ranges(map(int, thin))} rest on one or two positive sets, whose catch "
            "rate can be inferred from them.",
            "If that may not be published, remove those years with a filter.",
        )
    if analysis.confidential and analysis.model.min_sets_per_year > 1:
        years = pd.Series(survey.numbers("year")[kept])
        short = (years.map(years.value_counts()) < analysis.model.min_sets_per_year).to_numpy()
        vessels = pd.Series(survey.values["vessel"][kept] if "vessel" in survey.values else years.index)
        if reveals_a_set(vessels[short & (survey.numbers("catch")[kept] > 0)].nunique()):
            yield Notice(
                f"The sets of {year_ranges(map(int, years[short].unique()))} are counted in totals but are in no "
                "model, so their number of positive sets can be inferred.",
                "It is that of fewer than three vessels. Remove those years with a filter.",
            )
