"""A column as text: the form in which values are compared, matched and made into levels."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from cpuebook.data.cells import Codes, shown
from cpuebook.data.column import Column
from cpuebook.errors import InputError

# Identifiers that only look like numbers: 007, 1E5, or more digits than a float holds.
_IDENTIFIER = re.compile(r"0\d.*|\d+[eE]\d+|\d{16,}")


@dataclass(frozen=True)
class Labels:
    codes: Codes
    """Each row's position in `names`, or -1 if it is missing."""
    names: list[str]
    merged: list[list[str]] = field(default_factory=list)
    """Spellings that were taken as one, for differing only in padding or letter case."""

    @classmethod
    def of(cls, column: Column) -> Self:
        texts = _texts(column)
        spellings: dict[str, Counter[str]] = {}
        typed: dict[str, list[str]] = {}
        for text, found, count in zip(texts, column.found, column.counts.tolist(), strict=True):
            if text is not None:
                spellings.setdefault(text.casefold(), Counter())[text] += count
                if isinstance(found, str) and found.strip().casefold() == text.casefold():
                    typed.setdefault(text.casefold(), []).append(found)
        positions = {key: position for position, key in enumerate(spellings)}
        codes = np.array([-1 if text is None else positions[text.casefold()] for text in texts], dtype=np.int64)
        names = [min(counts, key=lambda text: (-counts[text], text)) for counts in spellings.values()]
        return cls(codes[column.codes], names, [forms for forms in typed.values() if len(forms) > 1])

    @property
    def keys(self) -> list[str]:
        return [name.casefold() for name in self.names]

    def same_numbers(self) -> list[list[str]]:
        """Such as 05 and 5."""
        by_number: dict[str, list[str]] = {}
        for name in (name for name in self.names if re.fullmatch(r"\d+([.,]\d+)?", name)):
            by_number.setdefault((name if name.isdigit() else name.rstrip("0")).lstrip("0"), []).append(name)
        return [names for names in by_number.values() if len(names) > 1]

    def positions_in(self, keys: list[str]) -> Codes:
        """Each row's position among distinct `keys`, or -1."""
        return np.append(pd.Index(keys, dtype=object).get_indexer(pd.Index(self.keys, dtype=object)), -1)[self.codes]


def _texts(column: Column) -> list[str | None]:
    """1078, "1078" and "1078.0" become one text, and so do a date's forms."""
    if column.holds_dates():
        with suppress(InputError):
            return [None if moment is None else shown(moment) for moment in column.moments()]
    pairs = list(zip(column.values, column.readings, strict=True))
    # Stations 1.1 and 1.10 are two stations.
    forms = Counter(number for _, number in set(pairs) if number is not None and not number.is_integer())
    return [
        None
        if value is None
        else shown(value)
        if not isinstance(value, str) or number is None or forms[number] > 1 or _IDENTIFIER.fullmatch(value)
        else shown(number)
        for value, number in pairs
    ]


def natural_order(text: str) -> tuple[float, list[tuple[int, int, str]], str]:
    """A sort key under which 9 precedes 10, and A9 precedes A10."""
    pieces = [
        (0, int(piece), "") if piece.isdecimal() else (1, 0, piece)
        for piece in re.findall(r"\d{1,18}|\D+", text.casefold())
    ]
    return (float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else np.inf), pieces, text
