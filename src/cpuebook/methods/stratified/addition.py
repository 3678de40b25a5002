"""The stratified mean beside a model-based index."""

from collections.abc import Sequence

from cpuebook.data.prepared import PreparedSets
from cpuebook.methods.stratified.fit import StratifiedFit
from cpuebook.methods.stratified.method import METHOD
from cpuebook.methods.stratified.stored import Beside, beside_of
from cpuebook.methods.stratified.text import checks
from cpuebook.model.agreement import correlation
from cpuebook.model.privacy import Privacy
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates, IndexRow
from cpuebook.results.additions import Addition
from cpuebook.results.method import Finding, Listing, Records


def _values(rows: Sequence[IndexRow]) -> dict[int, float]:
    return {row["year"]: row["index"] for row in rows if row["index"] is not None}


class StratifiedBeside(Addition):
    name = "stratified"

    def block(
        self, analysis: Analysis, prepared: PreparedSets, index: Sequence[IndexRow], privacy: Privacy
    ) -> Beside | None:
        # It is a mean of raw catches, which a confidential variant may not show.
        if prepared.strata is None or analysis.model.families == ("stratified",) or privacy.hides_amounts:
            return None
        fit = StratifiedFit(analysis, prepared)
        rows = privacy.published(fit.rows, is_nominal=True)
        ours, theirs = _values(rows), _values(index)
        return Beside(
            index=rows,
            shared_years=len(ours.keys() & theirs.keys()),
            correlation=correlation(ours, theirs),
            design=fit.design(privacy),
        )

    def findings(self, result: Estimates) -> list[Finding]:
        return [checks.agreement(result)]

    def tables(self, result: Estimates) -> dict[str, Records]:
        return {"stratified": beside_of(result)["index"], **METHOD.tables(result)}

    def listing(self, result: Estimates) -> Listing:
        sentence = f"The stratified mean. Its correlation with the index: {checks.agreement(result).finding}."
        return Listing(sentence, beside_of(result)["index"], "year index cv lower upper note")


ADDITION = StratifiedBeside()
