"""Factors that cannot be told apart from year, such as a vessel that was replaced with no overlap."""

from dataclasses import dataclass

import numpy as np

from cpuebook.model.observations import Floats, Ints, Levels
from cpuebook.wording import abridged, year_ranges

CONFOUNDING_REMEDY = "merge levels so that they overlap in time, or split the series where they change"


@dataclass(frozen=True)
class CutOff:
    levels: list[str]
    reason: str


def linked_groups(first: Ints, second: Ints) -> Ints:
    """Number each row by its group, where rows that share a level of either factor are in one group."""
    groups = first
    while True:
        previous = groups
        for codes in (second, first):
            smallest = np.full(codes.max() + 1, groups.max())
            np.minimum.at(smallest, codes, groups)
            groups = smallest[codes]
        if np.array_equal(groups, previous):
            return np.unique(groups, return_inverse=True)[1]


def cut_off_levels(year: Levels, factor: Levels, sets: Floats | None = None) -> CutOff | None:
    """The levels that no chain of shared years links to the rest. `sets` counts those of each row."""
    groups = linked_groups(year.codes, factor.codes)
    if groups.max() == 0:
        return None
    levels, clauses = [], []
    # The largest group is the series proper, and the others are cut off from it.
    for group in np.argsort(np.bincount(groups, sets), kind="stable")[:-1]:
        own = [factor.labels[code] for code in np.unique(factor.codes[groups == group])]
        years = [int(year.labels[code]) for code in np.unique(year.codes[groups == group])]
        levels += own
        clauses.append(f"{abridged(own)} in {year_ranges(years)}")
    reason = f"some levels share no year with the rest ({abridged(clauses, 3)}), so it cannot be told apart from year"
    return CutOff(levels, reason)
