"""Least-squares means of year on the scale of the linear predictor."""

from dataclasses import dataclass
from itertools import combinations, product
from math import prod

import numpy as np

from cpuebook.errors import FitError
from cpuebook.model.cells import Cells
from cpuebook.model.mixed import FinalModel
from cpuebook.params.terms import YEAR, factors_of, parts


@dataclass(frozen=True)
class YearMean:
    estimate: float
    variance: float


def year_means(model: FinalModel) -> dict[int, YearMean]:
    design, cells, years = model.design, model.cells, model.part.years
    equal = model.part.options.margins == "equal"
    with model.part.naming_failures(model.terms):
        margins = design.complete.totals(cells.n) / cells.sets
        if equal:
            for term, span in design.spans.items():
                _require_complete(cells, term)
                margins[span] = 1 / (span.stop - span.start)
        rows = np.tile(margins, (len(years), 1))
        rows[:, design.spans[YEAR]] = np.eye(len(years))
        contrasts = rows[:, design.kept]
        # A mean is estimable when the dropped columns get the weights that the kept ones imply.
        if np.abs(contrasts @ design.express(design.complete) - rows).max() > 1e-6:
            names = sorted(factors_of(model.fixed), key=lambda name: name == YEAR)
            pairs = sorted(combinations(names, 2), key=lambda pair: _filled(cells, ":".join(pair)))
            for pair in pairs if equal else ():
                _require_complete(cells, ":".join(pair))
            raise FitError("its year means are not estimable, since year is confounded. Drop a factor")
    estimates = contrasts @ model.fit.beta
    variances = np.sum((contrasts @ model.fit.covariance) * contrasts, axis=1)
    return {year: YearMean(float(estimates[i]), float(variances[i])) for i, year in enumerate(years)}


def _filled(cells: Cells, term: str) -> float:
    """The share of the combinations of `term` that have sets."""
    return len(cells.codes([term])[1]) / prod(len(cells.factors[name].labels) for name in parts(term))


def _require_complete(cells: Cells, term: str) -> None:
    if _filled(cells, term) == 1:
        return
    observed = {cells.label(term, cell) for cell in cells.codes([term])[1]}
    every = (" × ".join(cell) for cell in product(*(cells.factors[name].labels for name in parts(term))))
    empty = next(cell for cell in every if cell not in observed)
    raise FitError(
        f"with margins: equal its year means are not estimable, since {term} has no set in the cell {empty}. "
        "Use margins: observed, or merge levels"
    )
