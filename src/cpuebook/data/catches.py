"""A long table of catches, in which a set with no row for a species caught none."""

from collections.abc import Collection, Iterator

import numpy as np

from cpuebook.data.cells import Codes, Floats, Mask, folded
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.keys import combined, key_text, repeats, shared_keys, unmatched_text
from cpuebook.data.labels import Labels
from cpuebook.data.oddities import notice_repeated_rows
from cpuebook.data.rows import SetRows
from cpuebook.data.table import Table
from cpuebook.errors import InputError, suggestion
from cpuebook.params.sources import CatchSource
from cpuebook.wording import counted


def rows_of_species(table: Table, species: Labels, name: str, user: str) -> Mask:
    if not (wanted := species.find(name)):
        raise InputError(
            f'{user} asks for species "{name}", which is not in {table.place}.' + suggestion(name, species.names, 3)
        )
    return np.isin(species.codes, wanted)


class CatchTable:
    def __init__(self, source: CatchSource, table: Table, rows: SetRows, place: str) -> None:
        self._source, self._table, self._rows, self._place = source, table, rows, place
        # Matched against the whole file, so that another survey's catches are not called unmatched.
        self._file_keys, self._keys = shared_keys(rows.file, table, source, f"{place}: catch.key")
        self._part_keys = self._file_keys[rows.parts_in_file]
        # A key that several parts of one set share gives its catch to the first of them.
        self._claims = (self._part_keys >= 0) & ~repeats(combined([self._part_keys, rows.set_of_part]))
        species = table.column(source.species, f"{place}: catch.species")
        self._species = Labels.of(species)
        self._counts = Expression(source.count, f"{place}: catch.count", table) if source.count else None
        self._asked_for = np.zeros(len(table), bool)
        table.notice_spellings(species, self._species)
        if not self._of_parts(self._claims).any():
            raise InputError(
                f"{place}: no row of {table.place} matches a set. "
                f"{unmatched_text(rows.parts, table, source, np.ones(len(table), bool))} "
                f"A set has {key_text(rows.parts, source.key_in_sets, 0)}. Check catch.key."
            )

    def _of_parts(self, parts: Mask) -> Mask:
        """The rows of this table that belong to those parts of sets."""
        return np.isin(self._keys, self._part_keys[parts & self._claims])

    def totals(self, species: str, user: str) -> Floats:
        """For each part of a set. Missing where a count is missing or the key is incomplete."""
        rows = rows_of_species(self._table, self._species, species, user) & self._of_parts(self._claims)
        self._asked_for |= rows
        return self._by_part(rows, self._checked_counts(rows))

    def name_of(self, species: str, user: str) -> str:
        """As this table spells it."""
        rows = rows_of_species(self._table, self._species, species, user)
        return self._species.names[self._species.codes[rows.argmax()]]

    def totals_by_species(self, but: Collection[str]) -> Iterator[tuple[str, Floats]]:
        """As `totals` gives them, in order of name, for all but some species."""
        codes = {name: code for code, name in enumerate(self._species.names) if name not in but}
        wanted = np.isin(self._species.codes, list(codes.values())) & self._of_parts(self._claims)
        counts, rows = self._checked_counts(wanted), np.flatnonzero(wanted)
        rows = rows[np.argsort(self._species.codes[rows], kind="stable")]
        starts = np.searchsorted(self._species.codes[rows], range(len(self._species.names) + 1))
        for name, code in sorted(codes.items()):
            yield name, self._by_part(rows[starts[code] : starts[code + 1]], counts)

    def _checked_counts(self, rows: Mask) -> Floats:
        counts = self._counts.numbers() if self._counts else np.ones(len(rows))
        for column in (*self._counts.quantities(), self._counts.column()) if self._counts else ():
            if (negative := rows & (column.numbers() < 0)).any():
                raise column.refusal(negative, "is a negative catch. Correct it, or list it under missing.")
        return counts

    def _by_part(self, rows: Mask | Codes, counts: Floats) -> Floats:
        totals = np.bincount(self._keys[rows], counts[rows], minlength=int(self._part_keys.max()) + 1)
        return np.select([self._claims, self._part_keys >= 0], [totals[self._part_keys], 0.0], np.nan)

    def require_distinct(self, in_survey: Mask, choosing_columns: list[str]) -> None:
        """`choosing_columns` are those by which `keep` and the filters pick the survey's sets from their file."""
        parts, among = self._rows.parts, self._claims & in_survey[self._rows.set_of_part]
        if (repeated := repeats(self._part_keys, among)).any():
            alike = among & (self._part_keys == self._part_keys[repeated.argmax()])
            key = key_text(parts, self._source.key_in_sets, int(alike.argmax()))
            raise InputError(
                f"{parts.place}, {parts.rows_text(alike)}: these sets have the same key, {key}, so their catches "
                f"cannot be told apart. In all, {counted(int(repeated.sum()), 'set repeats', 'sets repeat')} a key. "
                f"If they are different sets, add a column to catch.key ({self._place}). If they are copies, give id "
                "and repeated: first under sets."
            )
        shared = self._of_parts(among) & np.isin(self._keys, self._file_keys[repeats(self._file_keys)])
        for name in filter(self._table.has, choosing_columns if shared.any() else []):
            if folded(name) != folded(self._source.species):
                self._require_one_owner(name, shared)

    def _require_one_owner(self, name: str, rows: Mask) -> None:
        """Where two surveys both number their sets from 1, the catches of both would be added."""
        table, values = self._table, Labels.of(self._table.column(name, self._place)).codes
        distinct = rows & (values >= 0) & ~repeats(combined([self._keys, values]))
        if (mixed := repeats(self._keys, distinct)).any():
            row = int(mixed.argmax())
            raise InputError(
                f"{table.place}, {table.rows_text(self._keys == self._keys[row])}: these rows have the same key, "
                f'{key_text(table, self._source.key_in_table, row)}, but differ in "{name}", so catches from outside '
                f"this survey would be counted in it. Add {name} to catch.key ({self._place})."
            )

    def notice_oddities(self, kept: Mask) -> None:
        table, source = self._table, self._source
        analysed = self._of_parts(kept[self._rows.set_of_part])
        notice_repeated_rows(table, analysed & self._asked_for, rows_are_unique=bool(source.count))
        unnamed = analysed & (self._species.codes < 0)
        if table.file == self._rows.file.file:
            # In a table that is also the list of sets, such a row is how an empty set is written.
            unnamed &= self._counts.numbers() > 0 if self._counts else False
        if unnamed.any():
            summary = f"{counted(int(unnamed.sum()), 'row')} of {table.file} named no species and went unused."
            table.notice(summary, f"See {table.rows_text(unnamed)}.")
        if (unmatched := self._keys < 0).any():
            summary = f"{counted(int(unmatched.sum()), 'row')} of {table.file} matched no set and went unused."
            table.notice(summary, unmatched_text(self._rows.file, table, source, unmatched))
