"""The design of a model with fields, split by year.

The solver's coefficients are those of the other terms, then the modes of the persistent field, then those of each
year's field. The first two kinds are the shared ones.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.frame import Frame
from cpuebook.methods.likelihood.solver.products import Products
from cpuebook.methods.spatial.terms import Field
from cpuebook.model.observations import Floats, Ints


def row_products(interpolation: sparse.csr_array, other: sparse.csr_array) -> sparse.csr_array:
    """Each row is the outer product of those rows of the two, flattened."""
    rows, width = np.repeat(np.arange(other.shape[0]), np.diff(other.indptr)), other.shape[1]
    values = interpolation.data.reshape(-1, 3)[rows] * other.data[:, None]
    places = interpolation.indices.reshape(-1, 3)[rows] * width + other.indices[:, None]
    shape = (other.shape[0], interpolation.shape[1] * width)
    return sparse.csr_array((values.ravel(), places.ravel(), 3 * other.indptr), shape)


@dataclass(frozen=True)
class Block:
    """The sets of one year, or all of them if no field varies by year."""

    rows: Ints
    columns: Ints
    """The columns of the other terms that these sets use."""
    across: sparse.csr_array
    """For each set, the products of its vertices' weights with those columns."""
    within: sparse.csr_array
    """The products of its vertices' weights with each other, at `pairs`."""
    pairs: tuple[Ints, Ints]

    @classmethod
    def of(cls, rows: Ints, interpolation: sparse.csr_array, others: sparse.csr_array) -> Self:
        own, columns = interpolation[rows], np.unique(others[rows].indices)
        within = row_products(own, own)
        used = np.unique(within.indices)
        across = row_products(own, others[rows][:, columns])
        return cls(rows, columns, across, within[:, used], np.divmod(used, own.shape[1]))

    def gram(self, weight: Floats, modes: Floats) -> tuple[Floats, Floats]:
        """The information between the modes, and between them and the other columns."""
        own, size = weight[self.rows], len(modes)
        starts = np.searchsorted(self.pairs[0], np.arange(size + 1))
        within = sparse.csr_array((self.within.T @ own, self.pairs[1], starts), (size, size))
        return modes.T @ (within @ modes), modes.T @ (self.across.T @ own).reshape(size, -1)

    def variances(self, within: Floats, across: Floats) -> Floats:
        """What the field adds to each set's variance, given the vertices' covariances."""
        return self.within @ within[self.pairs] + 2 * (self.across @ across.ravel())


class FieldProducts:
    def __init__(self, design: Design, frame: Frame) -> None:
        self.fields = sorted((t for t in design.terms if isinstance(t, Field)), key=lambda term: term.varies_by_year)
        self.others = Design(tuple(term for term in design.terms if not isinstance(term, Field)))
        self.design = Design((*self.others.terms, *self.fields))
        self.other_products = Products(self.others, frame)
        first, last = self.fields[0], self.fields[-1]
        self.matern = first.matern
        self.is_persistent, self.is_yearly = not first.varies_by_year, last.varies_by_year
        self.shared = self.design.width - (last.width if self.is_yearly else 0)
        self.interpolation, copy, others = last.interpolation(frame), last.copy_of(frame), self.others.matrix(frame)
        self.blocks = [Block.of(np.flatnonzero(copy == k), self.interpolation, others) for k in range(last.copies)]
        self._field_columns = last.columns(frame)

    def at_vertices(self, coefficients: Floats) -> Floats:
        """With each field's values at the vertices in place of its modes. Columns of a matrix are treated alike."""
        return self._transformed(coefficients, self.matern.modes)

    def on_modes(self, gradient: Floats) -> Floats:
        """The transpose of `at_vertices`."""
        return self._transformed(gradient, self.matern.modes.T)

    def _transformed(self, values: Floats, matrix: Floats) -> Floats:
        others, fields = np.split(values, [self.others.width])
        rows = fields.T.reshape(-1, len(matrix)) @ matrix.T
        return np.concatenate([others, rows.reshape(fields.T.shape).T])

    def times(self, coefficients: Floats) -> Floats:
        others, fields = np.split(self.at_vertices(coefficients), [self.others.width])
        copies = fields.reshape(-1, len(self.matern.modes))
        combined = copies[0] + copies[1:] if len(self.fields) == 2 else copies
        return self.other_products.times(others) + self._field_columns @ combined.ravel()

    def totals(self, values: Floats) -> Floats:
        copies = (self._field_columns.T @ values).reshape(len(self.blocks), -1)
        fields = [copies.sum(axis=0), copies.ravel()] if len(self.fields) == 2 else [copies.ravel()]
        return self.on_modes(np.concatenate([self.other_products.totals(values), *fields]))
