"""The value of an expression in each row of a table.

A missing value makes a result unknown, except where the other side of "and" or "or" settles it.
"""

import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpuebook.data.cells import Cell, Cells, Floats, Mask, folded
from cpuebook.data.column import MISSING, Column
from cpuebook.data.expressions.dates import (
    date_part,
    hour_of,
    hours_between,
    hours_in,
    in_order,
    months_of,
    notice_lost_days,
)
from cpuebook.data.expressions.syntax import Node, parse
from cpuebook.data.labels import Labels
from cpuebook.data.table import Table
from cpuebook.errors import InputError, Problems
from cpuebook.wording import counted, joined

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TO_HOURS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), "/ 3600"),
    **dict.fromkeys(("min", "mins", "minutes"), "/ 60"),
    "days": "* 24",
}
_HOURS = re.compile(r"\b(h|hrs?)\b|hour", re.IGNORECASE)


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


def _may_be_others(text: str, names: list[str], labels: Labels) -> bool:
    """Whether `names`, which equal `text` as numbers, may yet stand for something else: 1.10 and 1.1, 007 and 7."""
    if re.fullmatch(r"\d+\.\d*[1-9]\d*", text):
        return not labels.by_value
    return bool(re.fullmatch(r"\d{16,}", text) or (text in names and re.fullmatch(r"0\d+|\d+[eE]\d+", text)))


def _has_identifiers(column: Column) -> bool:
    return column.numeric_share() == 1 and (column.zeros_count or bool(Labels.of(column).same_numbers()))


