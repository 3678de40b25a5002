"""What a confidential survey may show. Every published summary of a group of sets is cleared here."""

from dataclasses import dataclass

import numpy as np

from cpuebook.model.observations import Ints, Mask, Observations

# A point or box of a distribution stands for at least this many sets.
SMALLEST_BIN = 5


@dataclass(frozen=True)
class Privacy:
    confidential: bool = False

    def shown(self, sets: Observations, groups: Ints, count: int) -> Mask:
        """Whether a value may be published for each of `count` groups, given the group of each of `sets`."""
        return np.bincount(groups, minlength=count) >= (SMALLEST_BIN if self.confidential else 1)
