"""Least-squares means of year on the scale of the linear predictor."""

from itertools import combinations, product
from math import prod

import numpy as np

from cpuebook.errors import FitError
from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.mixed import FinalModel
from cpuebook.methods.classic.stored import YearMean
from cpuebook.methods.classic.terms import YEAR_TERM, FactorTerm, variables_of
from cpuebook.params.terms import YEAR


def year_means(model: FinalModel) -> list[YearMean]:
    design, cells, years = model.design, model.cells, model.response.years
    equal = model.response.options.margins == "equal"
    with model.response.naming_failures(model.terms):
        margins = design.complete.totals(cells.n) / cells.sets
        if equal:
            for term, span in design.spans.items():
                _require_complete(cells, term)
                margins[span] = 1 / (span.stop - span.start)
        rows = np.tile(margins, (len(years), 1))
        rows[:, design.spans[YEAR_TERM]] = np.eye(len(years))
        contrasts = rows[:, design.kept]
        # A mean is estimable when the dropped columns get the weights that the kept ones imply.
        if np.abs(contrasts @ design.express(design.complete) - rows).max() > 1e-6:
            names = sorted(variables_of(model.fixed), key=lambda name: name == YEAR)
            pairs = sorted(map(FactorTerm, combinations(names, 2)), key=lambda pair: _filled(cells, pair))
            for pair in pairs if equal else ():
                _require_complete(cells, pair)
            raise FitError("its year means are not estimable, since year is confounded. Drop a factor")
    estimates = contrasts @ model.fit.beta
    variances = np.sum((contrasts @ model.fit.covariance) * contrasts, axis=1)
    return [
        YearMean(year=year, estimate=float(estimates[i]), variance=float(variances[i])) for i, year in enumerate(years)
    ]


def _filled(cells: CellSums, term: FactorTerm) -> float:
    """The share of the combinations of `term` that have sets."""
    return len(cells.codes([term])[1]) / prod(len(cells.factors[name].labels) for name in term.variables)


def _require_complete(cells: CellSums, term: FactorTerm) -> None:
    if _filled(cells, term) == 1:
        return
    observed = {cells.label(term, cell) for cell in cells.codes([term])[1]}
    every = (" × ".join(cell) for cell in product(*(cells.factors[name].labels for name in term.variables)))
    empty = next(cell for cell in every if cell not in observed)
    raise FitError(
        f"with margins: equal its year means are not estimable, since {term} has no set in the cell {empty}. "
        "Use margins: observed, or merge levels"
    )
