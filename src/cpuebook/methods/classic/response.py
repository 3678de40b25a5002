"""The response of one component, collapsed to cells, with its family and options."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from cpuebook.errors import FitError
from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.families import FAMILIES, LINKS, Binomial, Family
from cpuebook.methods.classic.glm import GlmFit, fit_glm
from cpuebook.methods.classic.stored import DeltaName
from cpuebook.methods.classic.terms import FactorTerm, names_of, terms_named
from cpuebook.model.observations import Observations
from cpuebook.params.options import BinomialOptions, ModelOptions, PositiveOptions
from cpuebook.params.terms import YEAR


@dataclass(frozen=True)
class Response:
    name: DeltaName
    family: Family
    options: BinomialOptions | PositiveOptions
    cells: CellSums
    """The response collapsed over every candidate factor."""
    _fits: dict[frozenset[FactorTerm], GlmFit] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, name: DeltaName, sets: Observations, options: ModelOptions) -> Self:
        """`sets` are this component's own, with its response."""
        cells = CellSums.one_per_set(sets).collapse(terms_named(sets.factors))
        if name == "binomial":
            return cls(name, Binomial(LINKS[options.binomial.link]), options.binomial, cells)
        return cls(name, FAMILIES[options.positive.distribution], options.positive, cells)

    @property
    def years(self) -> list[int]:
        return [int(label) for label in self.cells.factors[YEAR].labels]

    @property
    def scale_is_fixed(self) -> bool:
        return self.name == "binomial" and self.options.dispersion == "none"

    def glm(self, terms: Sequence[FactorTerm]) -> GlmFit:
        """The fit with all of `terms` fixed."""
        if (key := frozenset(terms)) not in self._fits:
            self._fits[key] = fit_glm(self.cells.collapse(terms), terms, self.family)
        return self._fits[key]

    def through(self, last_year: int) -> Self:
        rows = (np.array(self.years) <= last_year)[self.cells.factors[YEAR].codes]
        return replace(self, cells=self.cells.take(rows))

    @contextmanager
    def naming_failures(self, terms: Sequence[FactorTerm]) -> Iterator[None]:
        """Complete the reason that a solver gives with the model that it was fitting."""
        try:
            yield
        except FitError as error:
            model = "binomial model" if self.name == "binomial" else f"positive ({self.family.name}) model"
            raise FitError(f"The {model} {' + '.join(names_of(terms))} cannot be fitted: {error}.") from None
