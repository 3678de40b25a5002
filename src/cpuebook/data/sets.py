"""The sets of one analysis: filtered, checked and given levels, with every removal counted."""

import numpy as np
import pandas as pd

from cpuebook import limits
from cpuebook.data.cells import Floats, Mask
from cpuebook.data.companions import maturity_by_sex, read_lengths, read_previous
from cpuebook.data.geography import read_areas
from cpuebook.data.oddities import notice_far_values, notice_repeated_rows
from cpuebook.data.prepared import Exclusion, ExclusionKind, PreparedSets, reveals_a_set
from cpuebook.data.store import DataStore
from cpuebook.data.survey import SurveyTable, Verdict
from cpuebook.errors import InputError, Problems
from cpuebook.params.analysis import Analysis
from cpuebook.params.project import PAPER_FILE
from cpuebook.wording import abridged, capitalized, counted, year_ranges


class _Tally:
    def __init__(self, sets: int) -> None:
        self.kept: Mask = np.ones(sets, bool)
        self.steps: list[Exclusion] = []

    def remove(self, rows: Mask, kind: ExclusionKind, reason: str) -> None:
        removed = int((self.kept & rows).sum())
        self.kept = self.kept & ~rows
        if removed or kind in ("filter", "closure"):
            self.steps.append(Exclusion(kind, reason, removed, int(self.kept.sum())))

    def apply(self, verdicts: list[Verdict]) -> None:
        for verdict in verdicts:
            self.remove(verdict.keep == 0, "closure" if verdict.closure else "filter", verdict.rule.reason)
            self.remove(np.isnan(verdict.keep), "unknown", f"{verdict.rule.reason}: unknown, as a value is missing")

    def require_some(self, analysis: Analysis) -> None:
        if not self.kept.any():
            steps = "; ".join(f"{step.reason}: {step.removed:,}" for step in self.steps if step.removed)
            raise InputError(
                f"{analysis.where('')}: {analysis.id} has no set left. Removed were: {steps}. Check these steps."
            )


def prepare_sets(analysis: Analysis, store: DataStore) -> PreparedSets:
    survey = SurveyTable(analysis, store)
    year, catch, effort = map(survey.numbers, ("year", "catch", "effort"))
    tally = _Tally(len(year))
    tally.apply(survey.verdicts[: analysis.survey_filters])
    in_survey = tally.kept
    tally.apply(survey.verdicts[analysis.survey_filters :])
    _require_valid(survey, tally.kept)

    for name, values in (("Year", year), ("Catch", catch), ("Effort", effort)):
        tally.remove(~np.isfinite(values), "missing", f"{name} missing")
    tally.remove(effort == 0, "zero_effort", "Effort of zero")
    for name, values_of in survey.factors.items():
        label = capitalized(analysis.factors[name].label or name)
        tally.remove(values_of.missing, "missing", f"{label} missing")
        tally.remove(values_of.ungrouped, "missing", f"{label} outside all its groups")
    tally.require_some(analysis)

    problems, factors = Problems(), {}
    for name, values_of in survey.factors.items():
        with problems.gathering():
            factors[name] = values_of.levels(tally.kept)
    problems.raise_any()
    factors = _without_sparse_levels(analysis, factors, catch > 0, tally)
    tally.require_some(analysis)
    _notice_oddities(analysis, survey, tally.kept)

    lengths, maturity, previous, areas = None, {}, {}, []
    with problems.gathering():
        lengths, maturity = read_lengths(analysis, store, survey, tally.kept), maturity_by_sex(analysis)
    with problems.gathering():
        previous = read_previous(analysis, store)
    for name in (*analysis.reads, *analysis.paper_reads):
        with problems.gathering():
            store.path(name, f"{analysis.where('reads') if name in analysis.reads else PAPER_FILE}: reads")
    with problems.gathering():
        if analysis.areas:
            areas = read_areas(store.path(analysis.areas, analysis.where("areas")), analysis.areas)
    problems.raise_any()

    with np.errstate(all="ignore"):
        cpue = np.where((catch >= 0) & (effort > 0), catch / (effort / analysis.effort.per), np.nan)
    frame = pd.DataFrame(survey.values | {"cpue": np.where(np.isfinite(cpue), cpue, np.nan)}, copy=False)
    # The species' own filters may have removed a mistyped year, which the survey's plots must not show either.
    in_survey = in_survey & (year % 1 == 0) & (np.abs(year - np.median(year[tally.kept])) <= limits.YEAR_SPAN)
    sets, survey_sets = (
        frame[rows].astype({"year": np.int64}).reset_index(drop=True) for rows in (tally.kept, in_survey)
    )
    notices = list(dict.fromkeys(notice for table in survey.tables for notice in table.notices))
    closures = [verdict.closure for verdict in survey.verdicts if verdict.closure]
    return PreparedSets(
        sets, factors, survey_sets, len(year), tally.steps, notices, closures, areas, lengths, maturity, previous
    )


