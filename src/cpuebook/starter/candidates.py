"""A user's column as evidence: its name in words, and its values in some of the rows."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from cpuebook.data.cells import Codes, Floats, Mask
from cpuebook.data.column import Column
from cpuebook.data.labels import Labels
from cpuebook.data.table import Table
from cpuebook.starter.vocabulary import says, words_of


@dataclass(frozen=True, eq=False)
class Candidate:
    column: Column
    labels: Labels
    rows: Codes

    def within(self, rows: Mask | Codes) -> Self:
        return replace(self, rows=self.rows[rows])

    @property
    def name(self) -> str:
        return self.column.name

    @cached_property
    def words(self) -> list[str]:
        return words_of(self.name)

    @property
    def expression(self) -> str:
        is_plain = re.fullmatch(r"[^\W\d][\w.]*", self.name) and self.name.lower() not in ("and", "or", "not", "in")
        return self.name if is_plain else f"`{self.name}`"

    def says(self, *patterns: str) -> bool:
        return says(self.words, *patterns)

    @cached_property
    def codes(self) -> Codes:
        """Each row's position in `labels.names`, or -1."""
        return self.labels.codes[self.rows]

    @cached_property
    def levels(self) -> list[str]:
        return [self.labels.names[code] for code in np.unique(self.codes[self.codes >= 0])]

    @property
    def filled(self) -> float:
        """The share of the rows that have a value."""
        return float(np.mean(self.codes >= 0))

    @cached_property
    def numbers(self) -> Floats:
        """All NaN in a column of text. A stray word among numbers is left for `check` to report."""
        if self.column.numeric_share() < 0.9:
            return np.full(len(self.rows), np.nan)
        return np.array(self.column.readings, dtype=float)[self.column.codes[self.rows]]

    @cached_property
    def known(self) -> Floats:
        return self.numbers[np.isfinite(self.numbers)]

    @property
    def is_numeric(self) -> bool:
        return len(self.known) > 0

    @property
    def is_whole(self) -> bool:
        return self.is_numeric and not (self.known % 1).any()

    def lies_in(self, low: float, high: float, share: float = 0.98) -> bool:
        return self.is_numeric and bool(np.mean((self.known >= low) & (self.known <= high)) >= share)

    def is_constant_in(self, groups: Codes) -> bool:
        return distinct(combined([groups, self.codes])) == distinct(groups)

    def is_twin_of(self, other: Self) -> bool:
        """As a code is of its name."""
        return self.is_constant_in(other.codes) and other.is_constant_in(self.codes)


def candidates_of(table: Table) -> list[Candidate]:
    """The columns that an expression can name."""
    names, rows = [column.name for column in table.columns], np.arange(len(table))
    usable = (c for c in table.columns if c.name and names.count(c.name) == 1 and "`" not in c.name)
    return [Candidate(column, Labels.of(column), rows) for column in usable]


def within(columns: Iterable[Candidate], rows: Mask | Codes) -> list[Candidate]:
    return [column.within(rows) for column in columns]


def plainest(columns: Iterable[Candidate], prefer: str = "$^") -> Candidate | None:
    """The one with the shortest name, since "Year" is likelier than "Year_Built"."""
    return min(columns, key=lambda column: (not column.says(prefer), len(column.words)), default=None)


def combined(codes: Sequence[Codes]) -> Codes:
    """A number from 0 for each combination, in the order of first appearance."""
    groups = np.zeros(len(codes[0]), np.int64)
    for own in codes:
        groups = pd.factorize(groups * (int(own.max(initial=0)) + 2) + own + 1)[0]
    return groups


def groups_of(columns: Sequence[Candidate]) -> Codes:
    return combined([column.codes for column in columns])


def distinct(codes: Codes) -> int:
    return len(pd.unique(codes))


def first_rows(groups: Codes) -> Codes:
    return np.unique(groups, return_index=True)[1]
