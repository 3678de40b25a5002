"""The value of an expression in each row of a table.

A missing value makes a result unknown, except where the other side of "and" or "or" settles it.
"""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpuebook.data.cells import Cells, Floats, Mask
from cpuebook.data.column import Column
from cpuebook.data.expressions.dates import date_part, hour_of, in_seconds, months_of
from cpuebook.data.expressions.syntax import Node, parse
from cpuebook.data.labels import Labels
from cpuebook.data.table import Table
from cpuebook.errors import InputError, Problems
from cpuebook.wording import counted

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Computed:
    """Numbers, or truths as 1 and 0. NaN is unknown."""

    array: Floats
    is_truth: bool = False

    def numbers(self) -> Floats:
        return self.array

    def missing(self) -> Mask:
        return np.isnan(self.array)


Value = Column | Computed
CatchLookup = Callable[[str, str], Floats]
"""From a species, and the parameter that asks for it, to each set's catch."""


def _truth(holds: Mask, unknown: Mask) -> Computed:
    return Computed(np.where(unknown, np.nan, holds), is_truth=True)


def both(one: Floats, other: Floats) -> Floats:
    return np.where((one == 0) | (other == 0), 0.0, one * other)


class Expression:
    def __init__(self, text: str, user: str, table: Table, catches: CatchLookup | None = None) -> None:
        """`user` is the place and the name of the parameter."""
        self.text, self.user, self.table, self._catches = text, user, table, catches
        self.tree = Node("column", text) if table.has(text) and not text.isdigit() else parse(text, user)
        problems = Problems()
        for name in self.tree.columns():
            with problems.gathering():
                self._value(Node("column", name))
        problems.raise_any()

    def numbers(self) -> Floats:
        return self._numbers(self.tree)

    def truths(self) -> Floats:
        return self._truths(self.tree)

    def column(self) -> Column:
        return self._column(self.tree)

    def months(self) -> Floats:
        """From numbers, names of months or dates."""
        return months_of(self.column(), numbers_allowed=True)

    def quantities(self, node: Node | None = None) -> Iterator[Column]:
        """The columns that the value is calculated from, but for those that are negated or inside abs()."""
        node = node or self.tree
        if node.kind == "column":
            yield self._column(node)
        elif node.kind != "string" and node.text in (*_ARITHMETIC, "fill") and node.operands[0].text != "0":
            for operand in node.operands:
                yield from self.quantities(operand)

    def _value(self, node: Node) -> Value:
        if node.kind == "number":
            return Computed(np.full(len(self.table), float(node.text)))
        if node.kind == "string":
            return self.table.constant(self.text, node.text)
        if node.kind == "call":
            return self._call(node.text, *node.operands)
        if node.kind == "operator":
            return self._operation(node.text, *node.operands)
        if node.text.lower() in ("true", "false") and not self.table.has(node.text):
            return Computed(np.full(len(self.table), float(node.text.lower() == "true")), is_truth=True)
        return self.table.column(node.text, self.user)

    def _column(self, node: Node) -> Column:
        return self._as_column(self._value(node))

    def _as_column(self, value: Value) -> Column:
        if isinstance(value, Column):
            return value
        cells = Cells.of(np.where(np.isinf(value.array), np.nan, value.array))
        if value.is_truth:
            cells = Cells(cells.codes, [None if cell is None else bool(cell) for cell in cells.distinct])
        return self.table.derived(self.text, cells)

    def _numbers(self, node: Node) -> Floats:
        if node.kind == "string":
            raise InputError(
                f'{self.user} uses the text "{node.text}" as a number. Remove the quotes, or use `backticks`.'
            )
        return self._value(node).numbers()

    def _truths(self, node: Node) -> Floats:
        value = self._value(node)
        if node.kind == "string" or not (isinstance(value, Column) or value.is_truth):
            raise InputError(
                f"{self.user} needs a condition, such as depth > 10. Give each side of and/or its own comparison."
            )
        return value.truths() if isinstance(value, Column) else value.array

    def _operation(self, symbol: str, left: Node, right: Node | None = None) -> Computed:
        if right is None:
            return Computed(1 - self._truths(left), is_truth=True)
        if symbol == "and":
            return Computed(both(self._truths(left), self._truths(right)), is_truth=True)
        if symbol == "or":
            return Computed(1 - both(1 - self._truths(left), 1 - self._truths(right)), is_truth=True)
        if symbol in _ARITHMETIC:
            with np.errstate(all="ignore"):
                return Computed(_ARITHMETIC[symbol](self._numbers(left), self._numbers(right)))
        if symbol in _ORDERINGS:
            return self._ordering(_ORDERINGS[symbol], left, right)
        if left.kind in ("string", "number") and right.kind != "list":
            left, right = right, left
        if right.kind in ("string", "number", "list"):
            equal = self._among(self._value(left), right.operands if right.kind == "list" else (right,))
        else:
            equal = self._equal(self._value(left), self._value(right))
        return equal if symbol in ("==", "in") else Computed(1 - equal.array, is_truth=True)

    def _ordering(self, compare: Callable[[Any, Any], Any], left: Node, right: Node) -> Computed:
        values = self._value(left), self._value(right)
        if any(isinstance(value, Column) and value.holds_dates() for value in values):
            one, other = in_seconds(self.user, *map(self._as_column, values))[:2]
        elif "string" in (left.kind, right.kind):
            raise InputError(
                f'{self.user} puts text in order. Write a number without quotes, or a date as "2010-03-25".'
            )
        else:
            one, other = (value.numbers() for value in values)
        return _truth(compare(one, other), np.isnan(one) | np.isnan(other))

    def _equal(self, left: Value, right: Value) -> Computed:
        unknown = left.missing() | right.missing()
        if isinstance(left, Column) and isinstance(right, Column):
            one, other = Labels.of(left), Labels.of(right)
            return _truth(one.positions_in(other.keys) == other.codes, unknown)
        for column, computed in ((left, right), (right, left)):
            if isinstance(column, Column) and isinstance(computed, Computed) and computed.is_truth:
                return _truth(column.truths() == computed.array, unknown)
        return _truth(left.numbers() == right.numbers(), unknown)

    def _among(self, value: Value, items: tuple[Node, ...]) -> Computed:
        if all(item.kind == "number" for item in items) and (
            isinstance(value, Computed) or value.numeric_share() > 0.5
        ):
            return _truth(np.isin(value.numbers(), [float(item.text) for item in items]), value.missing())
        column = self._as_column(value)
        labels, wanted = Labels.of(column), set()
        self.table.notice_spellings(column, labels)
        for item in items:
            keys = {item.text.casefold()} & set(labels.keys) or set(Labels.of(self.table.constant("", item.text)).keys)
            if not keys:
                raise InputError(
                    f'{self.user} compares with "{item.text}", which stands for no value. Use missing({column.name}).'
                )
            if not keys <= set(labels.keys):
                self.table.notice_absent(item.text, column, labels.names)
            wanted |= keys
        return _truth(labels.positions_in(list(wanted)) >= 0, labels.codes < 0)

    def _call(self, name: str, first: Node, second: Node | None = None) -> Value:
        if name == "catch":
            if self._catches is None:
                raise InputError(
                    f"{self.user} calls catch(), which needs the survey's catch table. Add catch, or name a column."
                )
            return Computed(self._catches(first.text, self.user))
        if name == "abs":
            return Computed(np.abs(self._numbers(first)))
        if name in ("log", "sqrt"):
            return self._where_defined(name, self._numbers(first))
        if name == "missing":
            return Computed(self._value(first).missing().astype(float), is_truth=True)
        if second is not None and name == "fill":
            return self._filled(self._value(first), self._value(second))
        if second is not None:
            start, end, are_times = in_seconds(self.user, self._column(first), self._column(second))
            # A haul at an earlier time of day than its set was on the next day.
            return Computed(((end - start) % 86_400 if are_times else end - start) / 3600)
        if name in ("year", "day_of_year"):
            return Computed(date_part(self._column(first), name))
        if name == "hour":
            return Computed(hour_of(self._column(first)))
        months = months_of(self._column(first), numbers_allowed=name == "quarter")
        return Computed(months if name == "month" else (months + 2) // 3)

    def _where_defined(self, name: str, numbers: Floats) -> Computed:
        outside, why = (numbers <= 0, "zero or less") if name == "log" else (numbers < 0, "a negative number")
        if outside.any():
            self.table.notice(
                f'"{self.text}" counts as missing in {counted(int(outside.sum()), "row")} of {self.table.file}, '
                f"where it takes {name}() of {why}.",
                f"Check {self.table.rows_text(outside)}.",
            )
        return Computed((np.log if name == "log" else np.sqrt)(np.where(outside, np.nan, numbers)))

    def _filled(self, value: Value, filler: Value) -> Value:
        if isinstance(filler, Computed) and (isinstance(value, Computed) or value.numeric_share() > 0.5):
            is_truth = filler.is_truth and (isinstance(value, Column) or value.is_truth)
            return Computed(np.where(value.missing(), filler.array, value.numbers()), is_truth)
        one, other = Labels.of(self._as_column(value)), Labels.of(self._as_column(filler))
        codes = np.where(one.codes >= 0, one.codes, np.where(other.codes >= 0, other.codes + len(one.names), -1))
        cells = Cells(codes + 1, [None, *one.names, *other.names])
        return self.table.derived(self.text, cells.take(np.ones(len(codes), bool)))
