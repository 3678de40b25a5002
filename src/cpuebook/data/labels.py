"""A column as text: the form in which values are compared, matched and made into levels."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from cpuebook.data.cells import Cell, Codes, folded, shown
from cpuebook.data.column import Column
from cpuebook.data.date_text import ORDERS, parse_moment
from cpuebook.data.number_text import parse_number
from cpuebook.errors import InputError

# Identifiers that only look like numbers: 007, 1E5, or more digits than a float holds.
_IDENTIFIER = re.compile(r"0\d.*|\d+[eE]\d+|\d{16,}")
_DECIMAL = re.compile(r"([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_PIECES = re.compile(r"\d{1,18}|\D+")


@dataclass(frozen=True)
class Labels:
    codes: Codes
    """Each row's position in `names`, or -1 if it is missing."""
    names: list[str]
    merged: list[list[str]] = field(default_factory=list)
    """Spellings that were taken as one, for differing only in padding or letter case."""
    by_value: bool = False
    """Whether final zeros mean nothing here: the file stores numbers, or pads them all to one length."""

    @classmethod
    def of(cls, column: Column) -> "Labels":
        if column not in _OF_COLUMNS:
            _OF_COLUMNS[column] = cls._of(column)
        return _OF_COLUMNS[column]

    @classmethod
    def _of(cls, column: Column) -> Self:
        # Only a measurement is padded to the point of 3.00, and its levels read better as 2.5 and 3.
        is_measured = any(digits and not digits.strip("0") for digits in column.decimals) and not column.zeros_count
        return cls._from_texts(column, _dates(column) or _texts(column, keep_zeros=not is_measured))

    @classmethod
    def paired(cls, own: Column, other: Column) -> tuple[Self, Self]:
        """Two columns that are to be matched, spelt alike wherever they mean the same."""
        dates = _dates(own), _dates(other)
        if dates[0] and dates[1]:
            return cls._from_texts(own, dates[0]), cls._from_texts(other, dates[1])
        if any(dates) and not _share_spellings(own, other):
            # Such text can match only as dates, so it must say why it cannot be read as dates.
            return cls._from_texts(own, _date_texts(own)), cls._from_texts(other, _date_texts(other))
        _require_zeros_kept(own, other)
        _require_zeros_kept(other, own)
        keep_zeros = own.zeros_count or other.zeros_count or not _differ_by_padding(own, other)
        return cls._from_texts(own, _texts(own, keep_zeros)), cls._from_texts(other, _texts(other, keep_zeros))

    @classmethod
    def _from_texts(cls, column: Column, texts: list[str | None]) -> Self:
        positions: dict[str, int] = {}
        numbered = [-1 if text is None else positions.setdefault(text.casefold(), len(positions)) for text in texts]
        codes = np.array(numbered, dtype=np.int64)
        names = [""] * len(positions)
        for code, text in zip(numbered, texts, strict=True):
            if text is not None:
                names[code] = text
        spellings: dict[int, Counter[str]] = {}
        typed: dict[int, list[str]] = {}
        for value in np.flatnonzero((codes >= 0) & (np.bincount(codes + 1)[codes + 1] > 1)).tolist():
            text, found = texts[value] or "", column.found[value]
            spellings.setdefault(numbered[value], Counter())[text] += column.counts[value]
            if isinstance(found, str) and found.strip().casefold() == text.casefold():
                typed.setdefault(numbered[value], []).append(found)
        for code, counts in spellings.items():
            names[code] = min(counts, key=lambda text: (-counts[text], text))
        merged = [list(dict.fromkeys(forms)) for forms in typed.values() if len(set(forms)) > 1]
        return cls(codes[column.codes], names, merged, _is_padded(column) or not any(column.decimals))

    @cached_property
    def keys(self) -> list[str]:
        return [name.casefold() for name in self.names]

    def find(self, text: str, as_number: bool = False) -> list[int]:
        """The positions in `names` of a value from a parameter file. `as_number` lets 1 find 01, where no 1 is."""
        keys, key = self.keys, folded(text)
        if key in keys:
            return [keys.index(key)]
        if _DECIMAL.fullmatch(key):
            plain = _without_zeros(key, leading=as_number, final=self.by_value)
            return [n for n, own in enumerate(keys) if _without_zeros(own, as_number, self.by_value) == plain]
        number, moments = parse_number(key, "."), {parse_moment(key, order) for order in ORDERS} - {None}
        if number is not None and not _IDENTIFIER.fullmatch(key):
            return self.find(shown(number), as_number) if _DECIMAL.fullmatch(shown(number)) else []
        spelt = shown(moments.pop()) if len(moments) == 1 else ""
        return [keys.index(spelt)] if spelt in keys else []

    def same_numbers(self) -> list[list[str]]:
        """Such as 05 and 5, or 1.1 and 1.10."""
        by_number: dict[str, list[str]] = {}
        for name in self.names:
            by_number.setdefault(_without_zeros(name, leading=True, final=True), []).append(name)
        return [names for names in by_number.values() if len(names) > 1]

    def positions_in(self, keys: list[str]) -> Codes:
        """Each row's position among distinct `keys`, or -1."""
        return np.append(pd.Index(keys, dtype=object).get_indexer(pd.Index(self.keys, dtype=object)), -1)[self.codes]


