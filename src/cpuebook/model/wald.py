"""Type III tests of the fixed terms, as Wald chi-squares."""

from dataclasses import dataclass
from math import prod

import numpy as np
from scipy import special
from scipy.linalg import cholesky, solve_triangular

from cpuebook.model.design import independent_columns
from cpuebook.model.indicators import Indicators
from cpuebook.model.mixed import FinalModel
from cpuebook.model.observations import Floats
from cpuebook.params.terms import is_interaction, parts


@dataclass(frozen=True)
class WaldTest:
    term: str
    df: int | None = None
    chisq: float | None = None
    p_value: float | None = None
    note: str | None = None


def type3_tests(model: FinalModel) -> list[WaldTest]:
    return [_test(model, term) for term in model.fixed]


def _test(model: FinalModel, term: str) -> WaldTest:
    cells = model.cells
    others = [other for other in model.fixed if other != term]
    holders = [other for other in others if set(parts(term)) < set(parts(other))]
    if not holders:
        kept = others + (parts(term) if is_interaction(term) else [])
        return _against(model, term, [_columns(model, other) for other in kept])
    for holder in holders:
        if len(parts(holder)) > 2:
            return WaldTest(term, note=f"Not tested inside {holder}")
        if len(cells.codes([holder])[1]) < prod(len(cells.factors[name].labels) for name in parts(holder)):
            return WaldTest(term, note=f"Not tested: {holder} has an empty cell")
    partners = [name for holder in holders for name in parts(holder) if name != term]
    blocks = [_columns(model, other) for other in others + partners if other not in holders]
    return _against(model, term, blocks + [_sum_to_zero(model, holder) for holder in holders])


def _columns(model: FinalModel, term: str | None) -> Floats:
    """The indicator columns of `term`, as combinations of the model's own."""
    return model.design.express(Indicators.of(model.cells, term))


def _sum_to_zero(model: FinalModel, interaction: str) -> Floats:
    """The pure interaction columns of two factors whose every cell is observed."""
    sizes = [len(model.cells.factors[name].labels) for name in parts(interaction)]
    first, second = (np.vstack([np.eye(size - 1), -np.ones((1, size - 1))]) for size in sizes)
    return _columns(model, interaction) @ np.kron(first, second)


def _against(model: FinalModel, term: str, blocks: list[Floats]) -> WaldTest:
    """The squared Mahalanobis distance from the estimates to the smaller model that `blocks` span."""
    blocks = [_columns(model, None), *blocks]
    columns = np.hstack(blocks)
    kept = independent_columns(columns.T @ model.design.gram @ columns, [block.shape[1] for block in blocks])
    df = len(model.fit.beta) - len(kept)
    if df == 0:
        return WaldTest(term, 0, note="Not tested: the other terms account for it")
    root = cholesky(model.fit.covariance, lower=True)
    smaller = solve_triangular(root, columns[:, kept], lower=True)
    estimates = solve_triangular(root, model.fit.beta, lower=True)
    basis, _ = np.linalg.qr(smaller)
    chisq = float(np.sum((estimates - basis @ (basis.T @ estimates)) ** 2))
    return WaldTest(term, df, chisq, float(special.chdtrc(df, chisq)))
