"""A long table of catches, in which a set with no row for a species caught none."""

import numpy as np
import pandas as pd

from cpuebook.data.cells import Floats, Mask
from cpuebook.data.keys import key_text, shared_keys
from cpuebook.data.labels import Labels
from cpuebook.data.oddities import notice_repeated_rows
from cpuebook.data.table import Table
from cpuebook.errors import InputError, suggestion
from cpuebook.params.sources import CatchSource
from cpuebook.wording import counted


def rows_of_species(table: Table, species: Labels, name: str, user: str) -> Mask:
    wanted = Labels.of(table.constant("", name)).keys
    if not wanted or wanted[0] not in species.keys:
        raise InputError(
            f'{user} asks for species "{name}", which is not in {table.place}.' + suggestion(name, species.names, 3)
        )
    return species.codes == species.keys.index(wanted[0])


class CatchTable:
    def __init__(self, source: CatchSource, table: Table, sets: Table, place: str) -> None:
        self._table = table
        self._set_keys, self._keys = shared_keys(sets, table, source.key, f"{place}: catch.key")
        self._require_unique(sets, source, place)
        species = table.column(source.species, f"{place}: catch.species")
        self._species = Labels.of(species)
        self._counts = table.column(source.count, f"{place}: catch.count") if source.count else None
        table.notice_spellings(species, self._species)
        notice_repeated_rows(table, rows_are_unique=bool(source.count))
        if (unnamed := self._species.codes < 0).any():
            summary = f"{counted(int(unnamed.sum()), 'row')} of {table.file} named no species and went unused."
            table.notice(summary, f"See {table.rows_text(unnamed)}.")
        if (unmatched := self._keys < 0).any():
            example = f"the first has {key_text(table, source.key, int(unmatched.argmax()))}"
            advice = f"A set has {key_text(sets, source.key, 0)}. Leading zeros count, so 007 is not 7."
            if unmatched.all():
                raise InputError(
                    f"{place}: no row of {table.place} matches a set; {example}. {advice} Check catch.key."
                )
            summary = f"{counted(int(unmatched.sum()), 'row')} of {table.file} matched no set and went unused."
            table.notice(summary, f"See {table.rows_text(unmatched)}; {example}. {advice}")

    def _require_unique(self, sets: Table, source: CatchSource, place: str) -> None:
        repeated = pd.Series(self._set_keys).duplicated().to_numpy() & (self._set_keys >= 0)
        if repeated.any():
            row = int(repeated.argmax())
            raise InputError(
                f"{sets.place}, {sets.rows_text(self._set_keys == self._set_keys[row])}: these sets have the same key, "
                f"{key_text(sets, source.key, row)}, so their catches cannot be told apart. In all, "
                f"{counted(int(repeated.sum()), 'set repeats', 'sets repeat')} a key. Remove duplicates, or add a "
                f"column to catch.key ({place})."
            )

    def totals(self, species: str, user: str) -> Floats:
        """Missing for a set with a missing count or an incomplete key."""
        rows = rows_of_species(self._table, self._species, species, user)
        counts = self._counts.numbers() if self._counts else np.ones(len(rows))
        if self._counts and (negative := rows & (counts < 0)).any():
            raise self._counts.refusal(negative, "is a negative catch. Correct it, or list it under missing.")
        rows &= self._keys >= 0
        totals = np.bincount(self._keys[rows], counts[rows], minlength=int(self._set_keys.max()) + 1)
        return np.where(self._set_keys >= 0, totals[self._set_keys], np.nan)