_OF_COLUMNS: WeakKeyDictionary[Column, Labels] = WeakKeyDictionary()


def _without_zeros(text: str, leading: bool, final: bool) -> str:
    """Zeros that are all that follows the point always go, so that 7.0 is 7."""
    found = _DECIMAL.fullmatch(text)
    if not found:
        return text
    sign, whole, fraction = found.groups("")
    fraction = fraction.rstrip("0") if final or not fraction.strip("0") else fraction
    whole = (whole.lstrip("0") if leading else whole) or "0"
    return f"{sign.lstrip('+')}{whole}.{fraction}".removesuffix(".")


def _date_texts(column: Column) -> list[str | None]:
    return [None if moment is None else shown(moment) for moment in column.moments()]


def _dates(column: Column) -> list[str | None] | None:
    with suppress(InputError):
        return _date_texts(column) if column.holds_dates() else None
    return None


def _share_spellings(own: Column, other: Column) -> bool:
    return bool(set(map(shown, own.values)) & set(map(shown, other.values)) - {""})


def _texts(column: Column, keep_zeros: bool) -> list[str | None]:
    """1078, "1078" and "1078.0" become one text."""

    def text(value: Cell, number: float | None, decimals: str) -> str | None:
        if not isinstance(value, str) or number is None or _IDENTIFIER.fullmatch(value):
            return None if value is None else shown(value)
        if value.isdigit():
            return value
        return f"{number:.{len(decimals)}f}" if keep_zeros and _ends_in_zero(decimals) else shown(number)

    return list(map(text, column.values, column.readings, column.decimals))


def _ends_in_zero(decimals: str) -> bool:
    return decimals.endswith("0") and bool(decimals.strip("0"))


def _is_padded(column: Column) -> bool:
    return not column.zeros_count and any(digits.endswith("0") and len(digits) > 1 for digits in column.decimals)


def _fractions(column: Column) -> set[float]:
    return {number for number in column.readings if number is not None and number % 1 > 0}


def _differ_by_padding(own: Column, other: Column) -> bool:
    """The other table may hold only a few keys, such as 1.10 and 1.11, which look padded by chance."""
    theirs = _fractions(other)
    return _is_padded(own) or not any(own.decimals) or len(theirs - _fractions(own)) <= 0.1 * len(theirs)


def _require_zeros_kept(written: Column, stored: Column) -> None:
    """A number cell cannot say whether it was 1.1 or 1.10."""
    if not written.zeros_count:
        return
    zeroed = {
        number: shown(value)
        for value, number, decimals in zip(written.values, written.readings, written.decimals, strict=True)
        if number is not None and _ends_in_zero(decimals)
    }
    if any(map(_ends_in_zero, stored.decimals)) or not (lost := zeroed.keys() & _fractions(stored)):
        return
    twin = zeroed[min(lost)]
    if any(unclear := [isinstance(value, float) and value in zeroed for value in stored.values]):
        raise stored.refusal(
            np.array(unclear)[stored.codes],
            f'is stored as a number, which drops a final zero, and {written.origin.place} has keys such as "{twin}". '
            "Store the column as text, with its zeros.",
        )
    if len(lost) >= 3:
        stored.origin.notice(
            f'Column "{written.name}" of {written.origin.source.file} has keys whose decimals end in 0, and '
            f"{stored.origin.source.file} has none.",
            f"A spreadsheet turns {twin} into {twin.rstrip('0')}, which is another key. If one did, restore the zeros.",
        )


def natural_order(text: str) -> tuple[float, list[tuple[int, int, str]], str]:
    """A sort key under which 9 precedes 10, and A9 precedes A10."""
    pieces = [(0, int(piece), "") if piece.isdecimal() else (1, 0, piece) for piece in _PIECES.findall(text.casefold())]
    return (float(text) if _PLAIN_NUMBER.fullmatch(text) else np.inf), pieces, text
