"""The design matrix of a list of terms, and its rank."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular

from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.indicators import Indicators
from cpuebook.methods.classic.solver import NormalEquations
from cpuebook.methods.classic.terms import FactorTerm
from cpuebook.model.observations import Floats, Ints

# Cross-products of indicators are whole numbers, so a true pivot is far above this, and rounding far below.
RANK_TOLERANCE = 1e-9


def _pivoted_cholesky(gram: Floats) -> tuple[Ints, Floats]:
    """A largest independent set of columns of a scaled Gram matrix, and their Cholesky factor."""
    # LAPACK accepts any positive first pivot, however small.
    if not len(gram) or gram.diagonal().max() <= RANK_TOLERANCE:
        return np.zeros(0, dtype=np.int64), np.zeros((0, 0))
    factor, pivots, rank, _ = lapack.dpstrf(gram, tol=RANK_TOLERANCE, lower=True)
    return pivots[:rank].astype(np.int64) - 1, np.tril(factor[:rank, :rank])


def independent_columns(gram: Floats, widths: Sequence[int]) -> Ints:
    """Given the cross-products of columns in blocks of `widths`, those that add to the span of the blocks before."""
    norms = np.sqrt(gram.diagonal())
    gram = gram / np.outer(norms, norms)
    kept, factor, start = np.zeros(0, dtype=np.int64), np.zeros((0, 0)), 0
    for width in widths:
        columns = np.arange(start, start := start + width)
        explained = solve_triangular(factor, gram[np.ix_(kept, columns)], lower=True, check_finite=False)
        new, corner = _pivoted_cholesky(gram[np.ix_(columns, columns)] - explained.T @ explained)
        factor = np.block([[factor, np.zeros((len(kept), len(new)))], [explained[:, new].T, corner]])
        kept = np.concatenate([kept, columns[new]])
    return np.sort(kept)


@dataclass(frozen=True)
class Design:
    """The intercept, then the terms in order. `matrix` is the columns `kept` of `complete`."""

    matrix: Indicators
    complete: Indicators
    kept: Ints
    spans: dict[FactorTerm, slice]
    """Each term's columns in `complete`."""

    @classmethod
    def of(cls, cells: CellSums, terms: Sequence[FactorTerm]) -> "Design":
        blocks = [Indicators.of(cells, term) for term in (None, *terms)]
        complete, widths = Indicators.side_by_side(blocks, len(cells)), [block.width for block in blocks]
        kept = independent_columns(complete.cross(complete, np.ones(len(cells))), widths)
        ends = np.cumsum(widths)
        spans = {term: slice(ends[number], ends[number + 1]) for number, term in enumerate(terms)}
        return cls(complete.keep(kept), complete, kept, spans)

    @cached_property
    def gram(self) -> Floats:
        return self.matrix.cross(self.matrix, np.ones(self.matrix.rows))

    def express(self, columns: Indicators) -> Floats:
        """The coefficients that rebuild `columns`, which lie in this design's span."""
        products = self.matrix.cross(columns, np.ones(self.matrix.rows))
        return np.asarray(np.linalg.solve(self.gram, products), float)


def outermost(terms: Sequence[FactorTerm]) -> list[FactorTerm]:
    """The terms that no other contains."""
    return [term for term in terms if not any(other.contains(term) for other in terms)]


@dataclass(frozen=True)
class Span:
    """The same space as a `Design`, arranged for speed: the largest term apart, and the rest.

    The largest term's cross-product is diagonal, so even year by vessel costs next to nothing.
    """

    absorbed: Indicators
    rest: Indicators

    @classmethod
    def of(cls, cells: CellSums, terms: Sequence[FactorTerm]) -> "Span":
        blocks = [Indicators.of(cells, term) for term in outermost(terms)] or [Indicators.of(cells, None)]
        *smaller, absorbed = sorted(blocks, key=lambda block: block.width)
        rest, ones = Indicators.side_by_side(smaller, len(cells)), np.ones(len(cells))
        equations = NormalEquations(rest, absorbed, ones, ones)
        unexplained, _ = equations.eliminate(1 / equations.diagonal)
        norms = np.sqrt(equations.gram.diagonal())
        kept, _ = _pivoted_cholesky(unexplained / np.outer(norms, norms))
        return cls(absorbed, rest.keep(np.sort(kept)))

    @property
    def rank(self) -> int:
        return self.absorbed.width + self.rest.width


def rank(cells: CellSums, terms: Sequence[FactorTerm]) -> int:
    return Span.of(cells.collapse(terms), terms).rank
