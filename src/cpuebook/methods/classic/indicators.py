"""Matrices of 0/1 indicator columns, held as level codes, so that every product is a weighted count.

An analysis makes thousands of small products, and SciPy's sparse arrays take longer to set one up than to do it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from cpuebook import limits
from cpuebook.errors import FitError
from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.terms import FactorTerm
from cpuebook.model.observations import Floats, Ints


@dataclass(frozen=True)
class Indicators:
    codes: Ints
    """Shape (terms, rows): the column of each term's 1 in each row, or `width` if that column was dropped."""
    width: int

    @classmethod
    def of(cls, cells: CellSums, term: FactorTerm | None) -> Self:
        """One column for each observed level or cell of `term`; None is the intercept."""
        codes, examples = cells.codes([term] if term else [])
        return cls(codes[None], len(examples))

    @classmethod
    def side_by_side(cls, blocks: Sequence["Indicators"], rows: int) -> Self:
        width = sum(block.width for block in blocks)
        if width > limits.MODEL_COLUMNS:
            raise FitError(
                f"it needs {width:,} columns, and the limit is {limits.MODEL_COLUMNS:,}. Merge levels "
                "with breaks or groups, or list fewer interactions"
            )
        codes, start = [np.zeros((0, rows), dtype=np.int64)], 0
        for block in blocks:
            codes.append(np.where(block.codes < block.width, block.codes + start, width))
            start += block.width
        return cls(np.concatenate(codes), width)

    @property
    def rows(self) -> int:
        return int(self.codes.shape[1])

    def keep(self, columns: Ints) -> Self:
        positions = np.full(self.width + 1, len(columns))
        positions[columns] = np.arange(len(columns))
        return type(self)(positions[self.codes], len(columns))

    def __matmul__(self, coefficients: Floats) -> Floats:
        return np.append(coefficients, 0.0)[self.codes].sum(axis=0)

    def totals(self, values: Floats) -> Floats:
        """X'v."""
        return _sums(self.codes, values, self.width + 1)[:-1]

    def cross(self, other: "Indicators", w: Floats) -> Floats:
        """X'WY."""
        shape = (self.width + 1, other.width + 1)
        pairs = self.codes[:, None] * shape[1] + other.codes
        return _sums(pairs, w, shape[0] * shape[1]).reshape(shape)[:-1, :-1]

    def sparse_cross(self, other: "Indicators", w: Floats) -> sparse.csr_array:
        """X'WY, where that is too large to hold densely."""
        rows, columns, values = (a.ravel() for a in np.broadcast_arrays(self.codes[:, None], other.codes, w))
        return sparse.csr_array((values, (rows, columns)), shape=(self.width + 1, other.width + 1))[:-1, :-1]


def _sums(codes: Ints, values: Floats, size: int) -> Floats:
    """`values` summed by code, along every row of `codes`."""
    repeated = np.empty(codes.shape)
    repeated[...] = values
    return np.bincount(codes.ravel(), repeated.ravel(), size).astype(float, copy=False)
