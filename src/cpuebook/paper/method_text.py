"""What the paper asks of a method. Sentences are prose in the sense of `paper.markup`.

The paper is for a panel, so its text has no key, expression, file or remedy. The supplement may have them.
The text must refer to each exhibit that it shows.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from cpuebook.paper.page import Page, PageTable
from cpuebook.paper.prose.scope import Statements
from cpuebook.result_types.combined import CombinedResult
from cpuebook.result_types.index import IndexResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.additions import additions_of
from cpuebook.results.combining import combiner
from cpuebook.results.method import method_of

Texts = tuple[str, str]
"""A caption, and alt text that says what the plot shows."""
Caption = Callable[[SetsResult], Texts]
Combined = TypeVar("Combined", bound=IndexResult)


@dataclass(frozen=True)
class Passage:
    """A paragraph and its exhibits. Figures go by the names under which `text.plots` draws them."""

    text: str = ""
    tables: Sequence[PageTable | None] = ()
    figures: Sequence[str] = ()


class AnalysisText:
    """What a method, or an addition to any method, puts in the sections of an analysis."""

    captions: ClassVar[Mapping[str, Caption]] = {}
    """Of its own figures. A method may also replace a shared figure and its caption, such as "effects"."""

    def describe(self, page: Page, statements: Statements) -> None:
        """Add the sections of the paper's methods, with their headings, for `statements.results`."""

    def describe_further(self, page: Page, statements: Statements) -> None:
        """Likewise for the supplement: derivations, numerical details and checks of the software."""

    def models(self, result: SetsResult) -> Passage:
        """What was chosen and fitted. It comes before the index."""
        return Passage()

    def fit(self, result: SetsResult) -> Passage:
        """It comes after the index, the step plot and the effects, and before the residuals and the caveats."""
        return Passage()

    def further(self, result: SetsResult) -> Passage:
        """For the supplement."""
        return Passage()


class MethodText(AnalysisText, ABC):
    @abstractmethod
    def summary(self, runs: Sequence[SetsResult]) -> str:
        """How these base runs were made, in a sentence or two."""

    def name(self, result: SetsResult) -> str:
        """Such as "delta-lognormal", for the table of a base run and its variants."""
        return method_of(result).name

    def year_rules(self, statements: Statements) -> list[str]:
        """Which years were modelled, for the methods."""
        return []

    def gaps(self, result: SetsResult) -> dict[str, str]:
        """Sentences on years by their `treatment`, with {} for the years. They add to or replace the usual ones.

        Whether years of `no_catch` point to low abundance is said after, for every method alike.
        """
        return {}

    def trend_rule(self, result: SetsResult) -> str | None:
        """A clause for the methods, if the trend is not the weighted slope of the index: "the trend is ..."."""
        return None

    def years_differ(self, result: SetsResult) -> bool | None:
        """Whether year is significant in any component. None if it was not tested."""
        return None

    def departure(self, result: SetsResult) -> str | None:
        """Why, its factors aside, the index need not follow nominal CPUE: a clause to follow "because"."""
        return None


class CombinedText(ABC, Generic[Combined]):
    """The paper itself gives the course of a combined index, its table and its caveats."""

    @abstractmethod
    def caption(self, result: Combined, figure: str) -> Texts:
        """Of each figure that `text.plots` draws. The one named "index" is printed with the index."""

    @abstractmethod
    def summary(self, result: Combined) -> str:
        """What was combined and how, in a sentence."""

    @abstractmethod
    def describe(self, page: Page, results: Sequence[Combined]) -> None:
        """Add the section of the methods, with its heading."""

    @abstractmethod
    def members(self, result: Combined) -> Passage:
        """It comes before the index."""

    def fit(self, result: Combined) -> Passage:
        """It comes after the index."""
        return Passage()

    def further(self, result: Combined) -> Passage:
        """For the supplement."""
        return Passage()


def text_of(result: SetsResult) -> MethodText:
    return method_of(result).module("text.paper").TEXT


def added_texts(result: SetsResult) -> list[AnalysisText]:
    return [addition.module("text.paper").ADDED_TEXT for addition in additions_of(result)]


def texts_of(result: SetsResult) -> list[AnalysisText]:
    return [*added_texts(result), text_of(result)]


def combined_text() -> CombinedText[CombinedResult]:
    return combiner().module("text.paper").TEXT


def by_addition(results: Sequence[SetsResult]) -> dict[AnalysisText, list[SetsResult]]:
    groups: dict[AnalysisText, list[SetsResult]] = {}
    for result in results:
        for text in added_texts(result):
            groups.setdefault(text, []).append(result)
    return groups


def by_method(results: Sequence[SetsResult]) -> dict[MethodText, list[SetsResult]]:
    groups: dict[MethodText, list[SetsResult]] = {}
    for result in results:
        groups.setdefault(text_of(result), []).append(result)
    return groups
