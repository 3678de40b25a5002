"""From prepared sets to the result, one block at a time."""

from functools import cached_property
from typing import cast

from cpuebook.data.prepared import PreparedSets
from cpuebook.model.diagnostics import diagnose
from cpuebook.model.fit import Fit
from cpuebook.model.privacy import Privacy
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.checklist import checklist
from cpuebook.results.data_summary import describe_data
from cpuebook.results.method import method_for
from cpuebook.results.privacy import without_single_set_means, without_vessel_names
from cpuebook.results.stored import FORMAT, rounded


class Computation:
    def __init__(self, analysis: Analysis, prepared: PreparedSets) -> None:
        self.analysis, self.privacy = analysis, Privacy(analysis.confidential)
        self.prepared = without_vessel_names(analysis, prepared) if analysis.confidential else prepared

    @cached_property
    def fit(self) -> Fit:
        return method_for(self.analysis).fit(self.analysis, self.prepared)

    @cached_property
    def estimates(self) -> Estimates:
        analysis, fit = self.analysis, self.fit
        rows = without_single_set_means(fit.index) if analysis.confidential else fit.index
        periods = [(rows[0]["year"], rows[-1]["year"]), *analysis.model.trend_periods]
        trends = [fit.trend(rows, *period) for period in periods]
        shared = Estimates(
            format=FORMAT, id=analysis.id, analysis=analysis.settings(), index=rounded(rows), trends=rounded(trends)
        )
        return cast(Estimates, {**shared, **rounded(fit.blocks(self.privacy))})

    @cached_property
    def document(self) -> SetsResult:
        data, diagnostics = describe_data(self.analysis, self.prepared), diagnose(self.fit, self.privacy)
        result: SetsResult = {
            **self.estimates,
            "data": rounded(data),
            "diagnostics": rounded(diagnostics),
            "checklist": [],
        }
        result["checklist"] = rounded(checklist(result))
        return result
