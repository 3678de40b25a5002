"""The `data` block of a result: the sets, before any model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cpuebook.data.doubts import is_whole
from cpuebook.data.prepared import PreparedSets
from cpuebook.model.confounding import cut_off_levels
from cpuebook.model.observations import Ints
from cpuebook.model.privacy import Privacy
from cpuebook.params.analysis import Analysis
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import (
    AreaCatches,
    Catches,
    ConfoundedFactor,
    DataSummary,
    ExclusionRow,
    LevelCatches,
    LostYear,
    MonthCatches,
    YearCatches,
)
from cpuebook.results.lengths import describe_lengths
from cpuebook.results.method import observations
from cpuebook.results.positions import centres, map_data, places
from cpuebook.results.stored import as_json

_AREA_AND_YEAR, _MONTH = ":area", ":month"
# A catch rate this far below the median of the positive ones is a trace.
TRACE = 0.01


def table_rows(analysis: Analysis, prepared: PreparedSets) -> dict[str, Ints]:
    """Each set's row in every table of catches."""
    sets = prepared.sets
    year = (sets["year"] - sets["year"].min()).to_numpy(np.int64)
    tables = {YEAR: year} | {name: factor.codes.astype(np.int64) for name, factor in prepared.factors.items()}
    if analysis.area_factor in prepared.factors:
        tables[_AREA_AND_YEAR] = tables[analysis.area_factor] * (year.max() + 1) + year
    if "month" in sets:
        tables[_MONTH] = sets["month"].fillna(0).to_numpy(np.int64)
    return tables


def _catches(
    sets: pd.DataFrame, rows: Ints, table: str, privacy: Privacy, is_rate: bool
) -> Iterator[tuple[int, Catches]]:
    groups = sets.assign(positive=sets["cpue"] > 0).groupby(rows)
    sums = groups.size(), groups["positive"].sum(), groups["catch"].sum(), groups["cpue"].mean(), groups["cpue"].sem()
    for row, count, positive, catch, mean, se in pd.concat(sums, axis=1).itertuples():
        shown = privacy.shows(table, row)
        has_amounts = shown and not privacy.hides_amounts
        yield (
            row,
            Catches(
                sets=count,
                positive_sets=positive if shown else None,
                catch=catch if has_amounts and not is_rate else None,
                mean_cpue=mean if has_amounts else None,
                se=se if has_amounts and count > 1 else None,
                withheld=not has_amounts,
            ),
        )


def describe_data(analysis: Analysis, prepared: PreparedSets, privacy: Privacy) -> DataSummary:
    sets, survey, rows = prepared.sets, prepared.survey_sets, table_rows(analysis, prepared)
    first, positive = int(sets["year"].min()), sets["cpue"][sets["cpue"] > 0]

    def table(name: str) -> Iterator[tuple[int, Catches]]:
        return _catches(sets, rows[name], name, privacy, prepared.is_rate)

    by_area: list[AreaCatches] | None = None
    if _AREA_AND_YEAR in rows:
        areas, span = prepared.factors[analysis.area_factor].categories, int(rows[YEAR].max()) + 1
        by_area = [{"area": areas[n // span], "year": first + n % span, **own} for n, own in table(_AREA_AND_YEAR)]
    levels: dict[str, list[LevelCatches]] = {
        name: [{"level": factor.categories[row], **own} for row, own in table(name)]
        for name, factor in prepared.factors.items()
    }
    # A class of latitude or depth needs no label on the map.
    named = {
        name: factor
        for name, factor in prepared.factors.items()
        if not (analysis.factors[name].breaks or analysis.factors[name].quantiles)
    }
    return DataSummary(
        sets_read=prepared.sets_read,
        exclusions=[
            ExclusionRow(kind=step.kind, reason=step.reason, removed=step.removed, remaining=step.remaining)
            for step in prepared.exclusions
        ],
        sets=len(sets),
        is_rate=prepared.is_rate,
        are_counts=not prepared.is_rate and bool(is_whole(sets["catch"].to_numpy(float)).all()),
        positive_sets=len(positive),
        trace_sets=int((positive < TRACE * positive.median()).sum()),
        total_catch=sets["catch"].sum() if privacy.shows_total and not prepared.is_rate else None,
        notices=[notice.summary for notice in prepared.notices],
        levels=levels,
        by_area_and_year=by_area,
        area_centres={}
        if by_area is None or privacy.confidential
        else centres(sets, prepared.factors[analysis.area_factor]),
        places=None if privacy.confidential else places(sets, named, analysis.area_factor),
        by_year=[_year(first + row, own, sets[rows[YEAR] == row], privacy) for row, own in table(YEAR)],
        by_month=_by_month(prepared, privacy),
        year_labels={str(year): label for year, label in prepared.year_labels.items()},
        lost_years=[
            LostYear(year=year, sets=lost.sets, kind=lost.cause.kind, reason=lost.cause.reason)
            for year, lost in prepared.emptied_years.items()
            if lost.survey_sets
        ],
        confounded=_confounded(prepared),
        lengths=None if prepared.lengths is None else describe_lengths(prepared.lengths, prepared.maturity, privacy),
        previous=[
            {"name": name, "years": sorted(index), "index": [index[year] for year in sorted(index)]}
            for name, index in prepared.previous.items()
        ],
        survey={
            "sets_by_year": survey.groupby("year").size().to_dict(),
            "effort_by_year": _effort_by_year(survey, privacy),
            "map": map_data(survey, analysis.confidential),
            "closures": as_json(prepared.closures),
            "areas": as_json(prepared.areas),
        },
    )


def _year(year: int, catches: Catches, sets: pd.DataFrame, privacy: Privacy) -> YearCatches:
    share = float(sets["catch"].nlargest(2).sum() / sets["catch"].sum()) if sets["catch"].any() else None
    return {
        "year": year,
        **catches,
        "effort": None if year in privacy.withheld_years else float(sets["effort"].mean()),
        # With the year's total, the share would give those sets' catch.
        "top_two_share": None if privacy.confidential else share,
        "is_dominated": year not in privacy.thin_years and share is not None and share > 0.5 + 1e-9,
    }


def _effort_by_year(survey: pd.DataFrame, privacy: Privacy) -> dict[str, float]:
    """The mean per set. Confidential effort is given for each analysis, whose sets have been cleared."""
    means = survey[survey["effort"].between(0, np.inf, "neither")].groupby("year")["effort"].mean()
    return {} if privacy.confidential else means.to_dict()


def _by_month(prepared: PreparedSets, privacy: Privacy) -> list[MonthCatches] | None:
    """Before the species' own filters, unless the difference could reveal the confidential sets that they remove."""
    sets = prepared.sets if privacy.confidential else prepared.survey_sets
    if "month" not in sets or not len(fished := sets.dropna(subset=["month", "cpue"])):
        return None
    used = set(prepared.sets["month"].dropna())
    months = _catches(fished, fished["month"].to_numpy(np.int64), _MONTH, privacy, prepared.is_rate)
    return [{"month": month, **own, "used": month in used} for month, own in months]


def _confounded(prepared: PreparedSets) -> list[ConfoundedFactor]:
    """Over the years with a catch, since the others are in no model that could link them."""
    sets = observations(prepared)
    year = sets.factors[YEAR].codes
    sets = sets.take((np.bincount(year, sets.y) > 0)[year])
    found = {name: cut_off_levels(sets.factors[YEAR], sets.factors[name]) for name in prepared.factors if len(sets.y)}
    return [ConfoundedFactor(factor=name, reason=cut.reason) for name, cut in found.items() if cut]
