"""Sets collapsed to cells. All terms are factors, so these sums lose nothing that a fit needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from cpuebook.methods.classic.terms import FactorTerm, variables_of
from cpuebook.model.observations import Floats, Ints, Levels, Mask, Observations, cross


@dataclass(frozen=True)
class CellSums:
    """Arrays with one entry per cell."""

    factors: dict[str, Levels]
    n: Floats
    mean: Floats
    squares: Floats
    """Squared deviations about the cell's own mean, which unlike the sum of y² keeps its precision."""
    sum_log: Floats
    sum_y_log: Floats

    @classmethod
    def one_per_set(cls, sets: Observations) -> Self:
        log = np.log(sets.y, out=np.zeros_like(sets.y), where=sets.y > 0)
        return cls(sets.factors, np.ones_like(sets.y), sets.y, np.zeros_like(sets.y), log, sets.y * log)

    def __len__(self) -> int:
        return len(self.n)

    @property
    def sets(self) -> int:
        return int(self.n.sum())

    def codes(self, terms: Sequence[FactorTerm]) -> tuple[Ints, Ints]:
        """Each cell's combination of the factors in `terms`, and one cell of each combination."""
        return cross([self.factors[name] for name in variables_of(terms)], len(self))

    def collapse(self, terms: Sequence[FactorTerm]) -> Self:
        """The coarser cells of the factors in `terms`."""
        codes, examples = self.codes(terms)

        def total(values: Floats) -> Floats:
            return np.bincount(codes, values).astype(float, copy=False)

        n = total(self.n)
        mean = total(self.n * self.mean) / n
        squares = total(self.squares + self.n * (self.mean - mean[codes]) ** 2)
        factors = {
            name: Levels(self.factors[name].codes[examples], self.factors[name].labels) for name in variables_of(terms)
        }
        return type(self)(factors, n, mean, squares, total(self.sum_log), total(self.sum_y_log))

    def take(self, rows: Mask) -> Self:
        factors = {name: factor.take(rows) for name, factor in self.factors.items()}
        sums = (self.n, self.mean, self.squares, self.sum_log, self.sum_y_log)
        return type(self)(factors, *(values[rows] for values in sums))

    def label(self, term: FactorTerm, cell: int | np.integer) -> str:
        factors = (self.factors[name] for name in term.variables)
        return " × ".join(factor.labels[factor.codes[cell]] for factor in factors)
