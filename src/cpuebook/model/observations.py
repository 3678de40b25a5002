"""Sets as arrays: a response and the level of each factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cpuebook.params.terms import YEAR

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def renumber(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """The distinct values among `keys`, all below `size`, and each key's position among them."""
    if size > 20 * len(keys) + 1000:
        return np.unique(keys, return_inverse=True)
    present = np.bincount(keys, minlength=size) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]


@dataclass(frozen=True)
class Levels:
    """A factor: `labels[codes[i]]` is the level of row i. Every label is in use."""

    codes: Ints
    labels: tuple[str, ...]

    @classmethod
    def of(cls, codes: NDArray[np.integer], labels: Sequence[object]) -> Self:
        used, renumbered = renumber(codes.astype(np.int64), len(labels))
        return cls(renumbered, tuple(str(labels[code]) for code in used))

    def take(self, rows: Mask | Ints) -> Self:
        return self.of(self.codes[rows], self.labels)


def cross(factors: Sequence[Levels], rows: int) -> tuple[Ints, Ints]:
    """Number the observed combinations of `factors`: each row's number, and one row of each."""
    codes, count = np.zeros(rows, dtype=np.int64), 1
    for number, factor in enumerate(factors, start=1):
        codes, count = codes * len(factor.labels) + factor.codes, count * len(factor.labels)
        # One factor has no gaps to close. Closing them early keeps the count from overflowing.
        if number > 1 and (number == len(factors) or count > rows):
            used, codes = renumber(codes, count)
            count = len(used)
    examples = np.zeros(count, dtype=np.int64)
    examples[codes] = np.arange(rows)
    return codes, examples


@dataclass(frozen=True)
class Observations:
    """One row per set. `factors` starts with year, then the candidates in order."""

    y: Floats
    factors: dict[str, Levels]
    origin: Ints
    """Each set's row among the prepared sets, by which its vessel, effort and covariates are found."""

    @classmethod
    def of(cls, cpue: Floats, years: Ints, factors: Mapping[str, Levels]) -> Self:
        first = int(years.min())
        year = Levels.of(years - first, range(first, int(years.max()) + 1))
        return cls(cpue, {YEAR: year, **factors}, np.arange(len(cpue)))

    @property
    def years(self) -> list[int]:
        return [int(label) for label in self.factors[YEAR].labels]

    def in_years(self, years: Sequence[int]) -> Mask:
        return np.isin(self.years, years)[self.factors[YEAR].codes]

    def take(self, rows: Mask) -> Self:
        factors = {name: factor.take(rows) for name, factor in self.factors.items()}
        return type(self)(self.y[rows], factors, self.origin[rows])
