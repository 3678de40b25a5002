"""The choice of sets, as a result describes it."""

from collections.abc import Iterator, Sequence

import numpy as np

from cpuebook.data.association import sets_above
from cpuebook.data.prepared import PreparedSets
from cpuebook.data.targeting import Targeting
from cpuebook.methods.targeting.stored import LeftOut, Predictor, SelectedYear, Status, TargetingBlock, targeting_of
from cpuebook.methods.targeting.text import checks
from cpuebook.model.observations import Ints, Mask
from cpuebook.model.privacy import Privacy
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates, IndexRow
from cpuebook.results.additions import Addition
from cpuebook.results.method import Listing, Records


class _Judged:
    """The sets before the choice. They are more than the analysis's own, so the rule of three vessels is put anew."""

    def __init__(self, targeting: Targeting, privacy: Privacy) -> None:
        self.targeting, self._of_analysis, sets = targeting, privacy, targeting.sets
        self.caught, self.kept = (sets["catch"] > 0).to_numpy(), sets["kept"].to_numpy(bool)
        self._privacy = Privacy(privacy.confidential, self._vessels(), self.caught.astype(np.int64))

    def _vessels(self) -> Ints:
        sets, modelled = self.targeting.sets, self._of_analysis.vessels
        if "vessel" in sets:
            return sets["vessel"].factorize()[0].astype(np.int64)
        # A factor may stand for the vessels, but only the modelled sets have its levels.
        each_set_counts = np.array_equal(modelled, np.arange(len(modelled)))
        return np.arange(len(sets)) if each_set_counts else np.full(len(sets), -1)

    def _may_split(self, sets: Mask, part: Mask) -> bool:
        """Whether the positives among `sets` may be counted inside and outside `part`."""
        if not self._privacy.confidential:
            return True
        return not self._privacy.betrays(np.flatnonzero(sets), part[sets].astype(np.int64), 2).any()

    def years(self, index: Sequence[IndexRow]) -> Iterator[SelectedYear]:
        years, modelled = self.targeting.sets["year"].to_numpy(float), {row["year"]: row["sets"] for row in index}
        for year in map(int, np.unique(years[np.isfinite(years)])):
            before = years == year
            after = before & self.kept
            # Less the index table's count, these would tell of the few sets that later steps remove.
            is_final = after.sum() == modelled.get(year, 0) and year not in self._of_analysis.thin_years
            shown = not self._privacy.confidential or (is_final and self._may_split(before, self.kept))
            yield SelectedYear(
                year=year,
                sets_before=int(before.sum()),
                positive_before=int(self.caught[before].sum()) if shown else None,
                sets_after=int(after.sum()),
                positive_after=int(self.caught[after].sum()) if shown else None,
            )

    def predictors(self, has_counts: bool) -> Iterator[Predictor]:
        fit, everywhere = self.targeting.association, np.ones(len(self.kept), bool)
        for n, (name, present) in enumerate(zip(self.targeting.predictors, self.targeting.presence.T, strict=True), 1):
            status: Status = "aliased" if fit.aliased[n] else "separating" if fit.unbounded[n] else "estimated"
            if not self._may_split(everywhere, present):
                status = "withheld"
            yield Predictor(
                species=name,
                sets=None if status == "withheld" else int(present.sum()),
                positive_sets=int(self.caught[present].sum()) if has_counts and status != "withheld" else None,
                coefficient=fit.coefficients[n] if status == "estimated" else None,
                se=fit.standard_errors[n] if status == "estimated" else None,
                status=status,
            )


class ChoiceOfSets(Addition):
    name = "targeting"
    findings = staticmethod(checks.findings)

    def block(
        self, analysis: Analysis, prepared: PreparedSets, index: Sequence[IndexRow], privacy: Privacy
    ) -> TargetingBlock | None:
        if (targeting := prepared.targeting) is None:
            return None
        judged, fit = _Judged(targeting, privacy), targeting.association
        by_year = list(judged.years(index))
        is_whole = sum(row["sets_before"] for row in by_year if row["positive_before"] is not None) == len(judged.kept)
        has_totals = is_whole or not privacy.confidential
        predictors = list(judged.predictors(has_totals))
        has_intercept = has_totals and not fit.unbounded[0] and all(row["status"] != "withheld" for row in predictors)
        return TargetingBlock(
            threshold=targeting.threshold,
            predictors=len(predictors),
            sets_before=len(judged.kept),
            positive_before=int(judged.caught.sum()) if has_totals else None,
            sets_after=int(judged.kept.sum()),
            positive_after=int((judged.caught & judged.kept).sum()) if has_totals else None,
            intercept=fit.coefficients[0] if has_intercept else None,
            deviance_explained=1 - fit.deviance / fit.null_deviance,
            sets_above=sets_above(fit.probabilities),
            coefficients=predictors,
            left_out=[LeftOut(species=name, why=why) for name, why in targeting.left_out.items()],
            rare_species=targeting.rare_species,
            by_year=by_year,
        )

    def tables(self, result: Estimates) -> dict[str, Records]:
        block = targeting_of(result)
        return {"targeting": block["coefficients"], "targeting_years": block["by_year"]}

    def listing(self, result: Estimates) -> Listing:
        block = targeting_of(result)
        sentence = (
            f"Other catches chose {block['sets_after']:,} of {block['sets_before']:,} sets, at a threshold of "
            f"{block['threshold']:.2f}."
        )
        return Listing(sentence, block["coefficients"], "species sets coefficient se status")


ADDITION = ChoiceOfSets()
