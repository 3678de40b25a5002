"""Matching the rows of another table to the sets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpuebook.data.cells import Codes
from cpuebook.data.labels import Labels
from cpuebook.data.table import Table
from cpuebook.errors import Problems


def shared_keys(sets: Table, other: Table, names: Sequence[str], user: str) -> tuple[Codes, Codes]:
    """A number for the key of each set and of each other row; -1 if part of it is missing or in no set."""
    problems, pairs = Problems(), []
    for name in names:
        with problems.gathering():
            pairs.append((Labels.of(sets.column(name, user)), Labels.of(other.column(name, user))))
    problems.raise_any()
    keys = np.zeros(len(sets) + len(other), np.int64)
    unknown = np.zeros(len(keys), bool)
    for own, theirs in pairs:
        codes = np.concatenate([own.codes, theirs.positions_in(own.keys)])
        unknown |= codes < 0
        keys = pd.factorize(keys * (len(own.names) + 1) + codes + 1)[0]
    keys[unknown] = -1
    own_keys, other_keys = keys[: len(sets)], keys[len(sets) :]
    return own_keys, np.where(np.isin(other_keys, own_keys), other_keys, -1)


def key_text(table: Table, names: Sequence[str], row: int) -> str:
    labels = [Labels.of(table.column(name, "")) for name in names]
    values = [[*own.names, ""][own.codes[row]] for own in labels]
    return ", ".join(f'{name} "{value}"' for name, value in zip(names, values, strict=True))
