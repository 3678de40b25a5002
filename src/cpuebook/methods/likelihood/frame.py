"""The variables of some sets or grid cells, and the sets that one component is fitted to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from cpuebook.methods.likelihood.families import Family
from cpuebook.model.observations import Floats, Ints, Levels, Mask
from cpuebook.params.terms import YEAR


@dataclass(frozen=True)
class Frame:
    size: int
    factors: Mapping[str, Levels]
    numbers: Mapping[str, Floats] = field(default_factory=dict)
    """The first axis of each runs over the rows."""

    def take(self, rows: Mask) -> Self:
        if rows.all():
            return self
        factors = {name: factor.take(rows) for name, factor in self.factors.items()}
        return type(self)(int(rows.sum()), factors, {name: values[rows] for name, values in self.numbers.items()})

    def in_year(self, year: int) -> Self:
        """The same rows, as if all were of that year."""
        return replace(self, factors={**self.factors, YEAR: Levels(np.zeros(self.size, np.int64), (str(year),))})

    @property
    def years(self) -> list[int]:
        return [int(label) for label in self.factors[YEAR].labels]

    @property
    def year_of_rows(self) -> Ints:
        return np.array(self.years)[self.factors[YEAR].codes]


@dataclass(frozen=True)
class Response:
    family: type[Family]
    y: Floats
    offset: Floats
    frame: Frame
    rows: Mask
    """Which of the sample's sets these are."""


@dataclass(frozen=True)
class Sample:
    """Every prepared set, those of years with no catch too."""

    frame: Frame
    catch: Floats
    effort: Floats
    """Already divided by `per`."""

    def in_years(self, years: list[int]) -> Mask:
        return np.isin(self.frame.years, years)[self.frame.factors[YEAR].codes]

    def response(self, family: type[Family], rows: Mask) -> Response:
        catch, frame = self.catch[rows], self.frame.take(rows)
        if family.link == "logit":
            return Response(family, (catch > 0).astype(float), np.zeros(frame.size), frame, rows)
        return Response(family, catch, np.log(self.effort[rows]), frame, rows)
