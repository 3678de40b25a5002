"""A field as a term. Its variable in a frame is each row's address in the mesh."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cpuebook.methods.likelihood.frame import Frame
from cpuebook.methods.likelihood.terms import Term
from cpuebook.methods.spatial.matern import Matern
from cpuebook.model.observations import Ints


@dataclass(frozen=True, eq=False)
class Field(Term):
    """A column for each vertex; or, in an interaction with year, for each vertex in each year."""

    matern: Matern
    years: tuple[int, ...]
    """Those of the component's sets."""

    @property
    def factor(self) -> str:
        return self.variables[-1]

    @property
    def copies(self) -> int:
        return len(self.years) if self.varies_by_year else 1

    @property
    def width(self) -> int:
        return self.copies * len(self.matern.mesh)

    @property
    def free(self) -> int:
        return 0

    def interpolation(self, frame: Frame) -> sparse.csr_array:
        return self.matern.mesh.interpolation(frame.numbers[self.factor])

    def copy_of(self, frame: Frame) -> Ints:
        """Each row's copy of the field, or -1 in a year that has none."""
        if not self.varies_by_year:
            return np.zeros(frame.size, np.int64)
        year = frame.year_of_rows
        return np.where(np.isin(year, self.years), np.searchsorted(self.years, year), -1)

    def columns(self, frame: Frame) -> sparse.csr_array:
        one, copy = self.interpolation(frame), np.repeat(self.copy_of(frame), 3)
        places = one.indices + np.maximum(copy, 0) * one.shape[1]
        return sparse.csr_array((one.data * (copy >= 0), places, one.indptr), shape=(frame.size, self.width))
