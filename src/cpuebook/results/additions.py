"""Blocks that a result from sets may have whatever its method: the choice of sets, and the stratified mean."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from importlib import import_module
from types import ModuleType

from cpuebook.data.prepared import PreparedSets
from cpuebook.model.privacy import Privacy
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import Estimates, IndexRow
from cpuebook.results.method import Finding, Listing, Records

_NAMES = ("targeting", "stratified")


class Addition(ABC):
    """`methods/NAME/addition.py` holds one as ADDITION. Its block in result.json has the same name."""

    name: str

    @abstractmethod
    def block(
        self, analysis: Analysis, prepared: PreparedSets, index: Sequence[IndexRow], privacy: Privacy
    ) -> Mapping[str, object] | None:
        """None if it does not apply. `index` is as it will be published."""

    @abstractmethod
    def findings(self, result: Estimates) -> list[Finding]: ...

    @abstractmethod
    def tables(self, result: Estimates) -> dict[str, Records]:
        """By the name of their CSV files."""

    @abstractmethod
    def listing(self, result: Estimates) -> Listing: ...

    def module(self, name: str) -> ModuleType:
        """text.plots has `added_plots(result)`, and text.paper an `AdditionText` named ADDED_TEXT."""
        return import_module(f"cpuebook.methods.{self.name}.{name}")


def _addition(name: str) -> Addition:
    return import_module(f"cpuebook.methods.{name}.addition").ADDITION


def added_blocks(
    analysis: Analysis, prepared: PreparedSets, index: Sequence[IndexRow], privacy: Privacy
) -> dict[str, Mapping[str, object]]:
    blocks = {name: _addition(name).block(analysis, prepared, index, privacy) for name in _NAMES}
    return {name: block for name, block in blocks.items() if block is not None}


def additions_of(result: Estimates) -> list[Addition]:
    return [_addition(name) for name in _NAMES if name in result]
