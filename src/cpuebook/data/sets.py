"""The sets of one analysis: filtered, checked and given levels, with every removal counted."""

import numpy as np
import pandas as pd

from cpuebook import limits
from cpuebook.data import doubts
from cpuebook.data.cells import Mask
from cpuebook.data.companions import maturity_by_sex, read_lengths, read_previous
from cpuebook.data.geography import read_areas
from cpuebook.data.keys import repeats
from cpuebook.data.oddities import notice_far_values, notice_repeated_rows, notice_total_rows
from cpuebook.data.prepared import PreparedSets, Strata, as_hints
from cpuebook.data.store import DataStore
from cpuebook.data.strata import listed_areas, measured_areas
from cpuebook.data.survey import SurveyTable, Verdict
from cpuebook.data.tally import Tally
from cpuebook.data.targeting import select_sets
from cpuebook.data.years import check_years
from cpuebook.errors import InputError, Problems
from cpuebook.params.analysis import Analysis
from cpuebook.params.project import PAPER_FILE
from cpuebook.wording import abridged, capitalized, counted

_COLUMNS = ("year", "catch", "effort", "month", "latitude", "longitude", "vessel", "cpue")


def prepare_sets(analysis: Analysis, store: DataStore) -> PreparedSets:
    survey = SurveyTable(analysis, store)
    year, catch = survey.numbers("year"), survey.numbers("catch")
    tally = Tally(len(year))
    _count_repeated_rows(analysis, survey, tally)
    _apply(survey.verdicts[: analysis.survey_filters], tally)
    in_survey = tally.kept
    survey.require_distinct(in_survey)
    targeting = None
    for number, verdict in list(enumerate(survey.verdicts))[analysis.survey_filters :]:
        if verdict.rule.targeted:
            place = analysis.where(f"filters.{number}.targeted")
            keep, targeting = select_sets(verdict.rule.targeted, survey, tally.kept, place)
            verdict = Verdict(verdict.rule, keep)
        _apply([verdict], tally)
    filtered = tally.kept
    _require_valid(survey, filtered)
    notice_total_rows(survey.table, filtered, year, [survey.numbers("effort"), catch])
    survey.table.notices += doubts.blank_catches(analysis, survey, filtered)
    _remove_incomplete(analysis, survey, tally)
    _require_some(analysis, survey, tally)

    problems, factors = Problems(), {}
    for name, values_of in survey.factors.items():
        with problems.gathering():
            factors[name] = values_of.levels(tally.kept)
    problems.raise_any()
    factors = _without_sparse_levels(analysis, factors, catch > 0, tally)
    _require_some(analysis, survey, tally)
    kept = tally.kept

    covariates, strata, lengths, maturity, previous, areas = {}, None, None, {}, {}, []
    for name, covariate in survey.covariates.items():
        with problems.gathering():
            covariates[name] = covariate.values(kept)
    with problems.gathering():
        strata = _strata(analysis, survey, factors, filtered, kept)
    space, grid = None, None
    if analysis.field or analysis.grid:
        # Triangulation is slow to import, and most analyses do without.
        from cpuebook.data.spatial.reading import read_space_and_grid

        with problems.gathering():
            space, grid = read_space_and_grid(analysis, store, survey, kept, factors)
    with problems.gathering():
        _require_counts(analysis, survey, kept)
    with problems.gathering():
        lengths, maturity = read_lengths(analysis, store, survey, kept), maturity_by_sex(analysis)
    with problems.gathering():
        previous = read_previous(analysis, store, survey)
    for name in (*analysis.reads, *analysis.paper_reads):
        with problems.gathering():
            store.path(name, f"{analysis.where('reads') if name in analysis.reads else PAPER_FILE}: reads")
    with problems.gathering():
        if analysis.areas:
            areas = read_areas(store.path(analysis.areas, analysis.where("areas")), analysis.areas)
    problems.raise_any()

    # A filter may have removed a mistyped year, which the survey's plots and tables must not show either.
    dated = (year % 1 == 0) & (year >= 0) & (np.abs(year - np.median(year[kept])) <= limits.YEAR_SPAN)
    whole_year = np.where(dated, year, -1).astype(np.int64)
    emptied_years = tally.emptied_years(whole_year, catch > 0, in_survey)
    seems_rate, rate_notices = doubts.undeclared_rate(analysis, survey, kept)
    survey.table.notices += [*rate_notices, *doubts.lost_years(tally, whole_year, list(emptied_years))]
    _notice_oddities(analysis, survey, kept)
    values = survey.values | {"year": whole_year}
    frame = pd.DataFrame({name: values[name] for name in _COLUMNS if name in values}, copy=False)
    return PreparedSets(
        sets=_rows_of(frame, kept),
        factors=factors,
        survey_sets=_rows_of(frame, in_survey & dated),
        sets_read=len(survey.rows.set_of_row),
        exclusions=tally.steps,
        notices=survey.notices(),
        closures=[verdict.closure for verdict in survey.verdicts if verdict.closure],
        areas=areas,
        lengths=lengths,
        maturity=maturity,
        previous=previous,
        covariates=covariates,
        strata=strata,
        space=space,
        grid=grid,
        targeting=targeting,
        is_rate=analysis.is_rate or seems_rate,
        removed_by_year=tally.by_year(whole_year),
        emptied_years=emptied_years,
        year_labels=survey.year_labels,
    )


