"""Among the tables in a user's files, the one with the sets and the one with their catches."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cpuebook.data.oddities import USUAL_CODES
from cpuebook.data.store import DataStore
from cpuebook.data.table import Table
from cpuebook.errors import InputError
from cpuebook.params import sources as keys
from cpuebook.starter.calendar import guess_years
from cpuebook.starter.candidates import Candidate, candidates_of
from cpuebook.starter.keys import Link, find_link
from cpuebook.starter.species import species_column
from cpuebook.starter.yaml_text import guessed, listed, scalar
from cpuebook.wording import abridged


@dataclass(frozen=True, eq=False)
class Source:
    table: Table
    files: list[str]
    missing: list[str]
    has_siblings: bool
    """Whether its file holds other tables."""

    @cached_property
    def columns(self) -> list[Candidate]:
        return candidates_of(self.table)

    @property
    def is_long(self) -> bool:
        """Whether a column says which species each row is about."""
        names = species_column(self.columns)
        return names is not None and (len(names.levels) > 1 or names.filled < 0.9)

    def lines(self) -> Iterator[str]:
        yield f"file: {listed(self.files) if len(self.files) > 1 else scalar(self.files[0])}"
        if self.has_siblings:
            yield guessed("sheet", self.table.sheet)
        if self.missing:
            yield f"missing: {listed(self.missing)}  # GUESS: these look like codes for no value"


@dataclass(frozen=True)
class Sources:
    sets: Source
    catches: Source | None
    link: Link | None
    doubts: list[str]


def find_sources(files: dict[str, Path]) -> Sources:
    """`files` are by their paths in the new project."""
    sources = sorted(_read(files), key=lambda source: -len(source.table))
    dated = [source for source in sources if guess_years(source.columns)]
    if not dated:
        raise InputError(
            f"{abridged([source.table.place for source in sources])}: no column looks like a year or a date. "
            'Name one "year", with four digits.'
        )
    pairs = (
        (sets, catches, find_link(sets.columns, catches.columns))
        for sets in sorted(dated, key=lambda source: source.is_long)
        for catches in sources
        if catches is not sets and species_column(catches.columns) and not sets.is_long
    )
    sets, catches, link = next((pair for pair in pairs if pair[2]), (_likeliest(dated), None, None))
    used = {*sets.files, *(catches.files if catches else [])}
    doubts = [
        f"{source.table.place} is not used: "
        + (
            f"no columns tie its rows to the sets of {sets.table.place}. Give those columns the same names in both."
            if species_column(source.columns) and not catches and not sets.is_long
            else "a table of catches needs a column of species. Add one, or copy its catches into the table of sets."
        )
        for source in sources
        if not used & set(source.files)
    ]
    return Sources(sets, catches, link, doubts)


def _likeliest(dated: list[Source]) -> Source:
    """A table of sets has the empty ones, which a table of catches lacks."""
    files = {source.files[0] for source in dated}
    return min(dated, key=lambda source: len(files) > 1 and source.is_long)


def _read(files: dict[str, Path]) -> Iterator[Source]:
    """Files with the same columns are one table."""
    store = DataStore(files.__getitem__)
    stacks: dict[object, list[tuple[str, Table]]] = {}
    counts = {}
    for name, path in files.items():
        tables = [table for table in store.tables(keys.TableSource(file=name), str(path)) if len(table)]
        counts[name] = len(tables)
        for table in tables:
            header = frozenset(column.name.casefold() for column in table.columns)
            stacks.setdefault((header, table.sheet if len(tables) > 1 else ""), []).append((name, table))
    for stack in stacks.values():
        names, first = [name for name, _ in stack], stack[0][1]
        missing = sorted({code for _, table in stack for code in _missing_codes(table)})
        sheet = first.sheet if counts[names[0]] > 1 else None
        source = keys.Source(file=names if len(names) > 1 else names[0], sheet=sheet, missing=missing)
        yield Source(store.table(source, first.place, []), names, missing, sheet is not None)


def _missing_codes(table: Table) -> Iterator[str]:
    """The usual negative codes, where they lie far below the rest of a column."""
    for column in table.columns:
        negatives = {number for number in column.readings if number and number < 0}
        lowest = min(negatives - set(USUAL_CODES), default=0)
        yield from (f"{code:.0f}" for code in negatives & set(USUAL_CODES) if code < 4 * lowest)
