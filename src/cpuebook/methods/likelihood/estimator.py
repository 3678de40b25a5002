"""From the names of terms to fitted components and their index. A method with other terms or solvers extends this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.frame import Frame, Response
from cpuebook.methods.likelihood.prediction import Domain, Predictor, YearIndex, year_index
from cpuebook.methods.likelihood.progress import Progress
from cpuebook.methods.likelihood.solver import search
from cpuebook.methods.likelihood.terms import Categorical, Curve, Kind, Term
from cpuebook.params.terms import YEAR, canonical, parts
from cpuebook.result_types.sets import ComponentName


@dataclass(frozen=True)
class Shape:
    """How a factor enters a model."""

    kind: Kind = "levels"
    knots: int = 6
    cycle: tuple[float, float] | None = None
    areas: Mapping[str, float] | None = None
    """By level."""


class Estimator:
    def __init__(self, factors: Mapping[str, Shape], total: bool = False) -> None:
        self.shapes, self.total = {YEAR: Shape(), **factors}, total
        self.progress = Progress()

    def term(self, name: str, frame: Frame) -> Term:
        shapes = [self.shapes[variable] for variable in parts(name)]
        if shapes[0].kind == "linear":
            return Curve.linear(name, frame)
        if shapes[0].kind == "smooth":
            return Curve.smooth(name, frame, shapes[0].knots, shapes[0].cycle)
        with_year = name != YEAR and YEAR in parts(name)
        is_random = with_year or any(shape.kind == "random" for shape in shapes)
        is_abundance = with_year and any(shape.areas for shape in shapes)
        return Categorical.of(name, "random" if is_random else "levels", frame, is_abundance)

    def interactions(self, terms: Sequence[str]) -> list[str]:
        """The candidates among the main effects in a model."""
        discrete = [name for name in terms if name in self.shapes and self.shapes[name].kind in ("levels", "random")]
        return [canonical(":".join(pair), list(self.shapes)[1:]) for pair in combinations(discrete, 2)]

    def solve(self, response: Response, design: Design, start: Fitted | None) -> Fitted:
        """Raises NotConverged."""
        return search.solve(response, design, start)

    def fit(self, response: Response, terms: Sequence[str | Term], start: Fitted | None = None) -> Fitted:
        made = [self.term(term, response.frame) if isinstance(term, str) else term for term in terms]
        self.progress.fitting(f"the {response.family.label} model {' + '.join(term.name for term in made)}")
        return self.solve(response, Design.of(made, response.frame), start)

    def domain(self, sets: Frame, components: Mapping[ComponentName, Fitted]) -> Domain:
        """Those of the modelled `sets` that every component can predict."""
        for fitted in components.values():
            sets = sets.take(fitted.design.knows(sets))
        for name, shape in self.shapes.items():
            if shape.areas:
                strata = sets.factors[name]
                areas = np.array([shape.areas[label] for label in strata.labels], float)
                weights = (areas / np.bincount(strata.codes))[strata.codes]
                return Domain(sets, weights if self.total else weights / areas.sum())
        return Domain(sets, np.full(sets.size, 1 / sets.size))

    def index(
        self, domain: Domain, components: Mapping[ComponentName, Fitted], years: Sequence[int]
    ) -> dict[int, YearIndex]:
        predictors = {name: Predictor(fitted, domain) for name, fitted in components.items()}
        series = {}
        for year in years:
            having = [name for name, fitted in components.items() if year in fitted.response.frame.years]
            series[year] = year_index({name: predictors[name](year) for name in having}, domain)
        return series
