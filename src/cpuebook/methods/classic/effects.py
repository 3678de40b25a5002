"""The coefficients of a final model, and the main effects that they amount to."""

from itertools import combinations

import numpy as np

from cpuebook.methods.classic.design import Design
from cpuebook.methods.classic.mixed import FinalModel
from cpuebook.methods.classic.terms import YEAR_TERM, FactorTerm, terms_named, variables_of
from cpuebook.model.confounding import linked_groups
from cpuebook.model.fit import Coefficient
from cpuebook.model.observations import Floats
from cpuebook.params.terms import YEAR


def main_effects(model: FinalModel) -> dict[str, Floats]:
    """Each factor's coefficients, in a form that does not depend on how levels were coded.

    They are the additive effects closest, over the sets, to the fitted fixed terms other than year. With no
    fixed interaction these are the model's own coefficients.
    """
    cells = model.cells
    names = [name for name in variables_of(model.fixed) if name != YEAR]
    if not names:
        return {}
    complete = np.zeros(model.design.complete.width)
    complete[model.design.kept] = model.fit.beta
    complete[model.design.spans[YEAR_TERM]] = 0
    additive = Design.of(cells, terms_named(names))
    x = additive.matrix
    closest = np.zeros(additive.complete.width)
    closest[additive.kept] = np.linalg.solve(
        x.cross(x, cells.n), x.totals(cells.n * (model.design.complete @ complete))
    )
    effects = {name: closest[additive.spans[FactorTerm((name,))]] for name in names}
    # What nested factors share, such as an area's mean over its stations, goes to the one that entered first.
    for earlier, later in reversed(list(combinations(names, 2))):
        first, second = cells.factors[earlier].codes, cells.factors[later].codes
        groups = linked_groups(first, second)
        shared = (np.bincount(groups, cells.n * effects[later][second]) / np.bincount(groups, cells.n))[groups]
        effects[earlier][first] += shared
        effects[later][second] -= shared
    return effects


def coefficients(model: FinalModel) -> list[Coefficient]:
    """A level that is absent from the list is the reference of its term."""
    design, cells = model.design, model.cells
    names = [("intercept", "")]
    names += [(str(term), cells.label(term, cell)) for term in design.spans for cell in cells.codes([term])[1]]
    estimates = zip(design.kept, model.fit.beta, np.sqrt(model.fit.covariance.diagonal()), strict=True)
    return [Coefficient(names[column][0], names[column][1], float(beta), float(se)) for column, beta, se in estimates]
