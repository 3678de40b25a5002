"""The likelihood method with a field or a grid, as the rest of cpuebook sees it."""

from cpuebook.data.prepared import PreparedSets
from cpuebook.methods.likelihood.method import Likelihood
from cpuebook.methods.spatial.fit import SpatialFit
from cpuebook.methods.spatial.text import checks, listings
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import Finding, Listing, Records


class Spatial(Likelihood):
    name = "spatial"

    def fit(self, analysis: Analysis, prepared: PreparedSets) -> SpatialFit:
        return SpatialFit(analysis, prepared)

    def findings(self, result: SetsResult) -> list[Finding]:
        return [*super().findings(result), *checks.findings(result)]

    def final_models(self, result: Estimates) -> list[Listing]:
        return [*super().final_models(result), *listings.final_models(result)]

    def tables(self, result: Estimates) -> dict[str, Records]:
        own = {"fields": listings.field_records(result), "spatial": listings.year_records(result)}
        return super().tables(result) | own


METHOD = Spatial()
