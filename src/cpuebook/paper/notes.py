"""notes.md: what the author should know, and the panel need not read."""

from cpuebook.paper.markup import render
from cpuebook.paper.report import Report


def notes_text(report: Report, texts: dict[str, bytes], warnings: list[str]) -> str:
    """`texts` are the project's files by name. `warnings` are about the data, as the terminal shows them."""
    listed = "\n".join(f"- {render(warning)}" for warning in warnings)
    blocks = [f"# Notes on {render(report.paper.title)}", "## The data", listed or "There are no warnings."]
    return "\n\n".join(blocks) + "\n"
