"""Values that are allowed but probably mistyped."""

import numpy as np

from cpuebook.data.cells import Floats, Mask, shown
from cpuebook.data.table import Table
from cpuebook.wording import abridged, counted

FEWEST_VALUES = 20
FAR = 10
_USUAL_CODES = (-99999, -9999, -999, -99, -9, 999, 9999, 99999)


def far_out(values: Floats) -> Mask:
    """Beyond the middle 98% by ten times its width, or by its width for a usual code such as -999."""
    # Without zeros, since a column of catches may hold little else.
    ordered = np.sort(values[np.isfinite(values) & (values != 0)])
    if len(ordered) < FEWEST_VALUES:
        return np.zeros(len(values), bool)
    trimmed = max(len(ordered) // 100, 2)
    low, high = ordered[trimmed], ordered[-1 - trimmed]
    distance = np.maximum(low - values, values - high) / (high - low or abs(high))
    return (values != 0) & (distance > np.where(np.isin(values, _USUAL_CODES), 1, FAR))


def notice_far_values(table: Table, used: Mask) -> None:
    """In each column that was taken as numbers."""
    for column in (column for column in table.columns if column.was_measured):
        if (far := far_out(column.numbers())).any():
            values = [shown(column.values[code]) for code in dict.fromkeys(column.codes[far].tolist())]
            kept = int((far & used).sum())
            where = f"{kept:,} of them are" if 0 < kept < far.sum() else "it is" if far.sum() == 1 else "they are"
            table.notice(
                f'Column "{column.name}" of {table.file} has {counted(int(far.sum()), "value")} far outside the range '
                f"of the rest; {where}{'' if kept else ' not'} in the data analysed.",
                f"Check {table.rows_text(far)}: {abridged(values, 10)}.",
            )
