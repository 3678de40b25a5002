"""From prepared sets, or from other indices, to the result, one block at a time."""

from functools import cached_property
from typing import cast

from cpuebook.data.prepared import Notice, PreparedSets
from cpuebook.data.published import IndexSeries
from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.errors import FitError
from cpuebook.model.diagnostics import diagnose
from cpuebook.model.fit import Agreement, Fit
from cpuebook.model.index import estimated
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.result_types.combined import CombinedResult
from cpuebook.result_types.index import Estimates, IndexRow
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.additions import added_blocks
from cpuebook.results.checklist import checklist
from cpuebook.results.combining import IndexOf, combiner, member_series
from cpuebook.results.data_summary import describe_data
from cpuebook.results.method import method_for
from cpuebook.results.privacy import privacy_of, without_vessel_names
from cpuebook.results.stored import FORMAT, REVISION, rounded


class Computation:
    def __init__(self, analysis: Analysis, prepared: PreparedSets) -> None:
        self.analysis, self.privacy = analysis, privacy_of(analysis, prepared)
        self.prepared = without_vessel_names(analysis, prepared) if analysis.confidential else prepared

    @cached_property
    def fit(self) -> Fit:
        return method_for(self.analysis).fit(self.analysis, self.prepared)

    @cached_property
    def index(self) -> list[IndexRow]:
        """As it may be published."""
        rows = self.privacy.published(self.fit.index, self.fit.is_nominal)
        lost = {year: one.cause.reason for year, one in self.prepared.emptied_years.items() if one.survey_sets}
        if len(estimated(rows)) < 2 and self.analysis.confidential:
            raise FitError(
                "The sets are confidential, and fewer than two years have an estimate from three vessels, so no "
                "index may be published. Check sets.vessel, or add sets."
            )
        return [
            row | {"treatment": "all_removed", "note": f"All sets removed ({lost[row['year']]})"}
            if row["year"] in lost
            else row
            for row in rows
        ]

    @cached_property
    def estimates(self) -> Estimates:
        analysis, rows = self.analysis, self.index
        periods = [(rows[0]["year"], rows[-1]["year"]), *analysis.model.trend_periods]
        shared = Estimates(
            format=FORMAT,
            revision=REVISION,
            id=analysis.id,
            analysis=analysis.settings(),
            index=rounded(rows),
            trends=rounded([self.fit.trend(rows, *period) for period in periods]),
        )
        blocks = {**self.fit.blocks(self.privacy), **added_blocks(analysis, self.prepared, rows, self.privacy)}
        return cast(Estimates, {**shared, **rounded(blocks)})

    def foresee(self) -> None:
        """Raise the FitError that the analysis would end in."""
        _ = self.index

    def result(self, with_refits: bool) -> SetsResult:
        """The step plot's and the retrospective refits take most of the time."""
        result: SetsResult = {
            **self.estimates,
            "data": rounded(describe_data(self.analysis, self.prepared, self.privacy)),
            "diagnostics": rounded(diagnose(self.fit, self.privacy, with_refits)),
            "checklist": [],
        }
        result["checklist"] = rounded(checklist(result))
        return result

    @cached_property
    def document(self) -> SetsResult:
        return self.result(with_refits=True)

    def second_opinion(self) -> list[Agreement]:
        return self.fit.second_opinion()


class CombinedComputation:
    """Each member's index is computed again from its sets, unless `index_of` can give it."""

    def __init__(self, analysis: Combination, store: DataStore, index_of: IndexOf | None = None) -> None:
        self.analysis, self._store, self._index_of = analysis, store, index_of or self._recomputed

    def _recomputed(self, member: Analysis) -> list[IndexRow]:
        try:
            return Computation(member, prepare_sets(member, self._store)).index
        except FitError as error:
            raise FitError(f"Its member {member.id} has no index. {error}") from None

    @cached_property
    def series(self) -> dict[str, IndexSeries]:
        # Rounded as in result.json, so that stored and recomputed members give the same bytes.
        return member_series(self.analysis, self._store, lambda member: rounded(self._index_of(member)))

    @property
    def notices(self) -> list[Notice]:
        return list(dict.fromkeys(notice for series in self.series.values() for notice in series.notices))

    @cached_property
    def document(self) -> CombinedResult:
        result = combiner().combine(self.analysis, self.series)
        result["checklist"] = rounded(checklist(result))
        return result

    def second_opinion(self) -> list[Agreement]:
        """statsmodels has no such model."""
        return []


def computation_for(
    analysis: Analysis | Combination, store: DataStore, index_of: IndexOf | None = None
) -> Computation | CombinedComputation:
    if isinstance(analysis, Combination):
        return CombinedComputation(analysis, store, index_of)
    return Computation(analysis, prepare_sets(analysis, store))
