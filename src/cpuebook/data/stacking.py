"""One column over several files, each of which keeps its own decimal mark, order of dates and missing codes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from cpuebook.data.cells import Cell, Cells, Codes, Mask, folded, shown
from cpuebook.data.column import Column, Moment
from cpuebook.data.origin import Origin
from cpuebook.errors import Problems


class StackedColumn(Column):
    def __init__(self, name: str, parts: Sequence[Column], origin: Origin, lacking: Sequence[str]) -> None:
        """`lacking` are the places that have no such column, and whose part is blank."""
        starts = np.cumsum([0, *(len(part.found) for part in parts)])
        codes = np.concatenate(
            [part.codes.astype(np.int64) + start for part, start in zip(parts, starts, strict=False)]
        )
        super().__init__(name, Cells(codes, [cell for part in parts for cell in part.found]), origin)
        self._parts, self.lacking = parts, lacking

    def take(self, rows: Mask, origin: Origin) -> Column:
        masks = np.split(rows, np.cumsum([len(part.codes) for part in self._parts])[:-1])
        parts = [
            part.take(own, part.origin.take(own, origin.notice)) for part, own in zip(self._parts, masks, strict=True)
        ]
        left = {origin.places[number] for number in np.unique(origin.parts)}
        return StackedColumn(self.name, parts, origin, [place for place in self.lacking if place in left])

    def kinds(self) -> Codes:
        return pd.factorize(np.array(list(map(shown, self.values)), dtype=object))[0][self.codes]

    @cached_property
    def values(self) -> list[Cell]:
        return [value for part in self._parts for value in part.values]

    @cached_property
    def readings(self) -> list[float | None]:
        return [number for part in self._parts for number in part.readings]

    @cached_property
    def decimals(self) -> list[str]:
        return [digits for part in self._parts for digits in part.decimals]

    def require_mark(self) -> None:
        for part in self._parts:
            part.require_mark()

    def instants(self, year_only: bool = False) -> list[Moment]:
        problems, moments = Problems(), []
        for part in self._parts:
            with problems.gathering():
                moments += part.instants(year_only)
        problems.raise_any()
        return moments


def stack_columns(files: Sequence[Sequence[Column]], origins: Sequence[Origin], stack: Origin) -> list[Column]:
    """Names match in any letter case, unless one file has both spellings. A name that a file repeats stays double."""
    repeated = {name for own in files for name, count in Counter(folded(c.name) for c in own).items() if count > 1}
    found: dict[tuple[str, int], dict[int, Column]] = {}
    for number, columns in enumerate(files):
        seen: Counter[str] = Counter()
        for column in columns:
            name = column.name if folded(column.name) in repeated else folded(column.name)
            seen[name] += 1
            found.setdefault((name, seen[name]), {})[number] = column
    origins = [replace(origin, notice=stack.notice) for origin in origins]
    stacked: list[Column] = []
    for by_file in found.values():
        name = next(iter(by_file.values())).name
        parts = [
            by_file[number].take(np.ones(len(origin.rows), bool), origin)
            if number in by_file
            else Column(name, Cells(np.zeros(len(origin.rows), np.int8), [None]), origin)
            for number, origin in enumerate(origins)
        ]
        lacking = [origin.place for number, origin in enumerate(origins) if number not in by_file]
        stacked.append(StackedColumn(name, parts, stack, lacking))
    return stacked
