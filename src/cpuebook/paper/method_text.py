"""What the paper asks of a method. Sentences are prose in the sense of `paper.markup`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from cpuebook.paper.page import Page, PageTable
from cpuebook.paper.prose.scope import Statements
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import method_of

Caption = Callable[[SetsResult], tuple[str, str]]
"""Gives a caption, and alt text that says what the plot shows."""


@dataclass(frozen=True)
class Passage:
    """A paragraph and its exhibits. Figures go by the names under which `text.plots` draws them."""

    text: str = ""
    tables: Sequence[PageTable | None] = ()
    figures: Sequence[str] = ()


class MethodText(ABC):
    captions: ClassVar[Mapping[str, Caption]] = {}
    """Of this method's own figures."""

    @abstractmethod
    def summary(self, runs: Sequence[SetsResult]) -> str:
        """How these base runs were made, in a sentence or two."""

    @abstractmethod
    def describe(self, page: Page, statements: Statements) -> None:
        """Add the sections of the methods, with their headings, for `statements.results`."""

    @abstractmethod
    def models(self, result: SetsResult) -> Passage:
        """What was chosen and fitted. It comes before the index."""

    def fit(self, result: SetsResult) -> Passage:
        """How well the models fit. It comes after the index."""
        return Passage()

    def further(self, result: SetsResult) -> Passage:
        """For a reviewer who digs."""
        return Passage()

    def year_rules(self, statements: Statements) -> list[str]:
        """Which years were modelled, for the methods."""
        return []

    def gaps(self, result: SetsResult) -> dict[str, str]:
        """Sentences on years by their `treatment`, with {} for the years. They add to or replace the usual ones."""
        return {}


def text_of(result: SetsResult) -> MethodText:
    return method_of(result).module("text.paper").TEXT


def by_method(results: Sequence[SetsResult]) -> dict[MethodText, list[SetsResult]]:
    groups: dict[MethodText, list[SetsResult]] = {}
    for result in results:
        groups.setdefault(text_of(result), []).append(result)
    return groups
