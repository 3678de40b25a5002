"""Keys: the columns that tell sets apart, and that match the rows of another table to them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpuebook.data.cells import Codes, Mask, shown
from cpuebook.data.labels import Labels
from cpuebook.data.table import Table
from cpuebook.errors import Problems
from cpuebook.params.sources import KeyedSource


def combined(columns: Sequence[Codes]) -> Codes:
    """A number for each distinct row of codes, in order of first appearance. -1 is a code like any other."""
    keys = np.zeros(len(columns[0]), np.int64)
    for codes in columns:
        keys = pd.factorize(keys * (int(codes.max()) + 2) + codes + 1)[0]
    return keys


def _complete(columns: Sequence[Codes]) -> Codes:
    return np.where(np.min(columns, axis=0) < 0, -1, combined(columns))


def own_keys(table: Table, names: Sequence[str], user: str) -> Codes:
    """A number for the key of each row; -1 if part of it is missing."""
    problems, columns = Problems(), []
    for name in names:
        with problems.gathering():
            columns.append(Labels.of(table.column(name, user)).codes)
    problems.raise_any()
    return _complete(columns)


def shared_keys(sets: Table, other: Table, source: KeyedSource, user: str) -> tuple[Codes, Codes]:
    """A number for the key of each set and of each other row; -1 if part of it is missing or in no set."""
    problems, columns = Problems(), []
    for name, other_name in zip(source.key_in_sets, source.key_in_table, strict=True):
        with problems.gathering():
            own, theirs = Labels.paired(sets.column(name, user), other.column(other_name, user))
            columns.append(np.concatenate([own.codes, theirs.positions_in(own.keys)]))
    problems.raise_any()
    set_keys, other_keys = np.split(_complete(columns), [len(sets)])
    return set_keys, np.where(np.isin(other_keys, set_keys), other_keys, -1)


def repeats(keys: Codes, among: Mask | bool = True) -> Mask:
    """The rows whose key an earlier one has too."""
    keys = np.where(among, keys, -1)
    return pd.Series(keys).duplicated().to_numpy() & (keys >= 0)


def _key_values(table: Table, names: Sequence[str], rows: Codes) -> list[tuple[str, ...]]:
    columns = [table.column(name, "") for name in names]
    return list(zip(*(np.array(list(map(shown, own.values)), object)[own.codes[rows]] for own in columns), strict=True))


def key_text(table: Table, names: Sequence[str], row: int) -> str:
    (values,) = _key_values(table, names, np.array([row]))
    return ", ".join(f'{name} "{value}"' for name, value in zip(names, values, strict=True))


def unmatched_text(sets: Table, other: Table, source: KeyedSource, rows: Mask) -> str:
    """Where the rows that match no set are, and why if leading zeros are the reason."""

    def unpadded(key: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(value.casefold().lstrip("0") or value[:1] for value in key)

    text = f"See {other.rows_text(rows)}; the first has {key_text(other, source.key_in_table, int(rows.argmax()))}."
    known = {unpadded(key): key for key in _key_values(sets, source.key_in_sets, np.arange(len(sets))) if all(key)}
    for key in _key_values(other, source.key_in_table, np.flatnonzero(rows)):
        if twin := known.get(unpadded(key)):
            pair = f'"{", ".join(key)}" is not the set "{", ".join(twin)}"'
            return f"{text} Leading zeros count, so {pair}. Write them alike in both tables."
    return text
