"""Statements of method that hold for all analyses, or for some."""

from collections.abc import Callable, Sequence

from cpuebook.paper.report import Report
from cpuebook.result_types.sets import SetsResult
from cpuebook.wording import capitalized

Clause = Callable[[SetsResult], str | None]


class Statements:
    """The main text speaks of the base runs. Where a variant departs from its own, that is kept for the supplement."""

    def __init__(self, report: Report, results: Sequence[SetsResult]) -> None:
        """`results` are those of one method. A variant whose base run has another counts as a base run."""
        self.report, self.results = report, results
        self._departures: dict[str, list[str]] = {}

    def of(self, clause: Clause, among: Sequence[SetsResult] | None = None) -> str:
        """Each distinct clause as a sentence, said once, and with its analyses unless it holds for all of `among`."""
        texts = {result["id"]: clause(result) or None for result in (self.results if among is None else among)}
        groups: dict[str | None, list[SetsResult]] = {}
        for result in (result for result in self.results if result["id"] in texts):
            base, text = self.report.family(result)[0], texts[result["id"]]
            if result is base or base not in self.results:
                groups.setdefault(text, []).append(result)
            elif text and text != texts.get(base["id"]):
                self._departures.setdefault(result["id"], []).append(text)
        return " ".join(
            self._sentence(text, groups) for text in sorted(filter(None, groups), key=lambda t: -len(groups[t]))
        )

    def _sentence(self, text: str, groups: dict[str | None, list[SetsResult]]) -> str:
        own = groups[text]
        others = [result for other, members in groups.items() if other != text for result in members]
        if not others:
            return f"{capitalized(text)}."
        if len(own) <= len(others):
            return f"For {self._names(own)}, {text}."
        return f"Except for {self._names(others)}, {text}." if None in groups else f"In most analyses, {text}."

    def _names(self, base_runs: list[SetsResult]) -> str:
        family = self.report.family
        return self.report.names([r for r in self.results if r in base_runs or family(r)[0] in base_runs])

    def departures(self) -> list[str]:
        changed = (result for result in self.results if result["id"] in self._departures)
        return [f"For {self.report.name(r)}, {'; '.join(self._departures[r['id']])}." for r in changed]
