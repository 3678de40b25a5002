"""From the rows of a file to a survey's sets: `keep`, `id` and `repeated`."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cpuebook.data.cells import Codes, Floats, Mask
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.expressions.syntax import parse
from cpuebook.data.keys import combined, key_text, own_keys, repeats
from cpuebook.data.labels import Labels
from cpuebook.data.prepared import as_hints
from cpuebook.data.table import Table
from cpuebook.errors import InputError
from cpuebook.params.analysis import Analysis
from cpuebook.wording import counted, joined


def columns_in(*expressions: str | None) -> list[str]:
    """A faulty expression is reported later, when it is evaluated."""
    names: list[str] = []
    for text in filter(None, expressions):
        with suppress(InputError):
            names += parse(text, "").columns()
    return names


def columns_used(table: Table, *expressions: str | None) -> list[str]:
    """As `table` spells them. An expression may be a column's name as it stands, spaces and all."""
    names = [name for text in filter(None, expressions) for name in ([text] if table.has(text) else columns_in(text))]
    return list(dict.fromkeys(table.column(name, "An expression").name for name in names if table.has(name)))


def written(column: str) -> str:
    """A column's name as an expression needs it."""
    return column if column.isidentifier() else f"`{column}`"


def rows_kept(table: Table, keep: str | None, user: str) -> Mask:
    """The rows of a file that holds more than one survey or series."""
    if keep is None:
        return np.ones(len(table), bool)
    verdicts = Expression(keep, user, table).truths()
    if not (verdicts == 1).any():
        raise InputError(f"{user} holds for no row of {table.place}. Check the condition.{as_hints(table.notices)}")
    if (unknown := np.isnan(verdicts)).any():
        table.notice(
            f"{counted(int(unknown.sum()), 'row')} of {table.file} lacked a value needed to tell whether they belong "
            "here, and went unused.",
            f"See {table.rows_text(unknown)}. To settle it, use fill() or missing() in keep.",
        )
    return verdicts == 1


def subset(table: Table, rows: Mask) -> Table:
    """The notices so far pass to the subset, which drops those about the other rows."""
    if rows.all():
        return table
    taken = table.take(rows)
    table.notices.clear()
    return taken


class SetRows:
    """A set has one part, its row, unless `repeated: sum` makes each of its rows a part."""

    def __init__(self, analysis: Analysis, file: Table) -> None:
        self._analysis, self.file = analysis, file
        self.adds_rows = analysis.sets.repeated == "sum"
        kept = rows_kept(file, analysis.sets.keep, f"{analysis.where('sets.keep')}: sets.keep")
        rows = subset(file, kept)
        ids = np.full(len(rows), -1)
        if analysis.sets.id:
            ids = own_keys(rows, analysis.sets.id, f"{analysis.where('sets.id')}: sets.id")
        self._agreeing = [] if analysis.sets.repeated == "error" else self._columns_that_must_agree(rows)
        self.set_of_row = self._grouped(rows, ids)
        first = ~repeats(self.set_of_row)
        if self.adds_rows:
            self.sets = rows.take(first)
            self.sets.notices.clear()
        else:
            self.sets = subset(rows, first)
        self.ids: Codes = ids[first]
        self.parts = rows if self.adds_rows else self.sets
        self.set_of_part = self.set_of_row if self.adds_rows else np.arange(len(self.sets))
        self.parts_in_file: Codes = np.flatnonzero(kept)[first | self.adds_rows]

    def _grouped(self, rows: Table, ids: Codes) -> Codes:
        """Rows that share an id but disagree stay apart, since the survey's filters may yet choose between them."""
        if self._analysis.sets.repeated == "error":
            return np.arange(len(rows))
        identified = np.where(ids >= 0, ids, ids.max() + 1 + np.arange(len(rows)))
        return combined([identified, *(Labels.of(rows.column(name, "")).codes for name in self._agreeing)])

    def _columns_that_must_agree(self, rows: Table) -> list[str]:
        analysis = self._analysis
        describing = columns_used(rows, *analysis.describing_expressions())
        if self.adds_rows:
            added = columns_used(rows, *filter(rows.has, (text.strip("`") for text in self.added_expressions())))
            return [name for name in describing if name not in added]
        keys = [name for key in analysis.set_keys.values() for name in key]
        return list(dict.fromkeys([*describing, *columns_used(rows, analysis.catch, analysis.effort.value, *keys)]))

    def added_expressions(self) -> Sequence[str]:
        effort, catch = self._analysis.effort.value or "", self._analysis.catch
        return [text for text in (effort, "" if self._analysis.is_rate else catch) if text]

    def totals(self, values: Floats) -> Floats:
        """Of each set's parts. A missing part makes the total missing."""
        return np.bincount(self.set_of_part, values).astype(float) if self.adds_rows else values

    def require_distinct(self, in_survey: Mask) -> None:
        """Sets that fail the survey's filters may repeat an id. But a filter may not remove a part of a set."""
        among = np.isin(self.ids, self.ids[in_survey]) if self.adds_rows else in_survey
        if not (repeated := repeats(self.ids, among)).any():
            return
        sets, source, row = self.sets, self._analysis.sets, int(repeated.argmax())
        alike = among & (self.ids == self.ids[row])
        found = f"{sets.place}, {sets.rows_text(alike)}: these rows have the same id, {key_text(sets, source.id, row)}"
        extent = f"This is so for {counted(len(np.unique(self.ids[repeated])), 'id')}."
        add_column = f"add a column to sets.id ({self._analysis.where('sets.id')})"
        if source.repeated == "error":
            raise InputError(
                f"{found}. {extent} If they are copies, add repeated: first under sets, and if they are hooks or hauls "
                f"of one set, repeated: sum. If they are different sets, {add_column}."
            )
        differing = [f'"{name}"' for name in self._agreeing if np.ptp(Labels.of(sets.column(name, "")).codes[alike])]
        raise InputError(
            f"{found}, but differ in {joined(differing)}, so they cannot be one set. {extent} Correct them, choose "
            f"among the rows with sets.keep, or {add_column}."
        )
