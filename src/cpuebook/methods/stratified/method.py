"""The stratified mean as an index of its own."""

from cpuebook.data.prepared import PreparedSets
from cpuebook.methods.stratified.fit import StratifiedFit
from cpuebook.methods.stratified.stored import design_of
from cpuebook.methods.stratified.text import checks
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates
from cpuebook.results.method import Listing, Method, Records


class Stratified(Method):
    name = "stratified"
    findings = staticmethod(checks.findings)
    explain = staticmethod(checks.explain)

    def fit(self, analysis: Analysis, prepared: PreparedSets) -> StratifiedFit:
        return StratifiedFit(analysis, prepared)

    def tables(self, result: Estimates) -> dict[str, Records]:
        design = design_of(result)
        return {"strata": design["strata"], "coverage": design["coverage"]}

    def final_models(self, result: Estimates) -> list[Listing]:
        sentence = "No model is fitted. The index weights each stratum's mean by its area."
        return [Listing(sentence, design_of(result)["strata"], "level area sets years share_of_total")]


METHOD = Stratified()
