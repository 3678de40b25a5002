"""The area of each level of a factor, from a list of numbers or from the data."""

import re

import numpy as np
import pandas as pd

from cpuebook.data.cells import Mask, folded
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.errors import InputError, suggestion
from cpuebook.wording import abridged

_AS_TYPED = str.maketrans({"–": "-", "−": "-", "≥": ">=", "≤": "<=", " ": ""})


def listed_areas(listed: dict[str, float], levels: list[str], unit: str | None, user: str) -> dict[str, float]:
    """By level, and then by the names listed that match none."""

    def typed(label: str) -> str:
        """A level may be named without its unit, and with the signs that a keyboard has."""
        return folded(label).translate(_AS_TYPED).removesuffix(folded(unit or "").translate(_AS_TYPED))

    def unpadded(label: str) -> str:
        return re.sub(r"^0+(?=\d+$)", "", typed(label))

    areas, unused = {}, dict(listed)
    for spelling in (folded, typed, unpadded):
        names = {spelling(name): name for name in unused}
        for level in levels:
            if level not in areas and spelling(level) in names:
                areas[level] = unused.pop(names.pop(spelling(level)))
    if lacking := [level for level in levels if level not in areas]:
        quoted = abridged([f'"{level}"' for level in lacking])
        hint = suggestion(lacking[0], unused).replace("Did you mean", "Is it the one listed as") if unused else ""
        raise InputError(
            f"{user} has no number for {quoted}.{hint} Give every level an area, or remove its sets with a filter."
        )
    if twice := [name for name in unused if typed(name) in map(typed, levels)]:
        raise InputError(f'{user} names the level "{twice[0]}" twice, in two spellings. Keep one.')
    return {level: areas[level] for level in levels} | unused


def measured_areas(expression: Expression, levels: pd.Categorical, rows: Mask, needed: list[str]) -> dict[str, float]:
    """`levels` are those of `rows`. Only the `needed` ones must have an area."""
    numbers, table = expression.numbers(), expression.table
    level_of = np.full(len(rows), -1)
    level_of[rows] = levels.codes
    analysed = np.isin(level_of, levels.categories.get_indexer(pd.Index(needed)))
    if (wrong := analysed & ((numbers <= 0) | np.isinf(numbers))).any():
        raise expression.column().refusal(wrong, "is not a positive area. Correct it, or list it under missing.")
    ranges = pd.Series(numbers[rows]).groupby(levels.codes).agg(["min", "max"])
    areas = {}
    for code, (level, (low, high)) in enumerate(zip(levels.categories, ranges.to_numpy().tolist(), strict=True)):
        if low > 0 and np.isclose(low, high, rtol=1e-9, atol=0):
            areas[level] = low
        elif level in needed and np.isnan(low):
            raise InputError(
                f'{expression.user} is missing in every set of level "{level}" ({table.place}, '
                f"{table.rows_text(level_of == code)}). Fill it in, or remove those sets with a filter."
            )
        elif level in needed:
            smallest, largest = (table.rows_text((level_of == code) & (numbers == area)) for area in (low, high))
            raise InputError(
                f'{expression.user} varies within level "{level}": in {table.place} it is {low:.10g} in {smallest}, '
                f"and {high:.10g} in {largest}. Correct it, or list one area for each level."
            )
    return areas
