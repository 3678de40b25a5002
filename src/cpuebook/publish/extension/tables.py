"""The paper-table directive: a numbered table whose cells come from a JSON file."""

import json
from html import escape
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.writers.html5 import HTML5Translator

from cpuebook.publish.extension.numbers import Numbered, find_numbered

logger = logging.getLogger(__name__)

# Below this many characters a cell of the HTML table stays on one line.
_SHORT_CELL = 16


class table_cells(nodes.General, nodes.Element):
    """All of a table's cells as one node: a node for each would be most of the time of a build.

    Its text is the cells' words, for the search index.
    """

    def load(self, env: BuildEnvironment) -> dict[str, Any]:
        """The JSON, with each reference replaced by its `Numbered` target."""
        table = json.loads(self["json"])
        for row in table["rows"]:
            row["cells"] = [cell if isinstance(cell, str) else self._target(env, cell["ref"]) for cell in row["cells"]]
        return table

    def _target(self, env: BuildEnvironment, label: str) -> Numbered | str:
        target = find_numbered(env, label)
        if target is None:
            logger.warning("undefined label: %r", label, location=self)
        return target or label


class PaperTable(SphinxDirective):
    required_arguments = 1
    final_argument_whitespace = True
    has_content = True
    option_spec: ClassVar = {"name": directives.unchanged}

    def run(self) -> list[nodes.Node]:
        name, path = self.env.relfn2path(self.arguments[0])
        self.env.note_dependency(name)
        if not Path(path).is_file():
            raise self.error(f'there is no table file "{name}".')
        text = Path(path).read_text(encoding="utf-8")
        data = json.loads(text)
        for row in data["rows"]:
            if len(row["cells"]) != (1 if row["style"] == "group" else len(data["columns"])):
                raise self.error(f'a row of "{name}" does not match its columns: {row["cells"]}')

        caption, messages = self.state.inline_text("\n".join(self.content).strip(), self.lineno)
        words = [column["heading"] for column in data["columns"]]
        words += [cell for row in data["rows"] for cell in row["cells"] if _has_letters(cell)]
        cells = table_cells("", nodes.Text(" ".join(dict.fromkeys(words))), json=text)
        table = nodes.table("", nodes.title("", "", *caption), cells)
        self.add_name(table)
        block = nodes.container("", table, classes=["paper-table"])
        if data.get("note"):
            block += nodes.paragraph("", data["note"], classes=["paper-table-note"])
        if data.get("download"):
            link = addnodes.download_reference("", "Download as CSV", reftarget=data["download"])
            block += addnodes.only("", nodes.paragraph("", "", link, classes=["paper-download"]), expr="html")
        for node in block.findall(nodes.Element):
            self.set_source_info(node)
        return [block, *messages]


def _has_letters(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _write_html(translator: HTML5Translator, node: table_cells) -> None:
    builder = translator.builder
    table = node.load(builder.env)
    aligns = [column["align"] for column in table["columns"]]

    def cell_html(cell: Numbered | str, align: str) -> str:
        if isinstance(cell, Numbered):
            page = builder.get_relative_uri(builder.current_docname, cell.page)
            return f'<td class="{align} short"><a href="{escape(page)}#{cell.anchor}">{cell.text}</a></td>'
        return f'<td class="{align}{" short" if len(cell) < _SHORT_CELL else ""}">{escape(cell)}</td>'

    html = translator.body
    html.append("<thead><tr>")
    for column in table["columns"]:
        html.append(f'<th scope="col" class="{column["align"]}">{escape(column["heading"])}</th>')
    html.append("</tr></thead>\n<tbody>\n")
    for row in table["rows"]:
        if row["style"] == "group":
            cells = f'<th scope="colgroup" colspan="{len(aligns)}">{escape(row["cells"][0])}</th>'
        else:
            cells = "".join(map(cell_html, row["cells"], aligns))
        html.append(f'<tr class="{row["style"]}">{cells}</tr>\n')
    html.append("</tbody>\n")
    raise nodes.SkipNode


def register(app: Sphinx) -> None:
    app.add_directive("paper-table", PaperTable)
    app.add_node(table_cells, html=(_write_html, None))