class Expression:
    def __init__(self, text: str, user: str, table: Table, catches: CatchLookup | None = None, unit: str = "") -> None:
        """`user` is the place and the name of the parameter. If `unit` is in hours, 00:33 is a duration."""
        self.text, self.user, self.table, self._catches = text, user, table, catches
        self.tree = Node("column", text) if table.has(text) and not text.isdigit() else parse(text, user)
        self._calls: dict[Node, Value] = {}
        # Whoever divides by 60 or 3600 takes the column for something other than hours.
        self._in_hours = bool(_HOURS.search(unit)) and not re.search(r"/\s*(60|3600)\b", text)
        problems = Problems()
        for name in self.tree.columns():
            with problems.gathering():
                self._value(Node("column", name))
        problems.raise_any()

    def numbers(self) -> Floats:
        return self._numbers(self.tree)

    def truths(self) -> Floats:
        return self._truths(self.tree)

    def column(self, node: Node | None = None) -> Column:
        return self._as_column(self._quantity(node or self.tree))

    def months(self) -> Floats:
        """From numbers, names of months or dates."""
        return months_of(self.column(), numbers_allowed=True)

    def quantities(self, node: Node | None = None) -> Iterator[Column]:
        """The columns that the value is calculated from, but for those that are negated or inside abs()."""
        node = node or self.tree
        if node.kind == "column":
            yield self.column(node)
        elif node.kind != "string" and node.text in (*_ARITHMETIC, "fill") and node.operands[0].text != "0":
            for operand in node.operands:
                yield from self.quantities(operand)

    def _value(self, node: Node) -> Value:
        if node.kind == "number":
            return Computed(np.full(len(self.table), float(node.text)))
        if node.kind == "string":
            return self.table.constant(self.text, node.text)
        if node.kind == "call":
            if node not in self._calls:
                self._calls[node] = self._call(node.text, *node.operands)
            return self._calls[node]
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
        return self._quantity(node).numbers()

    def _quantity(self, node: Node) -> Value:
        value = self._value(node)
        if not (self._in_hours and isinstance(value, Column)):
            return value
        if value.holds_durations():
            return self.table.derived(value.name, Cells.of(value.durations()))
        stated = self.table.units.get(value.name, "").strip("()[]")
        if stated in _TO_HOURS and not re.search(r"[*/]\s*[\d.]", self.text):
            self.table.notice(
                f'Column "{value.name}" of {self.table.file} is in {stated}, and its numbers were taken as hours.',
                f"Write {value.written} {_TO_HOURS[stated]}, or change the unit.",
            )
        return value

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
        columns = [value for value in values if isinstance(value, Column)]
        has_dates = any(column.holds_dates() for column in columns)
        # A bare number is a date or a time only as 20100325 or 0830.
        is_packed = any(re.fullmatch(r"\d{8}|\d{3,4}", node.text) for node in (left, right) if node.kind == "number")
        if len(columns) == 2 and all(column.holds_durations() for column in columns):
            one, other = map(hours_in, columns)
        elif has_dates and (len(columns) == 2 or is_packed):
            one, other = in_order(self.user, *map(self._as_column, values))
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
            one, other = Labels.paired(left, right)
            return _truth(one.positions_in(other.keys) == other.codes, unknown)
        for column, computed in ((left, right), (right, left)):
            if isinstance(column, Column) and isinstance(computed, Computed) and computed.is_truth:
                return _truth(column.truths() == computed.array, unknown)
        return _truth(left.numbers() == right.numbers(), unknown)

    def _among(self, value: Value, items: tuple[Node, ...]) -> Computed:
        if all(item.kind == "number" for item in items) and (
            isinstance(value, Computed) or value.numeric_share() > 0.5
        ):
            return self._among_numbers(value, [item.text for item in items])
        column = self._as_column(value)
        labels, wanted = Labels.of(column), []
        self.table.notice_spellings(column, labels)
        for item in items:
            if folded(item.text) in MISSING:
                raise InputError(
                    f'{self.user} compares with "{item.text}", which stands for no value. '
                    f"Use missing({column.written})."
                )
            wanted += self._positions(item.text, column, labels)
        return _truth(np.isin(labels.codes, wanted), labels.codes < 0)

    def _positions(self, text: str, column: Column, labels: Labels, as_number: bool = False) -> list[int]:
        found = labels.find(text, as_number)
        if not found and column.holds_dates():
            # A date such as 03/04/2010 needs the order that the file has.
            found = [n for key in Labels.of(self.table.constant("", text)).keys for n in labels.find(key)]
        if not found:
            self.table.notice_absent(text, column, labels.names)
        return found

    def _among_numbers(self, value: Value, texts: list[str]) -> Computed:
        """By value, but for identifiers that only look like numbers."""
        if isinstance(value, Computed):
            return _truth(np.isin(value.array, [float(text) for text in texts]), value.missing())
        numbers = value.numbers(advice="If the column holds names, put the value that it is compared with in quotes.")
        labels, holds = Labels.of(value), np.zeros(len(numbers), bool)
        for text in texts:
            equal = numbers == float(text)
            names = [labels.names[code] for code in np.unique(labels.codes[equal])]
            if names and _may_be_others(text, names, labels):
                equal = np.isin(labels.codes, self._positions(text, value, labels, as_number=True))
            elif len(names) > 1:
                self.table.notice(
                    f'The number {text} matched more than one spelling in column "{value.name}" of {self.table.file}.',
                    f'They are {joined(names)}. To match only one, put it in quotes, as in "{names[0]}".',
                )
            elif names and re.fullmatch(r"\d+\.\d*[1-9]0+", text) and not any(value.decimals):
                self.table.notice(
                    f'Column "{value.name}" of {self.table.file} is stored as numbers, so {text} matched {names[0]}.',
                    f"If the two differ, store the column as text. If not, write {names[0]}.",
                )
            holds |= equal
        return _truth(holds, value.missing())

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
            return self._filled(self._quantity(first), self._quantity(second))
        if name == "hours":
            return Computed(self._hours(first, second))
        if name in ("year", "day_of_year"):
            return Computed(date_part(self._column(first), name))
        if name == "hour":
            return Computed(hour_of(self._column(first)))
        months = months_of(self._column(first), numbers_allowed=name == "quarter")
        return Computed(months if name == "month" else (months + 2) // 3)

    def _hours(self, first: Node, second: Node | None) -> Floats:
        if second is None:
            return hours_in(self._column(first))
        start, end = self._column(first), self._column(second)
        hours, are_times = hours_between(self.user, start, end)
        if are_times and "string" not in (first.kind, second.kind):
            notice_lost_days(self.table, start, end, hours)
        return hours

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
        is_quantity = isinstance(value, Computed) or (value.numeric_share() > 0.5 and not _has_identifiers(value))
        if isinstance(filler, Computed) and is_quantity:
            is_truth = filler.is_truth and (isinstance(value, Column) or value.is_truth)
            return Computed(np.where(value.missing(), filler.array, value.numbers()), is_truth)
        columns = self._as_column(value), self._as_column(filler)
        if all(column.holds_dates() for column in columns):
            # As instants, so that their offsets are kept.
            dates: list[Cell] = [*columns[0].instants(), *columns[1].instants()]
            codes = np.where(value.missing(), columns[1].codes.astype(int) + len(columns[0].found), columns[0].codes)
            return self.table.derived(self.text, Cells(codes, dates).take(np.ones(len(codes), bool)))
        one, other = map(Labels.of, columns)
        codes = np.where(one.codes >= 0, one.codes, np.where(other.codes >= 0, other.codes + len(one.names), -1))
        cells = Cells(codes + 1, [None, *one.names, *other.names])
        return self.table.derived(self.text, cells.take(np.ones(len(codes), bool)))