def _rows_of(frame: pd.DataFrame, rows: Mask) -> pd.DataFrame:
    return frame.copy(deep=False) if rows.all() else frame[rows].reset_index(drop=True)


def _count_repeated_rows(analysis: Analysis, survey: SurveyTable, tally: Tally) -> None:
    set_of_row = survey.rows.set_of_row
    if analysis.sets.repeated != "error":
        reason = "Further rows of a set, added to its first" if survey.rows.adds_rows else "Rows that repeat a set"
        tally.merge(reason, set_of_row[repeats(set_of_row)])


def _apply(verdicts: list[Verdict], tally: Tally) -> None:
    for verdict in verdicts:
        reason = verdict.rule.reason
        tally.remove(verdict.keep == 0, "closure" if verdict.closure else "filter", reason)
        remedy = "supply the values, or say in the filter what a blank means, with fill() or missing()"
        tally.remove(np.isnan(verdict.keep), "unknown", f"{reason}: unknown, as a value is missing", remedy)


def _remove_incomplete(analysis: Analysis, survey: SurveyTable, tally: Tally) -> None:
    if survey.rows.adds_rows:
        # Such a row is a part of some set, and would pass for a whole one.
        tally.remove(survey.rows.ids < 0, "missing", "Set id missing", "supply the ids")
    for name in ("year", "catch", "effort"):
        remedy = f"supply the {name}, or say what a blank stands for with fill()"
        tally.remove(~np.isfinite(survey.numbers(name)), "missing", f"{capitalized(name)} missing", remedy)
    tally.remove(survey.numbers("effort") == 0, "zero_effort", "Effort of zero", "correct the effort")
    for name, factor in analysis.factors.items():
        label, leave_out = capitalized(factor.label or name), f"leave {name} out of model.factors"
        if factor.kind == "field":
            unplaced = ~np.isfinite(survey.positions().sum(axis=1))
            tally.remove(unplaced, "missing", "Position missing", f"supply the positions, or {leave_out}")
            continue
        values_of = survey.covariates[name] if factor.is_covariate else survey.factors[name]
        tally.remove(values_of.missing, "missing", f"{label} missing", f"supply the values, or {leave_out}")
        if factor.groups:
            remedy = f"add the values to a group, or {leave_out}"
            tally.remove(survey.factors[name].ungrouped, "missing", f"{label} outside all its groups", remedy)


def _require_some(analysis: Analysis, survey: SurveyTable, tally: Tally) -> None:
    if not tally.kept.any():
        steps = "; ".join(f"{step.reason}: {step.removed:,}" for step in tally.steps if step.removed)
        advice = "Check these steps." + as_hints(survey.notices())
        raise InputError(f"{analysis.where('')}: {analysis.id} has no set left. Removed were: {steps}. {advice}")


def _notice_oddities(analysis: Analysis, survey: SurveyTable, kept: Mask) -> None:
    rows, effort = survey.rows, survey.expressions.get("effort")
    computed = effort.column() if effort and effort.tree.kind in ("operator", "call") else None
    notice_far_values(rows.parts, kept[rows.set_of_part], computed)
    if rows.adds_rows:
        notice_far_values(rows.sets, kept)
    listed_twice = list(doubts.sets_listed_twice(analysis, survey, kept))
    if not (analysis.sets.id or listed_twice):
        notice_repeated_rows(rows.sets, kept)
    if survey.catch_table:
        survey.catch_table.notice_oddities(kept)
    rows.sets.notices += [
        *listed_twice,
        *doubts.effort_on_every_row(survey, kept),
        *doubts.revealing_years(analysis, survey, kept),
    ]


