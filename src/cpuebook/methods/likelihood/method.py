"""The likelihood method, as the rest of cpuebook sees it."""

from cpuebook.data.prepared import PreparedSets
from cpuebook.methods.likelihood.fit import LikelihoodFit
from cpuebook.methods.likelihood.stored import blocks_of, components
from cpuebook.methods.likelihood.text import checks, listings
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.method import BlockedTerm, Finding, Listing, Method, ModelSummary, Records


class Likelihood(Method):
    name = "likelihood"

    def fit(self, analysis: Analysis, prepared: PreparedSets) -> LikelihoodFit:
        return LikelihoodFit(analysis, prepared)

    def models(self, result: Estimates) -> list[ModelSummary]:
        return listings.models(result)

    def findings(self, result: SetsResult) -> list[Finding]:
        return checks.findings(result)

    def explain(self, result: SetsResult, finding: Finding) -> Finding:
        return checks.explain(result, finding)

    def selection(self, result: Estimates, component: ComponentName) -> list[Listing]:
        return listings.selection(result, component)

    def final_models(self, result: Estimates) -> list[Listing]:
        return listings.final_models(result)

    def blocked(self, result: Estimates) -> list[BlockedTerm]:
        """The last word on each term."""
        blocked = []
        for name, block in components(result).items():
            for row in {row["term"]: row for row in block["selection"]}.values():
                if row["reason"]:
                    remedy = row["remedy"] or ""
                    blocked.append(
                        BlockedTerm(name, row["term"], row["status"], row["reason"], remedy, row["met_criteria"])
                    )
        return blocked

    def tables(self, result: Estimates) -> dict[str, Records]:
        blocks, families = components(result).items(), blocks_of(result)["families"].items()
        return {
            "selection": [{"component": name, **row} for name, block in blocks for row in block["selection"]],
            "terms": [{"component": name, **row} for name, block in blocks for row in block["term_table"]],
            "families": listings.family_records(result),
            "family_indices": [{"family": name, **row} for name, block in families for row in block["index"]],
        }


METHOD = Likelihood()
