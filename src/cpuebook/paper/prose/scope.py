"""Statements of method that hold for all analyses, or for some."""

from collections.abc import Callable, Sequence

from cpuebook.paper.report import Report
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized


def stated(report: Report, clause: Callable[[Document], str | None], among: Sequence[Document] | None = None) -> str:
    """Each distinct clause as a sentence, said once, and with its analyses unless it holds for all of `among`."""
    results = report.results if among is None else among
    groups: dict[str | None, list[Document]] = {}
    for result in results:
        groups.setdefault(clause(result) or None, []).append(result)
    ranked = sorted(groups.items(), key=lambda pair: -len(pair[1]))
    if len(ranked) == 1:
        return f"{capitalized(ranked[0][0])}." if ranked[0][0] else ""
    sentences = []
    for text, own in ((text, own) for text, own in ranked if text):
        others = [result for result in results if not any(result is member for member in own)]
        if len(own) <= len(others):
            sentences.append(f"For {report.names(own)}, {text}.")
        elif None in groups:
            sentences.append(f"Except for {report.names(others)}, {text}.")
        else:
            sentences.append(f"In most analyses, {text}.")
    return " ".join(sentences)
