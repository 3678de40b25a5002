"""Values that are allowed but probably mistyped."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpuebook.data.cells import Floats, Mask, shown
from cpuebook.data.column import TOTAL, Column
from cpuebook.data.repeats import repeated_rows
from cpuebook.data.table import Table
from cpuebook.wording import abridged, counted

FEWEST_VALUES = 20
FAR = 10
USUAL_CODES = (-99999, -9999, -999, -99, -9, 999, 9999, 99999)
FEWEST_SUMMED = 5
_NEGATIVE_CODE = re.compile(r"-(1|([789])\2*(\.\2+)?|999\.25|32768)")
_BARE_TOTAL = re.compile(r"(\d{4} )?(grand |sub-? ?)?totals?:?( \d{4})?", re.IGNORECASE)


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


def negative_code(values: Floats) -> float | None:
    """A code such as -9, if it is the only negative value, and no neighbour makes it a measurement."""
    negatives, rest = np.unique(values[values < 0]), np.unique(values[values >= 0])
    if len(negatives) != 1 or len(rest) < 2 or not _NEGATIVE_CODE.fullmatch(shown(float(negatives[0]))):
        return None
    # A temperature or a score can well run -1, 0, 1.
    return None if negatives[0] == -1 and rest[0] <= 1 else float(negatives[0])


def _notice_negative_code(table: Table, column: Column, used: Mask) -> Mask:
    values = np.array(column.readings, dtype=float)
    if (code := negative_code(values)) is None:
        return np.zeros(len(used), bool)
    rows = used & (values == code)[column.codes]
    if rows.any():
        table.notice(
            f'In {table.file}, the only negative value of "{column.name}" is {shown(code)}, a usual code for no value. '
            f"It was taken as a value in {counted(int(rows.sum()), 'row')} analysed.",
            f"Check {table.rows_text(rows)}. If it is a code, write missing: [{shown(code)}] beside file.",
        )
    return rows


def notice_far_values(table: Table, used: Mask, computed: Column | None = None) -> None:
    """In each column that was taken as numbers, and then in what was `computed` from sound values."""
    noticed = np.zeros(len(table), bool)
    for column in table.columns:
        if column.was_named and not column.was_measured and not column.holds_dates():
            _notice_negative_code(table, column, used)
    measured = [column for column in table.columns if column.was_measured]
    for column in measured if computed is None else [*measured, computed]:
        far = far_out(column.numbers())
        if column is not computed:
            noticed |= _notice_negative_code(table, column, used & ~far)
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
                f"Check {table.rows_text(far)}: {abridged(values, 10)}. List a code for no value under missing.",
            )


def notice_total_rows(table: Table, rows: Mask, year: Floats, amounts: Sequence[Floats]) -> None:
    """Of `rows`, those that are labelled as totals, or whose `amounts` (effort, then catch) are the sums of others."""
    effort, *others = (np.where(np.isfinite(amount), np.abs(amount), 0) for amount in amounts)
    totals = _labelled_totals(table, effort) | _sums_of_rows_above(table, effort, others)
    for groups in (np.zeros(len(table), int), pd.factorize(year, use_na_sentinel=False)[0]):
        is_sum = (effort > 0) & (np.bincount(groups)[groups] > FEWEST_SUMMED)
        for amount in (effort, *others):
            is_sum &= np.isclose(2 * amount, np.bincount(groups, amount)[groups], rtol=1e-4)
        totals |= is_sum
    totals &= rows
    if totals.any():
        table.notice(
            f"In {table.file}, {counted(int(totals.sum()), 'row looks', 'rows look')} like a total of other rows, "
            "and not like a set.",
            f"Check {table.rows_text(totals)}. Delete totals from the file, or remove them with a filter.",
        )


def _labelled_totals(table: Table, effort: Floats) -> Mask:
    """A remark such as "total loss" is no label, so one with other words needs twice the usual effort as well."""
    bare, worded = np.zeros((2, len(table)), bool)
    for column in table.columns:
        texts = [cell.strip() if isinstance(cell, str) else "" for cell in column.found]
        if not re.search("total|sum", "".join(texts).lower()):
            continue
        labelled = np.array([bool(TOTAL.fullmatch(text)) for text in texts])[column.codes]
        if labelled.sum() <= len(table) / 3:
            worded |= labelled
            bare |= np.array([bool(_BARE_TOTAL.fullmatch(text)) for text in texts])[column.codes]
    return bare | (worded & (effort >= 2 * np.median(effort)))


def _sums_of_rows_above(table: Table, effort: Floats, others: list[Floats]) -> Mask:
    """Among many sets a few are such sums by chance, but they do not leave blank what the other rows fill."""
    before = np.cumsum(effort) - effort
    starts = np.searchsorted(before, before - effort * (1 + 1e-6)).clip(max=len(effort) - 1)
    is_sum = (effort > 0) & (np.arange(len(effort)) - starts >= 3) & np.isclose(before - before[starts], effort)
    caught, has_gap = np.zeros((2, len(effort)), bool)
    for amount in others:
        earlier = np.cumsum(amount) - amount
        is_sum &= np.isclose(earlier - earlier[starts], amount)
        caught |= amount > 0
    if (is_sum & caught).any():
        for blank in (column.missing() for column in table.columns):
            if 2 * (blank & is_sum).sum() >= blank.sum():
                has_gap |= blank
    return is_sum & has_gap


def notice_repeated_rows(table: Table, used: Mask | None = None, rows_are_unique: bool = False) -> None:
    """Among the rows `used`. Unless `rows_are_unique`, only if there are more than chance explains."""
    used = np.ones(len(table), bool) if used is None else used
    repeated = np.zeros(len(table), bool)
    repeated[used] = repeated_rows([column.kinds()[used] for column in table.columns], rows_are_unique)
    if repeated.any():
        rows = counted(int(repeated.sum()), "row repeats", "rows repeat")
        table.notice(
            f"In {table.file}, {rows} an earlier row exactly. All are used.",
            f"Check {table.rows_text(repeated)}. Delete any that were entered twice.",
        )