def _notice_oddities(analysis: Analysis, survey: SurveyTable, kept: Mask) -> None:
    table, effort = survey.table, survey.expressions["effort"]
    notice_far_values(table, kept, effort.column() if effort.tree.kind in ("operator", "call") else None)
    notice_repeated_rows(table)
    catch = survey.numbers("catch")
    if np.isnan(catch).any() and not (catch == 0).any():
        table.notice(
            f"The catch of {analysis.species_name} is missing in {counted(int(np.isnan(catch).sum()), 'set')} and "
            "zero in none.",
            "If a blank stands for no catch, write fill(COLUMN, 0).",
        )
    if not analysis.confidential:
        return
    positives = pd.Series(survey.numbers("year")[kept & (catch > 0)]).value_counts()
    if thin := [year for year, sets in positives.items() if reveals_a_set(sets)]:
        table.notice(
            f"The estimates for {year_ranges(map(int, thin))} rest on one or two positive sets, whose catch "
            "rate can be inferred from them.",
            "If that may not be published, remove those years with a filter.",
        )


def _require_valid(survey: SurveyTable, rows: Mask) -> None:
    problems = Problems()
    for name in ("catch", "effort"):
        expression = survey.expressions[name]
        complaint = f"is a negative {name}. Correct it, or list it under missing if it stands for no value."
        with problems.gathering():
            # A negative term can hide in a positive sum, and two in a product.
            for column in expression.quantities():
                if (negative := rows & (column.numbers() < 0)).any():
                    raise column.refusal(negative, complaint)
            if (negative := rows & (survey.numbers(name) < 0)).any():
                raise expression.column().refusal(negative, complaint)
    with problems.gathering():
        _require_years(survey, rows & np.isfinite(survey.numbers("year")))
    problems.raise_any()


def _require_years(survey: SurveyTable, rows: Mask) -> None:
    year: Floats = survey.numbers("year")
    if not rows.any():
        return
    distinct, column = np.unique(year[rows]), survey.expressions["year"].column
    if (wrong := rows & ((year % 1 != 0) | (year < 0) | (year > 9999))).any():
        raise column().refusal(wrong, "is not a year. Correct it, or write year(COLUMN) for a date.")
    if distinct[-1] < 100 and np.diff(distinct, prepend=distinct[0]).max() > 50:
        raise column().refusal(
            rows & (year == distinct[0]), "is a two-digit year, which would sort before 99. Give four digits."
        )
    if (far := rows & (np.abs(year - np.median(year[rows])) > limits.YEAR_SPAN / 2)).any():
        raise column().refusal(far, f"is more than {limits.YEAR_SPAN // 2} years from the middle year. Correct it.")


def _without_sparse_levels(
    analysis: Analysis, factors: dict[str, pd.Categorical], positive: Mask, tally: _Tally
) -> dict[str, pd.Categorical]:
    """Removing one factor's level can leave another's short, so this repeats until none is."""
    positions = np.flatnonzero(tally.kept)
    fewest = {name: analysis.factors[name].min_positive_sets for name in factors}
    remaining = -1
    while remaining != (remaining := int(tally.kept.sum())):
        for name, factor in ((name, factor) for name, factor in factors.items() if fewest[name]):
            kept = tally.kept[positions]
            counts = np.bincount(factor.codes[kept & positive[positions]], minlength=len(factor.categories))
            sparse = kept & (counts < fewest[name])[factor.codes]
            levels = list(factor.categories[np.unique(factor.codes[sparse])])
            named = counted(len(levels), "level") if analysis.confidential else abridged(levels)
            rows = np.zeros(len(tally.kept), bool)
            rows[positions[sparse]] = True
            label = capitalized(analysis.factors[name].label or name)
            tally.remove(
                rows, "sparse_level", f"{label} with fewer than {counted(fewest[name], 'positive set')} ({named})"
            )
    kept = tally.kept[positions]
    return (
        factors if kept.all() else {name: factor[kept].remove_unused_categories() for name, factor in factors.items()}
    )
