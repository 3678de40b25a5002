"""Terms. Each is made from a component's sets and remembers them, so that it has columns for any other rows."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy import sparse

from cpuebook.methods.likelihood.frame import Frame
from cpuebook.methods.likelihood.splines import Spline
from cpuebook.model.observations import Floats, Ints, Mask, cross
from cpuebook.params.terms import YEAR, parts

Kind = Literal["levels", "random", "linear", "smooth", "field"]
CONSTANT = "(mean)"


@dataclass(frozen=True, eq=False)
class Term(ABC):
    """Its first `free` columns have no penalty.

    The others are scaled to have independent normal coefficients with one variance, except in a field.
    """

    name: str
    kind: Kind

    @property
    def variables(self) -> list[str]:
        return [] if self.name == CONSTANT else parts(self.name)

    @property
    def varies_by_year(self) -> bool:
        return YEAR in self.variables

    @property
    def is_noise(self) -> bool:
        """Whether the index leaves it at zero."""
        return False

    @property
    @abstractmethod
    def width(self) -> int: ...

    @property
    @abstractmethod
    def free(self) -> int: ...

    @abstractmethod
    def columns(self, frame: Frame) -> sparse.csr_array: ...

    def keeping(self, free: Mask) -> Self:
        """With only these of its free columns."""
        return self

    def unreduced(self) -> Self:
        """With the free columns that `keeping` took away."""
        return self

    def knows(self, frame: Frame) -> Mask:
        """The rows that it can predict."""
        return np.ones(frame.size, bool)


@dataclass(frozen=True, eq=False)
class Categorical(Term):
    """An indicator for each level, or for each combination of levels that the sets have."""

    labels: tuple[tuple[str, ...], ...]
    """Of each variable."""
    cells: Ints
    """For each combination, in rising order, its level of each variable."""
    column: Ints
    """Of each combination, or -1 if it has none."""
    is_abundance: bool = False

    @classmethod
    def of(cls, name: str, kind: Kind, frame: Frame, is_abundance: bool = False) -> Self:
        factors = [frame.factors[variable] for variable in parts(name)]
        _, examples = cross(factors, frame.size)
        cells = np.column_stack([factor.codes[examples] for factor in factors])
        return cls(name, kind, tuple(factor.labels for factor in factors), cells, np.arange(len(cells)), is_abundance)

    @classmethod
    def constant(cls) -> Self:
        return cls(CONSTANT, "levels", (), np.zeros((1, 0), np.int64), np.arange(1))

    @property
    def is_noise(self) -> bool:
        return self.kind == "random" and self.varies_by_year and not self.is_abundance

    @property
    def width(self) -> int:
        return int(self.column.max()) + 1

    @property
    def free(self) -> int:
        return 0 if self.kind == "random" else self.width

    def label(self, cell: int | np.integer) -> str:
        return " × ".join(labels[level] for labels, level in zip(self.labels, self.cells[cell], strict=True))

    def cell_of(self, frame: Frame) -> Ints:
        """Each row's combination, or -1 for one that the sets did not have."""
        factors = [frame.factors[variable] for variable in self.variables]
        if not factors:
            return np.zeros(frame.size, np.int64)
        codes, examples = cross(factors, frame.size)
        # Level 0 stands for any label that is new.
        sizes, levels = [len(labels) + 1 for labels in self.labels], []
        for factor, labels in zip(factors, self.labels, strict=True):
            levels.append(_positions(factor.labels, labels)[factor.codes[examples]] + 1)
        own, wanted = np.ravel_multi_index(tuple(self.cells.T + 1), sizes), np.ravel_multi_index(levels, sizes)
        found = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        return np.where(own[found] == wanted, found, -1)[codes]

    def columns(self, frame: Frame) -> sparse.csr_array:
        column = np.append(self.column, -1)[self.cell_of(frame)]
        present = column >= 0
        starts = np.concatenate([[0], np.cumsum(present)])
        return sparse.csr_array((np.ones(starts[-1]), column[present], starts), shape=(frame.size, self.width))

    def keeping(self, free: Mask) -> Self:
        if self.kind == "random":
            return self
        return replace(self, column=np.append(np.where(free, np.cumsum(free) - 1, -1), -1)[self.column])

    def unreduced(self) -> Self:
        return replace(self, column=np.arange(len(self.cells)))

    def knows(self, frame: Frame) -> Mask:
        return super().knows(frame) if self.kind == "random" else self.cell_of(frame) >= 0


def _positions(labels: Sequence[str], among: Sequence[str]) -> Ints:
    if labels is among:
        return np.arange(len(labels))
    position = {label: number for number, label in enumerate(among)}
    return np.array([position.get(label, -1) for label in labels])


@dataclass(frozen=True, eq=False)
class Curve(Term):
    """A slope, the penalized part of a spline, or both. Each column has mean zero over the sets."""

    centre: float
    spread: float
    """The slope is fitted per standard deviation."""
    has_slope: bool
    spline: Spline | None = None

    @classmethod
    def linear(cls, name: str, frame: Frame) -> Self:
        x = frame.numbers[name]
        if x.min() == x.max():
            return cls(name, "linear", float(x[0]), 1.0, has_slope=False)
        return cls(name, "linear", float(x.mean()), float(x.std()), has_slope=True)

    @classmethod
    def smooth(cls, name: str, frame: Frame, knots: int, cycle: tuple[float, float] | None = None) -> Self:
        line = cls.linear(name, frame)
        spline = Spline.of(frame.numbers[name], knots, cycle)
        return replace(line, kind="smooth", has_slope=line.has_slope and cycle is None, spline=spline)

    @property
    def width(self) -> int:
        return self.free + (self.spline.width if self.spline else 0)

    @property
    def free(self) -> int:
        return int(self.has_slope)

    def values(self, x: Floats) -> Floats:
        slope = ((x - self.centre) / self.spread)[:, None][:, : self.free]
        return np.hstack([slope, self.spline.values(x)]) if self.spline else slope

    def columns(self, frame: Frame) -> sparse.csr_array:
        return sparse.csr_array(self.values(frame.numbers[self.name]))

    def keeping(self, free: Mask) -> Self:
        return replace(self, has_slope=bool(free.any()))
