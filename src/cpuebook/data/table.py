"""A table's columns, by name."""

from functools import cached_property

import numpy as np

from cpuebook.data.cells import Cell, Cells, Mask, RawTable, folded
from cpuebook.data.column import Column, Origin
from cpuebook.data.labels import Labels
from cpuebook.data.number_text import MARKS, Mark
from cpuebook.data.prepared import Notice
from cpuebook.errors import InputError, suggestion
from cpuebook.params.sources import TableSource
from cpuebook.wording import abridged, counted


class Table:
    def __init__(self, raw: RawTable, source: TableSource, sheet: str = "") -> None:
        self._raw, self.sheet, self.place, self.file = raw, sheet, raw.place, source.file
        self._origin = Origin(raw.place, raw.rows, source, lambda: self._usual_mark)
        self.columns = [Column(name, cells, self._origin) for name, cells in zip(raw.names, raw.columns, strict=True)]
        self.notices: list[Notice] = []
        if raw.short_rows:
            self.notice(
                f"{counted(len(raw.short_rows), 'row')} of {self.file} had fewer values than the header, and the "
                "last columns were taken as missing.",
                f"Check {self.rows_text(np.isin(raw.rows, raw.short_rows))}.",
            )

    def __len__(self) -> int:
        return len(self._raw.rows)

    def notice(self, summary: str, detail: str = "") -> None:
        self.notices.append(Notice(summary, detail))

    def notice_spellings(self, column: Column, labels: Labels) -> None:
        def listed(groups: list[list[str]]) -> str:
            return abridged([" and ".join(f'"{form}"' for form in forms) for forms in groups]) + "."

        if labels.merged:
            summary = f'Values of column "{column.name}" that differ only in padding or letter case were merged.'
            self.notice(summary, listed(labels.merged))
        if twins := labels.same_numbers():
            summary = f'Column "{column.name}" spells a number in more than one way, and the spellings were kept apart.'
            self.notice(summary, f"{listed(twins)} If they mean the same, make them the same.")

    def notice_absent(self, value: str, column: Column, known: list[str]) -> None:
        self.notice(f'"{value}" is nowhere in column "{column.name}" of {self.file}.', suggestion(value, known).strip())

    def rows_text(self, rows: Mask) -> str:
        numbers = [str(number) for number in self._raw.rows[rows].tolist()]
        return f"row{'s' if len(numbers) > 1 else ''} {abridged(numbers, 10)}"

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
        return matching[0]

    def derived(self, name: str, cells: Cells) -> Column:
        """A column computed from this table. Codes for missing values do not apply to it."""
        source = TableSource(file=self.file, decimal=".", date_order=self._origin.source.date_order)
        return Column(name, cells, Origin(self.place, self._raw.rows, source, lambda: "."))

    def constant(self, name: str, value: Cell) -> Column:
        return self.derived(name, Cells(np.zeros(len(self), np.int8), [value]))

    @cached_property
    def _usual_mark(self) -> Mark | None:
        """The decimal mark that the other columns prove, or else the one that the format implies."""
        proven = {
            mark for column in self.columns for mark in MARKS if mark in column.marks and column.numeric_share() > 0.9
        }
        if proven:
            return proven.pop() if len(proven) == 1 else None
        return "." if self._raw.separator == "," else None
