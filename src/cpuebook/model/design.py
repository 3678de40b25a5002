"""Design matrices of 0/1 indicator columns, and their rank."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from cpuebook import limits
from cpuebook.errors import FitError
from cpuebook.model.cells import Cells
from cpuebook.model.observations import Floats, Ints
from cpuebook.params.terms import parts

# Cross-products of indicators are whole numbers, so a true pivot is far above this, and rounding far below.
RANK_TOLERANCE = 1e-9


def indicators(cells: Cells, term: str | None) -> sparse.csr_array:
    """One column for each observed level or cell of `term`; None is the intercept."""
    codes, examples = cells.codes([term] if term else [])
    shape = (len(cells), len(examples))
    return sparse.csr_array((np.ones(len(cells)), codes, np.arange(len(cells) + 1)), shape=shape)


def side_by_side(blocks: Sequence[sparse.csr_array], rows: int) -> sparse.csr_array:
    matrix = sparse.hstack(blocks, format="csr") if blocks else sparse.csr_array((rows, 0))
    if matrix.shape[1] > limits.MODEL_COLUMNS:
        raise FitError(
            f"it needs {matrix.shape[1]:,} columns, and the limit is {limits.MODEL_COLUMNS:,}. Merge levels "
            "with breaks or groups, or list fewer interactions"
        )
    return matrix


def _pivoted_cholesky(gram: Floats) -> tuple[Ints, Floats]:
    """A largest independent set of columns of a scaled Gram matrix, and their Cholesky factor."""
    # LAPACK accepts any positive first pivot, however small.
    if not len(gram) or gram.diagonal().max() <= RANK_TOLERANCE:
        return np.zeros(0, dtype=np.int64), np.zeros((0, 0))
    factor, pivots, rank, _ = lapack.dpstrf(gram, tol=RANK_TOLERANCE, lower=True)
    return pivots[:rank].astype(np.int64) - 1, np.tril(factor[:rank, :rank])


def independent_columns(blocks: Sequence[sparse.csr_array]) -> tuple[sparse.csr_array, Ints]:
    """All columns, and those that add to the span of the blocks before them."""
    matrix = side_by_side(blocks, blocks[0].shape[0])
    gram = (matrix.T @ matrix).toarray()
    norms = np.sqrt(gram.diagonal())
    gram /= np.outer(norms, norms)
    kept, factor, start = np.zeros(0, dtype=np.int64), np.zeros((0, 0)), 0
    for block in blocks:
        columns = np.arange(start, start := start + block.shape[1])
        explained = solve_triangular(factor, gram[np.ix_(kept, columns)], lower=True, check_finite=False)
        new, corner = _pivoted_cholesky(gram[np.ix_(columns, columns)] - explained.T @ explained)
        factor = np.block([[factor, np.zeros((len(kept), len(new)))], [explained[:, new].T, corner]])
        kept = np.concatenate([kept, columns[new]])
    return matrix, np.sort(kept)


@dataclass(frozen=True)
class Design:
    """The intercept, then the terms in order. `matrix` is the columns `kept` of `complete`."""

    matrix: sparse.csr_array
    complete: sparse.csr_array
    kept: Ints
    spans: dict[str, slice]
    """Each term's columns in `complete`."""

    @classmethod
    def of(cls, cells: Cells, terms: Sequence[str]) -> "Design":
        blocks = [indicators(cells, term) for term in (None, *terms)]
        complete, kept = independent_columns(blocks)
        ends = np.cumsum([block.shape[1] for block in blocks])
        spans = {term: slice(ends[number], ends[number + 1]) for number, term in enumerate(terms)}
        return cls(complete[:, kept], complete, kept, spans)

    def express(self, columns: sparse.csr_array) -> Floats:
        """The coefficients that rebuild `columns`, which lie in this design's span."""
        return np.linalg.solve((self.matrix.T @ self.matrix).toarray(), (self.matrix.T @ columns).toarray())


def outermost(terms: Sequence[str]) -> list[str]:
    """The terms that no other contains."""
    return [term for term in terms if not any(set(parts(term)) < set(parts(other)) for other in terms)]


@dataclass(frozen=True)
class Span:
    """The same space as a `Design`, arranged for speed: the largest term apart, and the rest.

    The largest term's cross-product is diagonal, so even year by vessel costs next to nothing.
    """

    absorbed: sparse.csr_array
    rest: sparse.csr_array

    @classmethod
    def of(cls, cells: Cells, terms: Sequence[str]) -> "Span":
        blocks = [indicators(cells, term) for term in outermost(terms)] or [indicators(cells, None)]
        *smaller, absorbed = sorted(blocks, key=lambda block: block.shape[1])
        rest = side_by_side(smaller, len(cells))
        shared = rest.T @ absorbed
        explained = shared @ sparse.diags_array(1 / absorbed.sum(axis=0)) @ shared.T
        norms = np.sqrt(rest.sum(axis=0))
        kept, _ = _pivoted_cholesky((rest.T @ rest - explained).toarray() / np.outer(norms, norms))
        return cls(absorbed, rest[:, np.sort(kept)])

    @property
    def rank(self) -> int:
        return int(self.absorbed.shape[1] + self.rest.shape[1])


def rank(cells: Cells, terms: Sequence[str]) -> int:
    return Span.of(cells.collapse(terms), terms).rank
