"""One family: its components' sets, the terms selected for each, and its index."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from cpuebook.errors import FitError
from cpuebook.methods.likelihood.comparison import CatchModel
from cpuebook.methods.likelihood.eligibility import SEPARATED, separated_levels
from cpuebook.methods.likelihood.empty_years import model_trend, upper_limits
from cpuebook.methods.likelihood.estimator import Estimator
from cpuebook.methods.likelihood.families import FAMILIES
from cpuebook.methods.likelihood.fitted import Fitted, NotConverged, Unfit
from cpuebook.methods.likelihood.frame import Sample
from cpuebook.methods.likelihood.prediction import Domain
from cpuebook.methods.likelihood.selection import Selection
from cpuebook.methods.likelihood.stored import ModelTrend
from cpuebook.model.fit import Series
from cpuebook.model.index import YearEstimate, index_rows, with_scaled_values
from cpuebook.model.observations import Mask
from cpuebook.model.years import Year
from cpuebook.params.options import ModelOptions
from cpuebook.params.terms import YEAR
from cpuebook.result_types.index import IndexRow
from cpuebook.result_types.sets import ComponentName


@dataclass(frozen=True)
class Task:
    """What is the same for every family."""

    estimator: Estimator
    sample: Sample
    years: Sequence[Year]
    options: ModelOptions

    def modelled(self, through: int | None = None) -> list[int]:
        return [year.year for year in self.years if year.modelled and (through is None or year.year <= through)]

    def rows(self, component: ComponentName, through: int | None = None) -> Mask:
        years = self.modelled(through)
        if component == "binomial":
            years = [year.year for year in self.years if year.treatment == "both" and year.year in years]
        rows = self.sample.in_years(years)
        return rows & (self.sample.catch > 0) if component == "positive" else rows

    def given_terms(self, component: ComponentName) -> list[str] | None:
        own = {"binomial": self.options.binomial.terms, "positive": self.options.positive.terms}
        return own.get(component) or self.options.terms

    def domain(self, components: Mapping[ComponentName, Fitted], through: int | None = None) -> Domain:
        return self.estimator.domain(self.sample.frame.take(self.rows("catch", through)), components)


class FamilyFit:
    """Raises Unfit."""

    def __init__(self, task: Task, name: str) -> None:
        self.task, self.name = task, name
        self.selections: dict[ComponentName, Selection] = {}
        for component, family in FAMILIES[name].items():
            rows = task.rows(component)
            if rows.any():
                response = task.sample.response(family, rows)
                self.selections[component] = Selection(
                    task.estimator, response, task.options, task.given_terms(component)
                )
        self.components = {component: selection.fitted for component, selection in self.selections.items()}
        self.model = CatchModel(task.sample, task.rows("catch"), self.components)
        self._smaller: dict[tuple[str, ...], Fitted] = {}
        self._trends: dict[tuple[int, ...], ModelTrend | None] = {}

    @property
    def degeneracy(self) -> str | None:
        """Why it cannot give the index, though it has an AIC."""
        families = [fitted.family for fitted in self.components.values()]
        return next((family.degeneracy for family in families if family.is_degenerate), None)

    @property
    def is_nominal(self) -> bool:
        """Whether year is the only term, so that the index is all but a mean of the year's sets."""
        return all(fitted.terms == [YEAR] for fitted in self.components.values())

    @cached_property
    def domain(self) -> Domain:
        return self.task.domain(self.components)

    @cached_property
    def index(self) -> list[IndexRow]:
        task, estimates = self.task, {}
        for year, one in task.estimator.index(self.domain, self.components, task.modelled()).items():
            if not (0 < one.index < float("inf") and one.log_variance < 100):
                reason = f"the data do not determine its index in {year}"
                raise Unfit(f"The model gives no index: {reason}. Drop a term, or remove that year.", reason)
            rate = one.index / one.probability if one.probability and not task.options.total else None
            estimates[year] = YearEstimate(one.index, one.cv, one.probability, rate)
        rows = index_rows(task.years, estimates, task.options.z)
        if "catch" not in self.components:
            return rows
        empty = [year.year for year in task.years if year.treatment == "no_catch"]
        limits = upper_limits(self.components["catch"], task.sample, self.domain, empty)
        for row in rows:
            row["upper"] = limits.get(row["year"], row["upper"])
        return with_scaled_values(rows)

    def trend(self, without: tuple[int, ...] = ()) -> ModelTrend | None:
        """None in a delta family, or if the refit does not converge."""
        task, fitted = self.task, self.components.get("catch")
        if fitted and without not in self._trends:
            years = [y.year for y in task.years if y.sets >= task.options.min_sets_per_year and y.year not in without]
            try:
                self._trends[without] = model_trend(task.estimator, fitted, task.sample, task.sample.in_years(years))
            except NotConverged:
                self._trends[without] = None
        return self._trends.get(without)

    def refit(self, terms: Mapping[ComponentName, Sequence[str]], through: int | None) -> Series:
        try:
            having = [name for name in self.components if self.task.rows(name, through).any()]
            components = {name: self._refit(name, terms[name], through) for name in having}
        except NotConverged as error:
            raise FitError(f"The refit did not converge: {error}.") from None
        domain = self.task.domain(components, through)
        series = self.task.estimator.index(domain, components, self.task.modelled(through))
        return {year: one.index for year, one in series.items()}

    def _refit(self, name: ComponentName, terms: Sequence[str], through: int | None) -> Fitted:
        final, estimator = self.components[name], self.task.estimator
        if through is not None:
            response = self.task.sample.response(final.response.family, self.task.rows(name, through))
            made = [estimator.term(term, response.frame) for term in terms]
            if any(separated_levels(response, term) for term in made if term.name != YEAR):
                raise FitError(f"Without the later years, {SEPARATED}.")
            return estimator.fit(response, made, final)
        if set(terms) == set(final.terms):
            return final
        if (name, *terms) not in self._smaller:
            self._smaller[name, *terms] = estimator.fit(final.response, terms)
        return self._smaller[name, *terms]
