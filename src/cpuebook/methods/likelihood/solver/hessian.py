"""Factoring H = X'WX + S.

Columns that belong to different levels of one factor, such as vessel and year:vessel, never meet. They form small
blocks, which are eliminated first, and only the other columns need a dense matrix. With H = [A B; B' D], that is
the Schur complement D - B'A⁻¹B.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, lapack

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.solver.products import Products
from cpuebook.methods.likelihood.terms import Categorical
from cpuebook.model.observations import Floats, Ints

# B is made dense this many entries at a time.
BATCH_ENTRIES = 250_000
# What handling one batch costs, in multiplications.
BATCH_COST = 2e6


def block_of_columns(design: Design) -> Ints:
    """Each column's block, or -1 for a dense one, by whichever factor leaves the least work."""
    options = {"": np.full(design.width, -1)}
    for term in design.terms:
        if isinstance(term, Categorical):
            for variable, levels in zip(term.variables, term.cells.T, strict=True):
                blocks = options.setdefault(variable, np.full(design.width, -1))
                blocks[design.spans[term.name]] = levels[term.column >= 0]

    def cost(blocks: Ints) -> float:
        sizes, rest = np.bincount(blocks[blocks >= 0]).astype(float), float(np.sum(blocks < 0))
        return float(np.sum(sizes * (3 * sizes + rest) ** 2) + rest**3 + BATCH_COST * len(np.unique(sizes)))

    return min(options.values(), key=cost)


@dataclass(frozen=True)
class _Batch:
    """Blocks of one size."""

    rows: slice
    size: int
    inside: Ints
    """The entries that lie in these blocks."""
    inside_places: tuple[Ints, Ints, Ints]
    across: Ints
    """The entries that join them to the dense columns."""
    across_places: Ints


