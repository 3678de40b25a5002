"""A design's products with vectors, and the entries of X'WX that can be other than zero."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.frame import Frame
from cpuebook.methods.likelihood.terms import Categorical, Curve
from cpuebook.model.observations import Floats, Ints, Levels, cross


@dataclass(frozen=True)
class _Table:
    """The sets cross-classified by some factors. One tally of it serves each pair of terms made of those factors."""

    cell_of_set: Ints
    entries: sparse.csr_array
    """From its cells to the entries that they add to."""


class Products:
    """X'WX is symmetric, so it is kept as one value for each of the pairs `rows` and `columns`."""

    def __init__(self, design: Design, frame: Frame) -> None:
        self.width = design.width
        factors = [term for term in design.terms if isinstance(term, Categorical)]
        curves = [term for term in design.terms if isinstance(term, Curve)]
        places = np.arange(design.width)
        self.indicators = design.matrix(frame, factors)
        self.transposed = self.indicators.T
        self.dense = np.hstack([np.zeros((frame.size, 0)), *(c.values(frame.numbers[c.name]) for c in curves)])
        self.dense_places = np.concatenate([places[:0], *(places[design.spans[c.name]] for c in curves)])
        self.factor_places = np.setdiff1d(places, self.dense_places)
        self.triangle = np.triu_indices(len(self.dense_places))

        self.tables: list[_Table] = []
        rows, columns = [], []
        column_of_set = {t: np.append(places[design.spans[t.name]], -1)[t.column[t.cell_of(frame)]] for t in factors}
        for variables, pairs in _shared_tables(factors, frame).items():
            cell_of_set, examples = cross([frame.factors[name] for name in sorted(variables)], frame.size)
            tallies = []
            for one, other in pairs:
                first, second = column_of_set[one][examples], column_of_set[other][examples]
                cells = np.flatnonzero((first >= 0) & (second >= 0))
                keys, entry = np.unique(first[cells] * self.width + second[cells], return_inverse=True)
                tallies.append(sparse.csr_array((np.ones(len(cells)), (entry, cells)), (len(keys), len(examples))))
                rows.append(keys // self.width)
                columns.append(keys % self.width)
            self.tables.append(_Table(cell_of_set, sparse.vstack(tallies, format="csr")))
        rows += [np.repeat(self.factor_places, len(self.dense_places)), self.dense_places[self.triangle[0]]]
        columns += [np.tile(self.dense_places, len(self.factor_places)), self.dense_places[self.triangle[1]]]
        self.rows, self.columns = np.concatenate(rows), np.concatenate(columns)
        on_diagonal = np.flatnonzero(self.rows == self.columns)
        self.diagonal = on_diagonal[np.argsort(self.rows[on_diagonal])]

    def times(self, coefficients: Floats) -> Floats:
        product = self.indicators @ coefficients
        return product + self.dense @ coefficients[self.dense_places] if self.dense.size else product

    def totals(self, values: Floats) -> Floats:
        """X' values."""
        totals = self.transposed @ values
        totals[self.dense_places] = values @ self.dense
        return totals

    def gram(self, weight: Floats) -> Floats:
        entries = [table.entries @ np.bincount(table.cell_of_set, weight) for table in self.tables]
        if self.dense.size:
            weighted = self.dense * weight[:, None]
            entries += [
                (self.transposed @ weighted)[self.factor_places].ravel(),
                (self.dense.T @ weighted)[self.triangle],
            ]
        return np.concatenate(entries)

    def quadratic_forms(self, entries: Floats) -> Floats:
        """x'Mx for each set's row x, given the entries of a symmetric M."""
        entries = 2 * entries
        entries[self.diagonal] /= 2
        forms = np.zeros(len(self.dense))
        for table in self.tables:
            own, entries = np.split(entries, [table.entries.shape[0]])
            forms += (own @ table.entries)[table.cell_of_set]
        if self.dense.size:
            count = len(self.dense_places)
            shared, corner = np.zeros((self.width, count)), np.zeros((count, count))
            own, corner[self.triangle] = np.split(entries, [len(self.factor_places) * count])
            shared[self.factor_places] = own.reshape(-1, count)
            forms += np.einsum("ij,ij->i", self.indicators @ shared + self.dense @ corner, self.dense)
        return forms


def _shared_tables(
    terms: list[Categorical], frame: Frame
) -> dict[frozenset[str], list[tuple[Categorical, Categorical]]]:
    """Each pair of terms, under the factors of a table that holds it. Small tables are merged."""

    def cells(variables: frozenset[str]) -> float:
        factors: list[Levels] = [frame.factors[name] for name in variables]
        return float(np.prod([float(len(factor.labels)) for factor in factors]))

    pairs = [*combinations(terms, 2), *zip(terms, terms, strict=True)]
    needs = {pair: frozenset(pair[0].variables + pair[1].variables) for pair in pairs}
    tables: dict[frozenset[str], list[tuple[Categorical, Categorical]]] = {}
    for pair in sorted(pairs, key=lambda pair: cells(needs[pair])):
        home = next((t for t in tables if needs[pair] <= t or cells(t | needs[pair]) <= frame.size / 8 + 2000), None)
        if home is None:
            tables[needs[pair]] = [pair]
        else:
            tables[home | needs[pair]] = [*tables.pop(home), *tables.get(home | needs[pair], []), pair]
    return tables
