"""The classic method, as the rest of cpuebook sees it."""

from collections.abc import Callable

from cpuebook.data.prepared import PreparedSets
from cpuebook.methods.classic.delta import DeltaFit
from cpuebook.methods.classic.stored import ComponentBlock, components
from cpuebook.methods.classic.text import checks, listings
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates
from cpuebook.results.method import BlockedTerm, Method, Records, observations


def _mixed_models(block: ComponentBlock) -> Records:
    return [
        {key: value for key, value in row.items() if key != "variances"}
        | {f"variance {term}": value for term, value in row["variances"].items()}
        for row in block["mixed_models"]
    ]


_TABLES: dict[str, Callable[[ComponentBlock], Records]] = {
    "selection": lambda block: block["selection"],
    "random_selection": lambda block: block["random_selection"],
    "deviance_analysis": lambda block: block["deviance_analysis"],
    "mixed_models": _mixed_models,
    "type3": lambda block: block["type3"],
}


class Classic(Method):
    name = "classic"
    models = staticmethod(listings.models)
    selection = staticmethod(listings.selection)
    final_models = staticmethod(listings.final_models)
    findings = staticmethod(checks.findings)
    explain = staticmethod(checks.explain)

    def fit(self, analysis: Analysis, prepared: PreparedSets) -> DeltaFit:
        return DeltaFit(observations(prepared), analysis.model)

    def blocked(self, result: Estimates) -> list[BlockedTerm]:
        """The last word on each term, or the last from a step at which it met both criteria."""
        faults = [(name, row) for name, block in components(result) for row in block["selection"] if row["reason"]]
        entered = {name: block["terms"] for name, block in components(result)}
        latest = {
            (name, row["term"]): BlockedTerm(
                name, row["term"], row["status"], row["reason"] or "", row["remedy"] or "", row["met_criteria"]
            )
            for name, row in sorted(faults, key=lambda pair: pair[1]["met_criteria"])
            if row["term"] not in entered[name]
        }
        return sorted(latest.values(), key=lambda term: term.component)

    def tables(self, result: Estimates) -> dict[str, Records]:
        return {
            table: [{"component": name, **row} for name, block in components(result) for row in rows(block)]
            for table, rows in _TABLES.items()
        }


METHOD = Classic()
