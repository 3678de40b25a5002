"""A table's columns, by name."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from cpuebook.data.cells import Cell, Cells, Mask, RawTable, folded
from cpuebook.data.column import Column
from cpuebook.data.labels import Labels
from cpuebook.data.number_text import MARKS, Mark
from cpuebook.data.origin import Origin
from cpuebook.data.prepared import Notice
from cpuebook.data.stacking import StackedColumn, stack_columns
from cpuebook.data.zones import required_zone
from cpuebook.errors import InputError, suggestion
from cpuebook.params.sources import TableSource
from cpuebook.wording import abridged, counted, joined

_DITTOS = ('"', '""', "''", "”", "“", "〃", "ditto", '-"-')


class Table:
    def __init__(self, raw: RawTable, source: TableSource, sheet: str = "") -> None:
        self.sheet, self.place, self.file, self._separator = sheet, raw.place, source.file, raw.separator
        parts = np.zeros(len(raw.rows), np.int16)
        self._origin = Origin((raw.place,), parts, raw.rows, source, lambda: self._usual_mark, self.notice)
        self.columns = [Column(name, cells, self._origin) for name, cells in zip(raw.names, raw.columns, strict=True)]
        self.notices: list[Notice] = []
        self.units = raw.units
        self._short = np.isin(raw.rows, raw.short_rows)
        if source.time_zone:
            required_zone(source.time_zone, raw.place)
        self._notice_layout(raw)

    def take(self, rows: Mask) -> Self:
        """Only these rows, with the notices so far. The others are blamed for nothing."""
        taken = copy(self)
        taken._origin, taken._short = self._origin.take(rows, taken.notice), self._short[rows]
        taken.columns = [column.take(rows, taken._origin) for column in self.columns]
        for column, whole in zip(taken.columns, self.columns, strict=True):
            column.was_named, column.was_measured = whole.was_named, whole.was_measured
        taken.notices = [n for n in self.notices if n not in self._short_notices()] + taken._short_notices()
        return taken

    @classmethod
    def stacked(cls, tables: Sequence[Self]) -> Self:
        """By column name. A file's rows are blank in a column that it lacks."""
        if len(tables) == 1:
            return tables[0]
        stack = copy(tables[0])
        stack.place, stack.file = joined(t.place for t in tables), joined(dict.fromkeys(t.file for t in tables))
        stack._origin = replace(
            stack._origin,
            places=tuple(table.place for table in tables),
            parts=np.repeat(np.arange(len(tables), dtype=np.int16), list(map(len, tables))),
            rows=np.concatenate([table._origin.rows for table in tables]),
            source=stack._origin.source.model_copy(update={"file": stack.file}),
            notice=stack.notice,
        )
        stack.units = {name: unit for table in tables for name, unit in table.units.items() if unit}
        stack._short = np.concatenate([table._short for table in tables])
        stack.notices = [n for table in tables for n in table.notices if n not in table._short_notices()]
        stack.notices += stack._short_notices()
        stack.columns = stack_columns([t.columns for t in tables], [t._origin for t in tables], stack._origin)
        return stack

    def _notice_layout(self, raw: RawTable) -> None:
        if raw.units_row:
            summary = f"The row under the header of {self.file} was taken to hold units, and was skipped."
            self.notice(summary, f"It is row {raw.units_row}.")
        if raw.swallowing_rows:
            self.notice(
                f"In {counted(len(raw.swallowing_rows), 'row')} of {self.file}, a quoted value runs over a line that "
                "looks like a whole row. Such lines were not read as rows.",
                f"Check {self.rows_text(np.isin(raw.rows, raw.swallowing_rows))} (as a spreadsheet counts them) for a "
                'stray ", such as a ditto mark, and remove it.',
            )
        self.notices += self._short_notices()

    def _short_notices(self) -> list[Notice]:
        if not self._short.any():
            return []
        rows = counted(int(self._short.sum()), "row")
        summary = f"{rows} of {self.file} had fewer values than the header, and the last columns were taken as missing."
        return [Notice(summary, f"Check {self.rows_text(self._short)}.")]

    def __len__(self) -> int:
        return len(self._origin.rows)

    def notice(self, summary: str, detail: str = "") -> None:
        if Notice(summary, detail) not in self.notices:
            self.notices.append(Notice(summary, detail))

    def notice_spellings(self, column: Column, labels: Labels) -> None:
        def listed(groups: list[list[str]]) -> str:
            return abridged([" and ".join(f'"{form}"' for form in forms) for forms in groups]) + "."

        if labels.merged:
            summary = f'Values of column "{column.name}" that differ only in padding or letter case were merged.'
            self.notice(summary, listed(labels.merged))
        if dittos := [code for code, key in enumerate(labels.keys) if key in _DITTOS]:
            summary = f'Column "{column.name}" has ditto marks, which were taken as a value of their own.'
            self.notice(summary, f"Write the value out in {self.rows_text(np.isin(labels.codes, dittos))}.")
        if twins := labels.same_numbers():
            summary = f'Column "{column.name}" spells a number in more than one way, and the spellings were kept apart.'
            self.notice(summary, f"{listed(twins)} If they mean the same, make them the same.")

    def notice_absent(self, value: str, column: Column, known: list[str]) -> None:
        self.notice(f'"{value}" is nowhere in column "{column.name}" of {self.file}.', suggestion(value, known).strip())

    def rows_text(self, rows: Mask) -> str:
        return self._origin.rows_text(rows)

    def _matching(self, name: str) -> list[Column]:
        exact = [column for column in self.columns if column.name == name]
        return exact or [column for column in self.columns if folded(column.name) == folded(name)]

    def has(self, name: str) -> bool:
        return bool(self._matching(name))

    def column(self, name: str, user: str) -> Column:
        """`user` is the place and the name of the parameter that asks."""
        matching = self._matching(name)
        if len(matching) > 1:
            raise InputError(
                f'{user} uses column "{name}", and {self.place} has {len(matching)} of that name. Rename one.'
            )
        if not matching:
            names = [column.name for column in self.columns if column.name]
            advice = suggestion(name, names)
            if "Did you mean" not in advice:
                advice += " If these are not its column names, set header_row or separator."
            raise InputError(f'{user} uses column "{name}", which is not in {self.place}.{advice}')
        if matching[0].name != name:
            self.notice(f'"{name}" was taken to be column "{matching[0].name}" of {self.file}.')
        if isinstance(matching[0], StackedColumn) and matching[0].lacking:
            lacking = joined(matching[0].lacking)
            summary = f'Column "{name}" is not in {lacking}, where it counts as missing in every row.'
            self.notice(summary, "If it has another name there, give it the same name in every file.")
        matching[0].was_named = True
        return matching[0]

    def derived(self, name: str, cells: Cells) -> Column:
        """A column computed from this table. Codes for missing values do not apply to it."""
        source = self._origin.source.model_copy(update={"decimal": ".", "missing": []})
        return Column(name, cells, replace(self._origin, source=source))

    def constant(self, name: str, value: Cell) -> Column:
        return self.derived(name, Cells(np.zeros(len(self), np.int8), [value]))

    @cached_property
    def _usual_mark(self) -> Mark | None:
        """The decimal mark that the other columns prove, or else the one that the format implies."""
        proven = {mark for column in self.columns for mark in MARKS if column.proves(mark)}
        if proven:
            return proven.pop() if len(proven) == 1 else None
        return "." if self._separator == "," else None
