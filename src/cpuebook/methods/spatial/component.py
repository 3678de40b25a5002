"""A component whose persistent field has an influence, like any other main effect."""

import numpy as np

from cpuebook.methods.likelihood.component import LikelihoodComponent
from cpuebook.methods.likelihood.effects import CLASSES
from cpuebook.model.fit import MainEffect
from cpuebook.model.observations import Floats, Levels


class FieldComponent(LikelihoodComponent):
    def main_effects(self) -> dict[str, MainEffect]:
        fitted, effects = self.fitted, dict(super().main_effects())
        for term in fitted.design.terms:
            if term.kind == "field" and not term.varies_by_year and fitted.variances[term.name]:
                contribution = fitted.contribution(term.name)
                effects[term.name] = MainEffect(_ranked(contribution), contribution)
        return effects


def _ranked(values: Floats) -> Levels:
    """Classes from the poorest places to the richest, with equal numbers of distinct values."""
    distinct, ranks = np.unique(np.round(values, 6), return_inverse=True)
    count = min(CLASSES, len(distinct))
    labels = ["lowest", *map(str, range(2, count)), "highest"][:count]
    return Levels.of(ranks * count // len(distinct), labels)
