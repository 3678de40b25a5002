"""The likelihood models' estimator, with fields among its terms and a grid for its domain."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.estimator import Estimator, Shape
from cpuebook.methods.likelihood.fitted import Fitted, NotConverged
from cpuebook.methods.likelihood.frame import Frame, Response
from cpuebook.methods.likelihood.prediction import (
    Domain,
    Prediction,
    Predictor,
    YearIndex,
    weighted_rates,
    year_index,
)
from cpuebook.methods.likelihood.terms import Term
from cpuebook.methods.spatial.correction import Correction
from cpuebook.methods.spatial.matern import Matern
from cpuebook.methods.spatial.solver import search
from cpuebook.methods.spatial.terms import Field
from cpuebook.params.terms import YEAR, parts
from cpuebook.result_types.sets import ComponentName

# Beside a field, the other terms' coefficients share one dense matrix.
MOST_OTHER_COLUMNS = 4_000
Components = Mapping[ComponentName, Fitted]


def has_field(components: Components) -> bool:
    return any(isinstance(fitted, search.FieldFitted) for fitted in components.values())


def predictions_by_year(
    domain: Domain, components: Components, years: Sequence[int]
) -> Iterator[tuple[int, dict[ComponentName, Prediction]]]:
    predictors = {name: Predictor(fitted, domain) for name, fitted in components.items()}
    for year in years:
        having = [name for name, fitted in components.items() if year in fitted.response.frame.years]
        yield year, {name: predictors[name](year) for name in having}


class SpatialEstimator(Estimator):
    def __init__(self, factors: Mapping[str, Shape], total: bool, matern: Matern | None, grid: Domain | None) -> None:
        """The weights of `grid` are its cells' areas."""
        super().__init__(factors, total)
        self.matern, self.grid = matern, grid

    def term(self, name: str, frame: Frame) -> Term:
        if self.matern and self.shapes[parts(name)[-1]].kind == "field":
            return Field(name, "field", self.matern, tuple(frame.years))
        return super().term(name, frame)

    def interactions(self, terms: Sequence[str]) -> list[str]:
        fields = [name for name in terms if name in self.shapes and self.shapes[name].kind == "field"]
        return [*super().interactions(terms), *(f"{YEAR}:{name}" for name in fields)]

    def solve(self, response: Response, design: Design, start: Fitted | None) -> Fitted:
        others = sum(term.width for term in design.terms if term.kind != "field")
        if others == design.width:
            return super().solve(response, design, start)
        if others > MOST_OTHER_COLUMNS:
            raise NotConverged(
                f"it has {others:,} coefficients beside a field, and the limit is {MOST_OTHER_COLUMNS:,}"
            )
        return search.solve(response, design, start)

    def domain(self, sets: Frame, components: Components) -> Domain:
        """With a grid, those of its cells that every component can predict."""
        of_sets = super().domain(sets, components)
        if self.grid is None:
            return of_sets
        known = self.grid.weights > 0
        for term in (term for fitted in components.values() for term in fitted.design.terms):
            if self.grid.has(term) and not term.varies_by_year:
                known &= term.knows(self.grid.frame)
        areas = self.grid.weights[known]
        return Domain(self.grid.frame.take(known), areas if self.total else areas / areas.sum(), of_sets.frame)

    def index(self, domain: Domain, components: Components, years: Sequence[int]) -> dict[int, YearIndex]:
        """The standard error is that of the plain index."""
        if not has_field(components):
            return super().index(domain, components, years)
        corrections, series = {name: Correction(fitted) for name, fitted in components.items()}, {}
        for year, predictions in predictions_by_year(domain, components, years):
            added = sum(corrections[name](prediction, year) for name, prediction in predictions.items())
            corrected = float((weighted_rates(predictions, domain) * (1 + added)).sum())
            series[year] = replace(year_index(predictions, domain), index=corrected)
        return series