def _strata(
    analysis: Analysis, survey: SurveyTable, factors: dict[str, pd.Categorical], filtered: Mask, kept: Mask
) -> Strata | None:
    name = next((name for name, factor in analysis.factors.items() if factor.area is not None), None)
    if name is None:
        return None
    factor, levels = analysis.factors[name], list(factors[name].categories)
    if isinstance(factor.area, dict):
        user = f'{analysis.where(f"factors.{name}.area")}: the area of "{name}"'
        areas = listed_areas(factor.area, levels, factor.unit, user)
    elif factor.quantiles:
        areas = measured_areas(survey.level_areas[name], factors[name], kept, levels)
    else:
        rows = filtered & ~survey.factors[name].missing & ~survey.factors[name].ungrouped
        areas = measured_areas(survey.level_areas[name], survey.factors[name].levels(rows), rows, levels)
    sampled = {level: areas.pop(level) for level in levels}
    if areas:
        survey.table.notice(
            f'The index does not cover {counted(len(areas), "level")} of "{name}" with an area but no set to analyse.',
            abridged([f'"{level}"' for level in areas]) + ".",
        )
    return Strata(name, sampled, unsampled=areas)


def _require_counts(analysis: Analysis, survey: SurveyTable, kept: Mask) -> None:
    """Catches that are whole but for rounding in their arithmetic are made so."""
    if "negative_binomial" not in analysis.model.families:
        return
    catch, expression = survey.numbers("catch"), survey.expressions["catch"]
    if (fractional := kept & ~doubts.is_whole(catch)).any():
        raise InputError(
            f"{analysis.where('model.family')}: the negative binomial is a model of counts, and the catch of "
            f'{analysis.species_name} ("{expression.text}") is not a whole number in '
            f"{counted(int(fractional.sum()), 'set')}: in {survey.table.place}, {survey.table.rows_text(fractional)}, "
            f"the first being {catch[fractional][0]:.10g}. For weights and rates, set family to tweedie, "
            "delta_gamma or delta_lognormal."
        )
    survey.values["catch"] = np.where(kept, np.round(catch), catch)


def _require_valid(survey: SurveyTable, rows: Mask) -> None:
    problems, parts = Problems(), rows[survey.rows.set_of_part]
    for name in (name for name in ("catch", "effort") if name in survey.expressions):
        expression = survey.expressions[name]
        complaint = f"is a negative {name}. Correct it, or list it under missing if it stands for no value."
        with problems.gathering():
            # A negative term can hide in a positive sum, and two in a product.
            for column in expression.quantities():
                if (negative := parts & (column.numbers() < 0)).any():
                    raise column.refusal(negative, complaint)
            if (negative := parts & (expression.numbers() < 0)).any():
                raise expression.column().refusal(negative, complaint)
    with problems.gathering():
        year = survey.numbers("year")
        check_years(survey.expressions["year"], year, rows & np.isfinite(year))
    problems.raise_any()


def _without_sparse_levels(
    analysis: Analysis, factors: dict[str, pd.Categorical], positive: Mask, tally: Tally
) -> dict[str, pd.Categorical]:
    """Removing one factor's level can leave another's short, so this repeats until none is."""
    positions = np.flatnonzero(tally.kept)
    fewest = {name: analysis.factors[name].min_positive_sets for name in factors}
    remaining = -1
    while remaining != tally.kept.sum():
        remaining = int(tally.kept.sum())
        for name, factor in ((name, factor) for name, factor in factors.items() if fewest[name]):
            kept = tally.kept[positions]
            counts = np.bincount(factor.codes[kept & positive[positions]], minlength=len(factor.categories))
            sparse = kept & (counts < fewest[name])[factor.codes]
            levels = list(factor.categories[np.unique(factor.codes[sparse])])
            named = counted(len(levels), "level") if analysis.confidential else abridged(levels)
            rows = np.zeros(len(tally.kept), bool)
            rows[positions[sparse]] = True
            label = capitalized(analysis.factors[name].label or name)
            reason = f"{label} with fewer than {counted(fewest[name], 'positive set')} ({named})"
            tally.remove(rows, "sparse_level", reason, f"lower min_positive_sets of {name}")
    kept = tally.kept[positions]
    return (
        factors if kept.all() else {name: factor[kept].remove_unused_categories() for name, factor in factors.items()}
    )
