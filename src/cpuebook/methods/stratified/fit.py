"""The stratified mean of prepared sets."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from cpuebook.data.prepared import PreparedSets
from cpuebook.errors import FitError
from cpuebook.methods.stratified.means import StratifiedYear, stratified_years
from cpuebook.methods.stratified.stored import Coverage, Design, StratifiedBlocks, Stratum
from cpuebook.model.fit import Fit, Series
from cpuebook.model.index import YearEstimate, estimated, index_rows, with_scaled_values
from cpuebook.model.privacy import Privacy
from cpuebook.model.r_refit import RRefit
from cpuebook.model.years import classify_years
from cpuebook.params.analysis import Analysis
from cpuebook.params.terms import YEAR
from cpuebook.result_types.index import IndexRow
from cpuebook.result_types.sets import ComponentName
from cpuebook.results.method import observations
from cpuebook.results.naming import percent
from cpuebook.wording import capitalized, counted

_IN_R = """\
one_year <- function(own) {
  own <- droplevels(own)
  area <- tapply(own$Area, own$Stratum, mean)
  total <- sum(area * tapply(own$Cpue, own$Stratum, mean))
  # A stratum with one set has no variance, and adds none.
  variance <- sum(area^2 * tapply(own$Cpue, own$Stratum, function(x) var(x) / length(x)), na.rm = TRUE)
  data.frame(year = own$year[1], index = INDEX, cv = sqrt(variance) / total)
}
refit <- do.call(rbind, lapply(split(sets, sets$year), one_year))
"""


class StratifiedFit(Fit):
    is_nominal = True

    def __init__(self, analysis: Analysis, prepared: PreparedSets) -> None:
        assert prepared.strata
        self.components = {}
        self.sets, self.factor = observations(prepared), prepared.strata.factor
        self._options = analysis.model.model_copy(update={"all_positive_years": "keep"})
        self._strata = self.sets.factors[self.factor]
        # The sampled strata come first, in the order of the factor's levels.
        self._areas = np.array([*prepared.strata.areas.values(), *prepared.strata.unsampled.values()])
        self._levels = [*self._strata.labels, *prepared.strata.unsampled]
        self._years = stratified_years(self.sets.y, self.sets.factors[YEAR], self._strata.codes, self._areas)

    @cached_property
    def rows(self) -> list[IndexRow]:
        """The index, however few of its years have a CV."""
        years = classify_years(self.sets, self._options)
        values = {
            year.year: self._value(self._years[year.year])
            for year in years
            if year.sets >= self._options.min_sets_per_year
        }
        estimates = {year: YearEstimate(value, cv) for year, value in values.items() if (cv := self._years[year].cv)}
        rows = index_rows(years, estimates, self._options.z)
        for row in (row for row in rows if row["year"] in values):
            row["index"] = values[row["year"]]
            if row["index"]:
                row["treatment"] = "stratified" if row["cv"] else "no_variance"
            row["note"] = self._note(self._years[row["year"]])
        return with_scaled_values(rows)

    @property
    def index(self) -> list[IndexRow]:
        if len(estimated(self.rows)) < 2:
            raise FitError(
                "An index needs two years with a CV, but the strata that have catch hold too few sets to show a "
                "variance. Merge strata with groups, so that each has two sets a year or more."
            )
        return self.rows

    def _value(self, year: StratifiedYear) -> float:
        return year.total if self._options.total else year.mean

    def _share(self, strata: np.ndarray) -> float:
        return float(self._areas[strata].sum() / self._areas.sum())

    def _note(self, year: StratifiedYear) -> str | None:
        def described(strata: np.ndarray) -> str:
            return f"{counted(len(strata), 'stratum', 'strata')} ({percent(self._share(strata))} of the area)"

        notes = []
        if not year.cv:
            notes.append("no variance among sets, so no CV" if year.total else "no catch")
        if len(year.unsampled):
            notes.append(f"{described(year.unsampled)} not sampled, and left out")
        if len(year.single):
            notes.append(f"{described(year.single)} with one set, adding no variance")
        return capitalized("; ".join(notes)) or None

    def design(self, privacy: Privacy) -> Design:
        years, strata, count = self.sets.factors[YEAR].codes, self._strata.codes, len(self._areas)
        cells = years * count + strata
        in_cell = np.bincount(cells, minlength=len(self._years) * count)
        contributions = self._areas[strata] * self.sets.y / in_cell[cells]
        shares = np.bincount(strata, contributions, minlength=count) / contributions.sum()
        by_cell = in_cell.reshape(-1, count)
        # A share is of all years' totals, and so would tell of any that is withheld.
        has_shares = not (privacy.thin_years or privacy.hides_amounts)
        shown = [has_shares and (not n or privacy.shows(self.factor, row)) for row, n in enumerate(by_cell.sum(axis=0))]
        largest = pd.Series(contributions).groupby(years).max()
        return Design(
            factor=self.factor,
            strata=[
                Stratum(
                    level=level,
                    area=float(area),
                    sets=int(sets.sum()),
                    years=int(np.count_nonzero(sets)),
                    share_of_total=float(share) if is_shown else None,
                )
                for level, area, sets, share, is_shown in zip(
                    self._levels, self._areas, by_cell.T, shares, shown, strict=True
                )
            ],
            coverage=[
                Coverage(
                    year=number,
                    unsampled_strata=len(year.unsampled),
                    unsampled_share=self._share(year.unsampled),
                    single_set_strata=len(year.single),
                    single_set_share=self._share(year.single),
                    largest_set_share=most / year.total if year.total and not privacy.confidential else None,
                )
                for (number, year), most in zip(self._years.items(), largest, strict=True)
            ],
        )

    def blocks(self, privacy: Privacy) -> StratifiedBlocks:
        return StratifiedBlocks(family="stratified", design=self.design(privacy))

    def refit(self, terms: Mapping[ComponentName, Sequence[str]], through: int | None = None) -> Series:
        """No year depends on another."""
        return {row["year"]: row["index"] for row in estimated(self.index) if row["year"] <= (through or row["year"])}

    def in_r(self) -> RRefit:
        sets = {
            "year": np.array(self.sets.years)[self.sets.factors[YEAR].codes],
            "Stratum": pd.Categorical.from_codes(self._strata.codes, list(self._strata.labels)),
            "Area": self._areas[self._strata.codes],
            "Cpue": self.sets.y,
        }
        code = _IN_R.replace("INDEX", "total" if self._options.total else "total / sum(area)")
        return RRefit(packages=[], tables={"sets": pd.DataFrame(sets)}, code=code)
