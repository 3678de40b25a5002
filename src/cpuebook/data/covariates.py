"""The values of a factor that enters a model as a slope or a smooth."""

import numpy as np

from cpuebook.data.cells import Floats, Mask
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.errors import InputError
from cpuebook.params.schema import Factor
from cpuebook.wording import counted

FEWEST_SMOOTH_VALUES = 4


class CovariateValues:
    def __init__(self, factor: Factor, expression: Expression) -> None:
        self._factor, self._expression = factor, expression
        self._numbers = expression.numbers()
        self.missing: Mask = ~np.isfinite(self._numbers)

    def values(self, rows: Mask) -> Floats:
        factor, numbers = self._factor, self._numbers
        distinct = len(np.unique(numbers[rows]))
        if factor.kind == "smooth" and distinct < FEWEST_SMOOTH_VALUES:
            raise InputError(
                f"{self._expression.user} has {counted(distinct, 'distinct value')} in the sets analysed, and a smooth "
                f"needs {FEWEST_SMOOTH_VALUES}. Write as: levels or as: linear."
            )
        if factor.cycle:
            low, high = factor.cycle
            if (outside := rows & ((numbers < low) | (numbers > high))).any():
                complaint = f"is outside the cycle [{low:g}, {high:g}] of {self._expression.user}."
                raise self._expression.column().refusal(outside, f"{complaint} Correct it, or widen the cycle.")
        return numbers[rows]
