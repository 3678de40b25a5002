"""Where the rows of a table came from, so that a message can name them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cpuebook.data.cells import Codes, Mask
from cpuebook.data.number_text import Mark
from cpuebook.params.sources import TableSource
from cpuebook.wording import abridged, joined


@dataclass(frozen=True)
class Origin:
    """What a column needs to know of its table."""

    places: tuple[str, ...]
    """The file, and the sheet or object in it. A stacked table has several."""
    parts: Codes
    """Each row's position in `places`."""
    rows: Codes
    source: TableSource
    usual_mark: Callable[[], Mark | None]
    notice: Callable[[str, str], None]

    @property
    def place(self) -> str:
        return joined(self.places)

    def take(self, rows: Mask, notice: Callable[[str, str], None]) -> Self:
        return replace(self, parts=self.parts[rows], rows=self.rows[rows], notice=notice)

    def row_place(self, position: int) -> str:
        return f"{self.places[self.parts[position]]}, row {self.rows[position]}"

    def rows_text(self, rows: Mask, most: int = 10) -> str:
        pieces = []
        for part in np.unique(self.parts[rows]):
            numbers = [str(number) for number in self.rows[rows & (self.parts == part)].tolist()]
            text = f"row{'s' if len(numbers) > 1 else ''} {abridged(numbers, most)}"
            pieces.append(f"{text} of {self.places[part]}" if len(self.places) > 1 else text)
        return "; ".join(pieces)
