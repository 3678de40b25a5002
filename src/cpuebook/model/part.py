"""One of the two parts of a delta model: its sets, its family and its options."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from cpuebook.errors import FitError
from cpuebook.model.cells import Cells
from cpuebook.model.families import LINKS, Family
from cpuebook.model.glm import GlmFit, fit_glm
from cpuebook.model.observations import Observations
from cpuebook.params.options import BinomialOptions, ModelOptions, PositiveOptions
from cpuebook.params.terms import YEAR

PartName = Literal["binomial", "positive"]


@dataclass(frozen=True)
class Part:
    name: PartName
    family: Family
    options: BinomialOptions | PositiveOptions
    cells: Cells
    """The response collapsed over every candidate factor."""
    _fits: dict[frozenset[str], GlmFit] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, name: PartName, sets: Observations, options: ModelOptions) -> Self:
        """`sets` are this part's own, with its response."""
        cells = Cells.one_per_set(sets).collapse(list(sets.factors))
        if name == "binomial":
            return cls(name, Family("binomial", LINKS[options.binomial.link]), options.binomial, cells)
        distribution = options.positive.distribution
        link = LINKS["identity" if distribution == "lognormal" else "log"]
        return cls(name, Family(distribution, link), options.positive, cells)

    @property
    def years(self) -> list[int]:
        return [int(label) for label in self.cells.factors[YEAR].labels]

    @property
    def scale_is_fixed(self) -> bool:
        return self.name == "binomial" and self.options.dispersion == "none"

    def glm(self, terms: Sequence[str]) -> GlmFit:
        """The fit with all of `terms` fixed."""
        if (key := frozenset(terms)) not in self._fits:
            self._fits[key] = fit_glm(self.cells.collapse(terms), terms, self.family)
        return self._fits[key]

    def through(self, last_year: int) -> Self:
        rows = (np.array(self.years) <= last_year)[self.cells.factors[YEAR].codes]
        return replace(self, cells=self.cells.take(rows))

    @contextmanager
    def naming_failures(self, terms: Sequence[str]) -> Iterator[None]:
        """Complete the reason that a solver gives with the model that it was fitting."""
        try:
            yield
        except FitError as error:
            model = "binomial model" if self.name == "binomial" else f"positive ({self.family.name}) model"
            raise FitError(f"The {model} {' + '.join(terms)} cannot be fitted: {error}.") from None
