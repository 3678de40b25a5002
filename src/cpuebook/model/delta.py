"""The delta model from sets to index. Each stage is computed when it is first needed."""

from dataclasses import dataclass
from functools import cached_property

from cpuebook.model.index import Estimate, IndexRow, combine, index_table, positive_rates, probabilities
from cpuebook.model.mixed import FinalModel, fit_final
from cpuebook.model.observations import Observations
from cpuebook.model.part import Part, PartName
from cpuebook.model.random_terms import RandomCandidate, add_random_terms
from cpuebook.model.selection import Selection, select_terms
from cpuebook.model.years import classify_years, sets_by_part
from cpuebook.params.options import ModelOptions


@dataclass(frozen=True)
class Component:
    sets: Observations
    part: Part
    options: ModelOptions

    @cached_property
    def selection(self) -> Selection:
        return select_terms(self.part, self.options)

    @cached_property
    def _with_random_terms(self) -> tuple[list[str], list[RandomCandidate]]:
        return add_random_terms(self.part, self.selection.terms, self.selection.random_candidates)

    @property
    def random_selection(self) -> list[RandomCandidate]:
        return self._with_random_terms[1]

    @cached_property
    def model(self) -> FinalModel:
        return fit_final(self.part, self._with_random_terms[0])


class DeltaModel:
    def __init__(self, sets: Observations, options: ModelOptions) -> None:
        """The response of `sets` is CPUE, and `options` have been resolved against its factors."""
        self.sets, self.options = sets, options
        self.years = classify_years(sets, options)
        self.components: dict[PartName, Component] = {
            name: Component(own, Part.of(name, own, options), options)
            for name, own in sets_by_part(sets, self.years, options).items()
        }

    @cached_property
    def estimates(self) -> dict[int, tuple[Estimate, Estimate]]:
        """The probability and the positive rate of each year that has an estimate."""
        binomial = self.components.get("binomial")
        presence = probabilities(binomial.model if binomial else None)
        return combine(presence, positive_rates(self.components["positive"].model))

    @cached_property
    def index(self) -> list[IndexRow]:
        return index_table(self.years, self.estimates, self.options)
