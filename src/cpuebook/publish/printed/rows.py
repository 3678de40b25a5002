"""The rows of a table: one of ours, or one that an author wrote in Markdown."""

from docutils import nodes
from sphinx.environment import BuildEnvironment

from cpuebook.publish.extension.numbers import Numbered
from cpuebook.publish.extension.tables import table_cells
from cpuebook.publish.printed.content import Align, Inline, Link, Row, Text
from cpuebook.publish.printed.inlines import InlineReader, refuse

_ALIGN_CLASSES: dict[str, Align] = {"text-right": "right", "text-center": "center"}


def stored_rows(node: table_cells, env: BuildEnvironment) -> tuple[list[Row], list[Align]]:
    def content(cell: Numbered | str) -> list[Inline]:
        if isinstance(cell, Numbered):
            return [Link([Text(cell.text.replace(" ", "\u00a0"))], f"{cell.page}#{cell.anchor}")]
        return [Text(cell)]

    table = node.load(env)
    rows = [Row("header", [content(column["heading"]) for column in table["columns"]])]
    rows += [Row(row["style"], [content(cell) for cell in row["cells"]]) for row in table["rows"]]
    return rows, [column["align"] for column in table["columns"]]


def written_rows(table: nodes.table, inlines: InlineReader) -> tuple[list[Row], list[Align]]:
    rows = []
    aligns: list[Align] = []
    for row in table.findall(nodes.row):
        entries = [entry for entry in row.children if isinstance(entry, nodes.entry)]
        if any(entry.get("morecols") or entry.get("morerows") for entry in entries):
            refuse(table, "a table with merged cells", "Give every row the same cells.")
            return [], []
        aligns = aligns or [_align(entry) for entry in entries]
        style = "header" if isinstance(row.parent, nodes.thead) else "plain"
        rows.append(Row(style, [_cell(entry, inlines) for entry in entries]))  # type: ignore[arg-type]
    return rows, aligns


def _align(entry: nodes.entry) -> Align:
    return next((_ALIGN_CLASSES[name] for name in entry["classes"] if name in _ALIGN_CLASSES), "left")


def _cell(entry: nodes.entry, inlines: InlineReader) -> list[Inline]:
    content: list[Inline] = []
    for child in entry.children:
        if content:
            content.append(Text("\n"))
        content += inlines.read(child.children if isinstance(child, nodes.paragraph) else [child])
    return content