class Layout:
    """Where each entry of `Products` goes. Columns are reordered: blocks by size, and then the dense ones."""

    def __init__(self, design: Design, products: Products) -> None:
        blocks = block_of_columns(design)
        sizes = np.bincount(blocks + 1)[blocks + 1]
        self.order = np.lexsort((blocks, sizes, blocks < 0))
        self.blocked, self.dense = int(np.sum(blocks >= 0)), int(np.sum(blocks < 0))
        self.diagonal = products.diagonal
        place = np.argsort(self.order)
        first = np.minimum(place[products.rows], place[products.columns])
        second = np.maximum(place[products.rows], place[products.columns])
        self.corner = np.flatnonzero(first >= self.blocked)
        self.corner_places = (first[self.corner] - self.blocked, second[self.corner] - self.blocked)

        by_row = np.argsort(first * design.width + second)
        inside = by_row[second[by_row] < self.blocked]
        self.across = by_row[(first[by_row] < self.blocked) & (second[by_row] >= self.blocked)]
        across_starts = np.searchsorted(first[self.across], np.arange(self.blocked + 1))
        inside_starts = np.searchsorted(first[inside], np.arange(self.blocked + 1))
        self.across_pattern = (second[self.across] - self.blocked, across_starts)
        self.batches: list[_Batch] = []
        start = 0
        for size, count in np.column_stack(np.unique(sizes[blocks >= 0], return_counts=True)).tolist():
            end, most = start + count, size * max(BATCH_ENTRIES // (size * (self.dense + size)), self.dense // size, 1)
            for low in range(start, end, most):
                high = min(low + most, end)
                own = inside[inside_starts[low] : inside_starts[high]]
                joined = self.across[across_starts[low] : across_starts[high]]
                places = (*np.divmod(first[own] - low, size), (second[own] - low) % size)
                flat = (first[joined] - low) * self.dense + second[joined] - self.blocked
                self.batches.append(_Batch(slice(low, high), size, own, places, joined, flat))
            start = end


def _apply(blocks: Floats, values: Floats) -> Floats:
    """Each block times its rows of `values`."""
    count, size, _ = blocks.shape
    if size == 1:
        return blocks[:, 0] * values
    return (blocks @ values.reshape(count, size, values.shape[1])).reshape(values.shape)


class Hessian:
    def __init__(self, layout: Layout, gram: Floats, penalty: Floats) -> None:
        self.layout, self.entries = layout, gram.copy()
        self.entries[layout.diagonal] += penalty
        schur = np.zeros((layout.dense, layout.dense))
        schur[layout.corner_places] = self.entries[layout.corner]
        self.log_determinant, self.inverses = 0.0, []
        for batch in layout.batches:
            blocks = np.zeros(((batch.rows.stop - batch.rows.start) // batch.size, batch.size, batch.size))
            block, row, column = batch.inside_places
            blocks[block, row, column] = blocks[block, column, row] = self.entries[batch.inside]
            roots = np.asarray(blocks**-0.5 if batch.size == 1 else np.linalg.inv(np.linalg.cholesky(blocks)), float)
            self.log_determinant -= 2 * np.log(roots.diagonal(axis1=1, axis2=2)).sum()
            self.inverses.append(roots.transpose(0, 2, 1) @ roots)
            reduced = _apply(roots, self._across(batch))
            schur -= reduced.T @ reduced
        self.root: Floats
        self.root, failed = lapack.dpotrf(schur.T, lower=True, overwrite_a=True) if layout.dense else (schur, 0)
        self.log_determinant += 2 * np.log(self.root.diagonal()).sum()
        if failed or not np.isfinite(self.log_determinant):
            raise LinAlgError("the information matrix is singular")
        shape = (layout.blocked, layout.dense)
        self.across = sparse.csr_array((self.entries[layout.across], *layout.across_pattern), shape)

    def _across(self, batch: _Batch) -> Floats:
        dense = np.zeros((batch.rows.stop - batch.rows.start, self.layout.dense))
        dense.ravel()[batch.across_places] = self.entries[batch.across]
        return dense

    def _solve_blocks(self, values: Floats) -> Floats:
        pieces = zip(self.inverses, self.layout.batches, strict=True)
        return np.vstack([_apply(inverse, values[batch.rows]) for inverse, batch in pieces])

    def solve(self, values: Floats) -> Floats:
        layout = self.layout
        ordered = values.reshape(len(values), -1)[layout.order]
        upper, lower = ordered[: layout.blocked], ordered[layout.blocked :]
        if layout.blocked:
            lower = lower - self.across.T @ self._solve_blocks(upper)
        if layout.dense:
            lower = lapack.dpotrs(self.root, lower, lower=True)[0]
        if layout.blocked:
            upper = self._solve_blocks(upper - self.across @ lower)
        ordered[layout.order] = np.vstack([upper, lower])
        return ordered.reshape(values.shape)

    def invert(self, groups: Floats) -> tuple[Floats, Floats]:
        """The entries of H⁻¹ at the pairs of `Products`, and G'(H⁻¹ ∘ H⁻¹)G for the columns G of `groups`.

        The second only steers the search, so it leaves out the small entries between different blocks.
        """
        layout, entries = self.layout, np.empty_like(self.entries)
        corner = lapack.dpotri(self.root, lower=True)[0] if layout.dense else self.root
        corner = corner + np.tril(corner, -1).T
        entries[layout.corner] = corner[layout.corner_places]
        groups = groups[layout.order]
        dense_groups = groups[layout.blocked :]
        squares = dense_groups.T @ corner**2 @ dense_groups
        for batch, inverse in zip(layout.batches, self.inverses, strict=True):
            solved = _apply(inverse, self._across(batch))
            across, shape = solved @ corner, (len(inverse), batch.size, layout.dense)
            blocks = inverse + across.reshape(shape) @ solved.reshape(shape).transpose(0, 2, 1)
            entries[batch.inside] = blocks[batch.inside_places]
            entries[batch.across] = -across.ravel()[batch.across_places]
            own = groups[batch.rows]
            mixed = own.T @ (np.square(across, out=across) @ dense_groups)
            squares += mixed + mixed.T + own.T @ _apply(blocks**2, own)
        return entries, squares
