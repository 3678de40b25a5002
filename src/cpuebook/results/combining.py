"""The series of a combined index, and what the rest of cpuebook asks of the method that combines them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

from cpuebook.data.prepared import Notice
from cpuebook.data.published import IndexSeries, read_published
from cpuebook.data.store import DataStore
from cpuebook.errors import InputError, Problems
from cpuebook.model.index import estimated
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.result_types.combined import CombinedResult
from cpuebook.result_types.index import IndexRow
from cpuebook.results.method import Finding, Listing, Records
from cpuebook.results.stored import RESULT_FILE, read_result
from cpuebook.wording import abridged, counted, joined, year_ranges

IndexOf = Callable[[Analysis], Sequence[IndexRow]]
"""Gives a member's index as it is published, and so without any year that privacy withholds."""


class Combiner(ABC):
    """`methods/combined/method.py` holds it as METHOD."""

    formula: str

    @abstractmethod
    def combine(self, combination: Combination, series: Mapping[str, IndexSeries]) -> CombinedResult:
        """With its checklist left empty."""

    @abstractmethod
    def findings(self, result: CombinedResult) -> list[Finding]: ...

    @abstractmethod
    def tables(self, result: CombinedResult) -> dict[str, Records]:
        """By the name of their CSV files."""

    @abstractmethod
    def process_errors(self, result: CombinedResult) -> Listing: ...

    def module(self, name: str) -> ModuleType:
        """text.plots has `plots(result)`, and text.paper a `CombinedText` named TEXT."""
        return import_module(f"cpuebook.methods.combined.{name}")


def combiner() -> Combiner:
    return import_module("cpuebook.methods.combined.method").METHOD


def stored_indices(folders: Mapping[str, str]) -> IndexOf:
    """`folders` holds the folder of each member's result, by its id."""
    return lambda member: read_result(Path(folders[member.id], RESULT_FILE))["index"]


def check_published(combination: Combination, store: DataStore) -> list[Notice]:
    """Raise what can be known to be wrong before any member is fitted."""
    problems, series = Problems(), {}
    for index in combination.published:
        with problems.gathering():
            series[index.name] = read_published(index, store, combination.where(index.name))
    problems.raise_any()
    if not combination.analyses:
        _require_linked(combination, series)
    return [notice for own in series.values() for notice in own.notices]


def member_series(combination: Combination, store: DataStore, index_of: IndexOf) -> dict[str, IndexSeries]:
    problems, series = Problems(), {}
    for name, member in combination.members.items():
        with problems.gathering():
            if isinstance(member, Analysis):
                series[name] = _own_series(name, index_of(member), combination.where(name))
            else:
                series[name] = read_published(member, store, combination.where(name))
    problems.raise_any()
    _require_linked(combination, series)
    return series


def _own_series(name: str, rows: Sequence[IndexRow], place: str) -> IndexSeries:
    used = [row for row in estimated(rows) if row["index"] > 0 and row["cv"] > 0]
    if len(used) < 2:
        raise InputError(
            f"{place}: {name} has {counted(len(used), 'year')} with an index and a CV, and a series needs two. "
            "Leave it out of the list."
        )
    years, notices = [row["year"] for row in used], []
    left_out = [row["year"] for row in rows if row["sets"] != 0 and row["year"] not in years]
    if left_out:
        summary = (
            f"{name} has sets but no index above zero with a CV in {counted(len(left_out), 'year')} "
            f"({year_ranges(left_out)}), which the combined index cannot use."
        )
        notices.append(Notice(summary))
    return IndexSeries(years, [row["index"] for row in used], [row["cv"] for row in used], left_out, notices)


def _require_linked(combination: Combination, series: Mapping[str, IndexSeries]) -> None:
    groups: list[list[str]] = []
    for name, own in series.items():
        linked = [group for group in groups if any(set(own.years) & set(series[other].years) for other in group)]
        groups = [group for group in groups if group not in linked]
        groups.append([*(other for group in linked for other in group), name])
    if len(groups) > 1:
        described = [
            f"{abridged(group)} ({year_ranges(year for name in group for year in series[name].years)})"
            for group in groups
        ]
        raise InputError(
            f"{combination.where()}: no shared year links {joined(described, 'with')}, so their levels cannot be "
            "compared. Add a series that overlaps both, or combine each group on its own."
        )
