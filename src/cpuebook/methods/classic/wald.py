"""Type III tests of the fixed terms, as Wald chi-squares."""

from math import prod

import numpy as np
from scipy import special
from scipy.linalg import cholesky, solve_triangular

from cpuebook.methods.classic.design import independent_columns
from cpuebook.methods.classic.indicators import Indicators
from cpuebook.methods.classic.mixed import FinalModel
from cpuebook.methods.classic.stored import WaldTest
from cpuebook.methods.classic.terms import FactorTerm
from cpuebook.model.observations import Floats


def _untested(term: FactorTerm, note: str, df: int | None = None) -> WaldTest:
    return WaldTest(term=str(term), df=df, chisq=None, p_value=None, note=note)


def type3_tests(model: FinalModel) -> list[WaldTest]:
    return [_test(model, term) for term in model.fixed]


def _test(model: FinalModel, term: FactorTerm) -> WaldTest:
    cells = model.cells
    if not model.fit.scale:
        return _untested(term, "Not tested: the catch rates do not vary about the model")
    if len(cells.codes([term])[1]) == 1:
        return _untested(term, "Not tested: it has one level", df=0)
    others = [other for other in model.fixed if other != term]
    holders = [other for other in others if other.contains(term)]
    if not holders:
        kept = others + (term.margins if term.is_interaction else [])
        return _against(model, term, [_columns(model, other) for other in kept])
    for holder in holders:
        if len(holder.variables) > 2:
            return _untested(term, f"Not tested inside {holder}")
        if len(cells.codes([holder])[1]) < prod(len(cells.factors[name].labels) for name in holder.variables):
            return _untested(term, f"Not tested: {holder} has an empty cell")
    partners = [margin for holder in holders for margin in holder.margins if margin != term]
    blocks = [_columns(model, other) for other in others + partners if other not in holders]
    return _against(model, term, blocks + [_sum_to_zero(model, holder) for holder in holders])


def _columns(model: FinalModel, term: FactorTerm | None) -> Floats:
    """The indicator columns of `term`, as combinations of the model's own."""
    return model.design.express(Indicators.of(model.cells, term))


def _sum_to_zero(model: FinalModel, interaction: FactorTerm) -> Floats:
    """The pure interaction columns of two factors whose every cell is observed."""
    sizes = [len(model.cells.factors[name].labels) for name in interaction.variables]
    first, second = (np.vstack([np.eye(size - 1), -np.ones((1, size - 1))]) for size in sizes)
    return _columns(model, interaction) @ np.kron(first, second)


def _against(model: FinalModel, term: FactorTerm, blocks: list[Floats]) -> WaldTest:
    """The squared Mahalanobis distance from the estimates to the smaller model that `blocks` span."""
    blocks = [_columns(model, None), *blocks]
    columns = np.hstack(blocks)
    kept = independent_columns(columns.T @ model.design.gram @ columns, [block.shape[1] for block in blocks])
    df = len(model.fit.beta) - len(kept)
    if df == 0:
        return _untested(term, "Not tested: the other terms account for it", df=0)
    root = cholesky(model.fit.covariance, lower=True)
    smaller = solve_triangular(root, columns[:, kept], lower=True)
    estimates = solve_triangular(root, model.fit.beta, lower=True)
    basis, _ = np.linalg.qr(smaller)
    chisq = float(np.sum((estimates - basis @ (basis.T @ estimates)) ** 2))
    return WaldTest(term=str(term), df=df, chisq=chisq, p_value=float(special.chdtrc(df, chisq)), note=None)
