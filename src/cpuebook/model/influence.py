"""How far each main effect moves the year effects (Bentley et al. 2012)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cpuebook.model.design import Design
from cpuebook.model.eligibility import linked_groups
from cpuebook.model.mixed import FinalModel
from cpuebook.model.observations import Floats
from cpuebook.params.terms import YEAR, factors_of


@dataclass(frozen=True)
class Influence:
    factor: str
    overall: float
    """exp(mean |d|) - 1."""
    years: list[int]
    d: list[float]
    """The factor's mean contribution to the linear predictor in each year, less its mean over all sets."""
    levels: list[str]
    coefficients: list[float]
    """Centred on their mean over all sets."""
    sets: list[list[int]]
    """By year, then level."""


def influences(model: FinalModel) -> list[Influence]:
    cells, year = model.cells, model.cells.factors[YEAR]
    rows = []
    for name, coefficients in _main_effects(model).items():
        factor = cells.factors[name]
        sets = np.zeros((len(year.labels), len(factor.labels)))
        np.add.at(sets, (year.codes, factor.codes), cells.n)
        centred = coefficients - np.average(coefficients, weights=sets.sum(axis=0))
        d = sets @ centred / sets.sum(axis=1)
        overall = float(np.expm1(np.abs(d).mean()))
        counts = sets.astype(int).tolist()
        rows.append(
            Influence(name, overall, model.part.years, d.tolist(), list(factor.labels), centred.tolist(), counts)
        )
    return rows


def _main_effects(model: FinalModel) -> dict[str, Floats]:
    """Each factor's coefficients, in a form that does not depend on how levels were coded.

    They are the additive effects closest, over the sets, to the fitted fixed terms other than year. With no
    fixed interaction these are the model's own coefficients.
    """
    cells = model.cells
    names = [name for name in factors_of(model.fixed) if name != YEAR]
    if not names:
        return {}
    complete = np.zeros(model.design.complete.width)
    complete[model.design.kept] = model.fit.beta
    complete[model.design.spans[YEAR]] = 0
    additive = Design.of(cells, names)
    x = additive.matrix
    closest = np.zeros(additive.complete.width)
    closest[additive.kept] = np.linalg.solve(
        x.cross(x, cells.n), x.totals(cells.n * (model.design.complete @ complete))
    )
    effects = {name: closest[additive.spans[name]] for name in names}
    # What nested factors share, such as an area's mean over its stations, goes to the one that entered first.
    for earlier, later in reversed(list(combinations(names, 2))):
        first, second = cells.factors[earlier].codes, cells.factors[later].codes
        groups = linked_groups(first, second)
        shared = (np.bincount(groups, cells.n * effects[later][second]) / np.bincount(groups, cells.n))[groups]
        effects[earlier][first] += shared
        effects[later][second] -= shared
    return effects
