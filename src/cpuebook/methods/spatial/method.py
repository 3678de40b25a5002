"""The likelihood method with a field or a grid, as the rest of cpuebook sees it."""

from cpuebook.data.prepared import PreparedSets
from cpuebook.methods.likelihood.method import Likelihood
from cpuebook.methods.spatial.fit import SpatialFit
from cpuebook.params.analysis import Analysis


class Spatial(Likelihood):
    name = "spatial"

    def fit(self, analysis: Analysis, prepared: PreparedSets) -> SpatialFit:
        return SpatialFit(analysis, prepared)


METHOD = Spatial()
