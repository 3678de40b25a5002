"""Values that are allowed but probably mistyped."""

import numpy as np
import pandas as pd

from cpuebook.data.cells import Floats, Mask, shown
from cpuebook.data.column import Column
from cpuebook.data.table import Table
from cpuebook.wording import abridged, counted

FEWEST_VALUES = 20
FAR = 10
USUAL_CODES = (-99999, -9999, -999, -99, -9, 999, 9999, 99999)


def far_out(values: Floats) -> Mask:
    """Beyond the middle 98% by ten times its width, or by its width for a usual code such as -999."""
    # Without zeros and codes, since a column may hold little else.
    ordered = np.sort(values[np.isfinite(values) & ~np.isin(values, (0, *USUAL_CODES))])
    if len(ordered) < FEWEST_VALUES:
        return np.zeros(len(values), bool)
    trimmed = max(len(ordered) // 100, 2)
    low, high = ordered[trimmed], ordered[-1 - trimmed]
    distance = np.maximum(low - values, values - high) / (high - low or abs(high))
    return (values != 0) & (distance > np.where(np.isin(values, USUAL_CODES), 1, FAR))


def notice_far_values(table: Table, used: Mask, computed: Column | None = None) -> None:
    """In each column that was taken as numbers, and then in what was `computed` from sound values."""
    noticed = np.zeros(len(table), bool)
    measured = [column for column in table.columns if column.was_measured]
    for column in measured if computed is None else [*measured, computed]:
        far = far_out(column.numbers())
        if column is computed:
            far &= ~noticed
        if far.any():
            noticed |= far
            values = [shown(column.values[code]) for code in dict.fromkeys(column.codes[far].tolist())]
            kept = int((far & used).sum())
            where = f"{kept:,} of them are" if 0 < kept < far.sum() else "it is" if far.sum() == 1 else "they are"
            table.notice(
                f'In {table.file}, "{column.name}" has {counted(int(far.sum()), "value")} far outside the range of the '
                f"rest; {where}{'' if kept else ' not'} in the data analysed.",
                f"Check {table.rows_text(far)}: {abridged(values, 10)}.",
            )


def notice_repeated_rows(table: Table, rows_are_unique: bool = False) -> None:
    """Rows can be equal by chance, unless some column tells most of them apart, as an id or a position does."""
    if rows_are_unique or any(len(column.found) > max(len(table) / 3, FEWEST_VALUES) for column in table.columns):
        repeated = pd.DataFrame({n: column.codes for n, column in enumerate(table.columns)}).duplicated().to_numpy()
        if repeated.any():
            rows = counted(int(repeated.sum()), "row repeats", "rows repeat")
            table.notice(
                f"In {table.file}, {rows} an earlier row exactly. All are used.", f"Check {table.rows_text(repeated)}."
            )
