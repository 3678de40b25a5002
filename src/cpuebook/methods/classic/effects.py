"""The coefficients of a final model, and the main effects that they amount to."""

from itertools import combinations

import numpy as np
from scipy import sparse

from cpuebook.methods.classic.design import Design
from cpuebook.methods.classic.mixed import FinalModel
from cpuebook.methods.classic.terms import YEAR_TERM, FactorTerm, terms_named, variables_of
from cpuebook.model.confounding import linked_groups
from cpuebook.model.fit import Coefficient
from cpuebook.model.observations import Floats
from cpuebook.params.terms import YEAR


def main_effects(model: FinalModel) -> dict[str, tuple[Floats, Floats]]:
    """Each factor's coefficients less their mean over the sets, and the standard errors of those differences."""
    effects = {}
    for name, contrasts in _additive_contrasts(model).items():
        sets = np.bincount(model.cells.factors[name].codes, model.cells.n)
        centred = contrasts - sets @ contrasts / sets.sum()
        variances = np.einsum("ij,ij->i", centred @ model.fit.covariance, centred)
        effects[name] = centred @ model.fit.beta, np.sqrt(np.where(variances > 1e-16, variances, 0))
    return effects


def _additive_contrasts(model: FinalModel) -> dict[str, Floats]:
    """For each factor, the rows that turn the model's coefficients into those of its levels.

    These are the additive effects closest, over the sets, to the fitted fixed terms other than year, so they do not
    depend on how levels were coded. With no fixed interaction they are the model's own coefficients.
    """
    cells, design = model.cells, model.design
    names = [name for name in variables_of(model.fixed) if name != YEAR]
    if not names:
        return {}
    additive = Design.of(cells, terms_named(names))
    x, of_year = additive.matrix, design.spans[YEAR_TERM]
    products = x.cross(design.matrix, cells.n)
    products[:, (of_year.start <= design.kept) & (design.kept < of_year.stop)] = 0
    closest = np.zeros((additive.complete.width, len(design.kept)))
    closest[additive.kept] = np.linalg.solve(x.cross(x, cells.n), products)
    contrasts = {name: closest[additive.spans[FactorTerm((name,))]] for name in names}
    # What nested factors share, such as an area's mean over its stations, goes to the one that entered first.
    for earlier, later in reversed(list(combinations(names, 2))):
        first, second = cells.factors[earlier].codes, cells.factors[later].codes
        groups = linked_groups(first, second)
        shares = sparse.csr_array((cells.n / np.bincount(groups, cells.n)[groups], (groups, second)))
        shared = shares @ contrasts[later]
        contrasts[earlier] += shared[groups[np.unique(first, return_index=True)[1]]]
        contrasts[later] -= shared[groups[np.unique(second, return_index=True)[1]]]
    return contrasts


def coefficients(model: FinalModel) -> list[Coefficient]:
    """A level that is absent from the list is the reference of its term."""
    design, cells = model.design, model.cells
    names = [("intercept", "")]
    names += [(str(term), cells.label(term, cell)) for term in design.spans for cell in cells.codes([term])[1]]
    estimates = zip(design.kept, model.fit.beta, np.sqrt(model.fit.covariance.diagonal()), strict=True)
    return [Coefficient(names[column][0], names[column][1], float(beta), float(se)) for column, beta, se in estimates]
