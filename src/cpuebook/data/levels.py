"""From a factor's values to its levels, with readable labels in their natural order."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from cpuebook import limits
from cpuebook.data.cells import Codes, Floats, Mask
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.labels import Labels, natural_order
from cpuebook.data.number_text import parse_number
from cpuebook.errors import InputError
from cpuebook.params.schema import Factor

MANY_LEVELS = 50
_NAMES_A_THING = re.compile(r"vessel|boat|station|site|stratum|captain|observer|block|grid|code|id\b|no\b|num", re.I)


class FactorValues:
    """A factor over all the sets read. Its levels are formed last, from the sets that remain."""

    def __init__(self, factor: Factor, expression: Expression) -> None:
        self._factor, self._expression = factor, expression
        if factor.breaks or factor.quantiles:
            self._numbers = expression.numbers()
            self.missing: Mask = ~np.isfinite(self._numbers)
            self.ungrouped: Mask = np.zeros(len(self.missing), bool)
            return
        self._column = column = expression.column()
        self._labels = labels = Labels.of(column)
        expression.table.notice_spellings(column, labels)
        infinite = np.isinf(np.array(column.readings, dtype=float))[column.codes]
        self.missing = (labels.codes < 0) | (infinite & (column.numeric_share() == 1))
        if factor.groups:
            self._labels = self._grouped(factor.groups)
        self.ungrouped = ~self.missing & (self._labels.codes < 0)

    def levels(self, rows: Mask) -> pd.Categorical:
        factor = self._factor
        if factor.breaks:
            codes: Codes = np.searchsorted(factor.breaks, self._numbers[rows], side="right")
            labels = _intervals([f"{cut:.12g}" for cut in factor.breaks], "<", "≥")
        elif factor.quantiles:
            codes, labels = _by_quantiles(self._numbers[rows], factor.quantiles)
        else:
            codes, labels = self._labels.codes[rows], self._labels.names
        if factor.unit and not factor.groups:
            labels = [f"{label}{'' if factor.unit[0] in '°%' else ' '}{factor.unit}" for label in labels]
        used = np.flatnonzero(np.bincount(codes, minlength=len(labels))).tolist()
        if not (factor.breaks or factor.quantiles or factor.groups):
            self._check_count(len(used), rows)
            used.sort(key=lambda code: natural_order(self._labels.names[code]))
        positions = np.zeros(len(labels), np.int64)
        positions[used] = np.arange(len(used))
        return pd.Categorical.from_codes(positions[codes], [labels[code] for code in used], ordered=True)

    def _grouped(self, groups: dict[str, list[str]]) -> Labels:
        labels, names = self._labels, list(groups)
        group_of: dict[int, int] = {}
        absent = []
        for number, (name, members) in enumerate(groups.items()):
            for member in members:
                # A month written 01 belongs to the group that lists 1, unless the data also have a 1.
                if not (found := labels.find(member) or labels.find(member, as_number=True)):
                    absent.append(member)
                for code in (code for code in found if group_of.setdefault(code, number) != number):
                    other = names[group_of[code]]
                    raise InputError(f'{self._expression.user} has "{member}" in groups {other} and {name}. Keep one.')
        if ungrouped := [name for code, name in enumerate(labels.names) if code not in group_of]:
            for member in (member for member in absent if parse_number(member, ".") is None):
                self._expression.table.notice_absent(member, self._column, ungrouped)
        by_label = [group_of.get(code, -1) for code in range(len(labels.names))]
        return Labels(np.array([*by_label, -1])[labels.codes], names)

    def _check_count(self, count: int, rows: Mask) -> None:
        column, user, table = self._column, self._expression.user, self._expression.table
        share = column.numeric_share()
        if 0.9 < share < 1:
            texts = np.isnan(np.array(column.readings, dtype=float))[column.codes] & rows
            if texts.any():
                summary = f'Column "{column.name}" has some text among its numbers, and each text became a level.'
                table.notice(summary, f"See {table.rows_text(texts)}.")
        advice = "Merge levels with groups."
        is_random = self._factor.kind == "random"
        if count > MANY_LEVELS and share == 1 and not is_random and self._factor.area is None:
            numbers = np.array(column.readings, dtype=float)[column.codes[rows]]
            advice = f"If it is a measurement, cut it into classes, as with breaks: {round_breaks(numbers)}."
            if count > len(numbers) / 5 and (numbers % 1).any():
                raise InputError(f"{user} has {count:,} levels among {len(numbers):,} sets. {advice}")
            if not _NAMES_A_THING.search(column.name):
                table.notice(f'Each of the {count:,} values of column "{column.name}" became a level.', advice)
        limit = limits.RANDOM_LEVELS if is_random else limits.FACTOR_LEVELS
        if count > limit:
            if count <= limits.RANDOM_LEVELS:
                advice += f" With as: random and a likelihood family, it may have {limits.RANDOM_LEVELS:,}."
            raise InputError(f"{user} has {count:,} levels, and the limit is {limit:,}. {advice}")


def round_breaks(numbers: Floats, classes: int = 4) -> list[float]:
    """Round numbers that cut the values into classes of similar size."""
    cuts = np.nanquantile(numbers, np.arange(1, classes) / classes)
    spread = float(np.ptp(np.nanquantile(numbers, [0.1, 0.9]))) or 1.0
    magnitude = 10 ** np.floor(np.log10(spread / 8))
    step = next(multiple * magnitude for multiple in (5, 2, 1) if multiple * magnitude <= spread / 8 * 1.001)
    rounded = sorted({float(f"{round(cut / step) * step:.10g}") for cut in cuts})
    return [int(cut) if cut.is_integer() else cut for cut in rounded if np.nanmin(numbers) < cut <= np.nanmax(numbers)]


def _intervals(cuts: list[str], below: str, above: str) -> list[str]:
    dash = " to " if any(cut.startswith("-") for cut in cuts) else "–"
    cuts = [cut.replace("-", "−") for cut in cuts]
    return [below + cuts[0], *(low + dash + high for low, high in pairwise(cuts)), above + cuts[-1]]


def _by_quantiles(numbers: Floats, classes: int) -> tuple[Codes, list[str]]:
    ordered = np.sort(numbers)
    # In whole numbers, so that rounding cannot move a set that lies exactly on a cut.
    below, share = np.divmod((len(ordered) - 1) * np.arange(1, classes), classes)
    tops, firsts = np.unique(ordered[below], return_index=True)
    following = ordered[np.minimum(below + 1, len(ordered) - 1)]
    cuts = (ordered[below] + (following - ordered[below]) * share / classes)[firsts]
    for digits in range(3, 18):
        texts = [np.format_float_positional(cut, digits, fractional=False, trim="-") for cut in cuts]
        if len(set(texts)) == len(texts):
            break
    labels = _intervals(texts, "≤", ">")
    if cuts[0] == ordered[0]:
        labels[0] = labels[0].removeprefix("≤")
    return np.searchsorted(tops, numbers, side="left"), labels
