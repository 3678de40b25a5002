"""The data files of a project. Each is parsed once, however many analyses and processes use it."""

import pickle
from collections.abc import Callable, Sequence
from itertools import combinations
from pathlib import Path

import pandas as pd

from cpuebook.data.cells import RawTable
from cpuebook.data.readers.formats import read_tables
from cpuebook.data.table import Table
from cpuebook.errors import InputError, Problems, suggestion
from cpuebook.files import is_same
from cpuebook.hashing import hash_value
from cpuebook.params.sources import Source, TableSource
from cpuebook.wording import abridged


class DataStore:
    def __init__(self, locate: Callable[[str], Path], cache: Path | None = None) -> None:
        """`cache` is a folder that one build makes for itself and its kernels."""
        self._locate, self._cache = locate, cache
        self._parsed: dict[str, dict[str, RawTable] | InputError] = {}

    def add_frame(self, name: str, frame: pd.DataFrame) -> None:
        self._parsed[_key(TableSource(file=name))] = {"": RawTable.of_frame(name, frame)}

    def path(self, name: str, place: str) -> Path:
        path = self._locate(name)
        if not path.is_file():
            beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
            advice = suggestion(path.name, sorted(beside)) or " Paths are relative to the project's folder."
            raise InputError(f'{place}: there is no file "{name}".{advice}')
        return path

    def tables(self, source: TableSource, place: str) -> list[Table]:
        key = _key(source)
        if key not in self._parsed:
            path = self.path(source.file, place)
            try:
                self._parsed[key] = self._parse(path, source, key)
            except InputError as error:
                self._parsed[key] = error
        if isinstance(parsed := self._parsed[key], InputError):
            raise parsed
        return [Table(raw, source, sheet) for sheet, raw in parsed.items()]

    def table(self, source: Source, place: str, needed: Sequence[str]) -> Table:
        """The files of `source`, stacked."""
        for name, later in combinations(source.files, 2):
            if is_same(self._locate(name), self._locate(later)):
                raise InputError(f"{place}: {name} is listed twice, which would double its rows. Keep one.")
        problems, tables = Problems(), []
        for file in source.each_file():
            with problems.gathering():
                tables.append(self._one_table(file, place, needed))
        problems.raise_any()
        return tables[0] if len(tables) == 1 else Table.stacked(tables)

    def _one_table(self, source: TableSource, place: str, needed: Sequence[str]) -> Table:
        """Of several sheets, the only one that has the `needed` columns."""
        tables = self.tables(source, place)
        fitting = [table for table in tables if all(map(table.has, needed))] or tables
        if len(fitting) > 1:
            sheets = abridged([f'"{table.sheet}"' for table in fitting])
            raise InputError(f"{place}: {source.file} holds the tables {sheets}. Name one with sheet.")
        return fitting[0]

    def _parse(self, path: Path, source: TableSource, key: str) -> dict[str, RawTable]:
        if self._cache is None:
            return read_tables(path, source)
        if (cached := self._cache / key).is_file():
            return pickle.loads(cached.read_bytes())
        tables = read_tables(path, source)
        cached.write_bytes(pickle.dumps(tables))
        return tables


def _key(source: TableSource) -> str:
    return hash_value([source.file, source.sheet, source.encoding, source.separator, source.header_row])[:16]
