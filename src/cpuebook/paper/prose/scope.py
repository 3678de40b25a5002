"""Statements of method that hold for all analyses, or for some."""

from collections.abc import Callable, Sequence

from cpuebook.paper.report import Report
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized

Clause = Callable[[Document], str | None]


class Statements:
    """The main text speaks of the base runs. Where a variant departs from its own, that is kept for the end."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self._departures: dict[str, list[str]] = {}

    def of(self, clause: Clause, among: Sequence[Document] | None = None) -> str:
        """Each distinct clause as a sentence, said once, and with its analyses unless it holds for all of `among`."""
        texts = {result["id"]: clause(result) or None for result in (self.report.results if among is None else among)}
        groups: dict[str | None, list[Document]] = {}
        for result in (result for result in self.report.results if result["id"] in texts):
            base, text = self.report.family(result)[0], texts[result["id"]]
            if result is base:
                groups.setdefault(text, []).append(result)
            elif text != (usual := texts.get(base["id"])):
                self._departures.setdefault(result["id"], []).append(text or f"it is not so that {usual}")
        return " ".join(
            self._sentence(text, groups) for text in sorted(filter(None, groups), key=lambda t: -len(groups[t]))
        )

    def _sentence(self, text: str, groups: dict[str | None, list[Document]]) -> str:
        own = groups[text]
        others = [result for other, members in groups.items() if other != text for result in members]
        if not others:
            return f"{capitalized(text)}."
        if len(own) <= len(others):
            return f"For {self._names(own)}, {text}."
        return f"Except for {self._names(others)}, {text}." if None in groups else f"In most analyses, {text}."

    def _names(self, base_runs: list[Document]) -> str:
        return self.report.names([result for base in base_runs for result in self.report.family(base)])

    def departures(self) -> list[str]:
        changed = (result for result in self.report.results if result["id"] in self._departures)
        return [f"For {self.report.name(r)}, {'; '.join(self._departures[r['id']])}." for r in changed]
