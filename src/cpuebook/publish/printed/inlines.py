"""The text within a block of a resolved page, as runs, links, equations and footnotes."""

import posixpath
import re
from collections.abc import Callable, Iterable
from urllib.parse import unquote

from docutils import nodes
from sphinx import addnodes
from sphinx.util import logging

from cpuebook.publish.printed.content import Block, Footnote, Inline, Link, Math, Style, Text
from cpuebook.publish.printed.tex import TexError, parse_tex

logger = logging.getLogger(__name__)

_NODE_STYLES: dict[type, Style] = {
    nodes.emphasis: "emphasis",
    nodes.title_reference: "emphasis",
    nodes.strong: "strong",
    nodes.literal: "code",
    nodes.subscript: "subscript",
    nodes.superscript: "superscript",
}
_TAG_STYLES: dict[str, Style] = {
    "i": "emphasis",
    "em": "emphasis",
    "b": "strong",
    "strong": "strong",
    "sub": "subscript",
    "sup": "superscript",
}
# Nodes that show nothing. A system message has been logged as a warning already.
INVISIBLE = (nodes.comment, nodes.system_message, nodes.substitution_definition, addnodes.index, nodes.meta)
_HTML_COMMENTS = re.compile(r"(\s*<!--.*?-->\s*)+", re.DOTALL)


def refuse(node: nodes.Node, what: str, remedy: str) -> None:
    logger.warning("%s cannot be shown in the PDF and Word files. %s", what, remedy, location=node)


def refuse_raw(node: nodes.raw) -> None:
    text = node.astext().strip()
    if not _HTML_COMMENTS.fullmatch(text):
        remedy = r"Write it in Markdown, put it in an {only} html block, or type \< for a plain < sign."
        refuse(node, f'the raw {node["format"]} "{text.splitlines()[0][:60] if text else ""}"', remedy)


def read_math(node: nodes.Element) -> Math:
    tex = node.astext()
    try:
        formula = parse_tex(tex, display=isinstance(node, nodes.math_block))
    except TexError as error:
        logger.warning("in the equation %s, %s. Correct the TeX.", " ".join(tex.split()), error, location=node)
        formula = []
    return Math(" ".join(tex.split()), formula)


class InlineReader:
    def __init__(
        self, page: str, doctree: nodes.document, read_blocks: Callable[[Iterable[nodes.Node]], list[Block]]
    ) -> None:
        self._page = page
        self._footnotes = {name: note for note in doctree.findall(nodes.footnote) for name in note["ids"]}
        self._read_blocks = read_blocks
        self._in_footnote = False

    def read(self, children: Iterable[nodes.Node], styles: frozenset[Style] = frozenset()) -> list[Inline]:
        content: list[Inline] = []
        for node in children:
            if isinstance(node, nodes.raw) and (tag := re.fullmatch(r"<(/?)(\w+)\s*/?>\s*", node.astext())):
                if style := _TAG_STYLES.get(tag[2].lower()):
                    styles = styles - {style} if tag[1] else styles | {style}
                    continue
                if tag[2].lower() == "br":
                    content.append(Text("\n"))
                    continue
            content += self._read_one(node, styles)
        return content

    def _read_one(self, node: nodes.Node, styles: frozenset[Style]) -> list[Inline]:
        match node:
            case nodes.Text():
                return [Text(re.sub(r"[ \t\r\n]+", " ", node.astext()), styles)]
            case nodes.math():
                return [read_math(node)]
            case addnodes.download_reference():
                return self.read(node.children, styles)
            case nodes.reference():
                return [self._link(node, self.read(node.children, styles))]
            case nodes.footnote_reference():
                return self._footnote(node)
            case nodes.abbreviation():
                meaning = [Text(f" ({node['explanation']})", styles)] if node.get("explanation") else []
                return [*self.read(node.children, styles), *meaning]
            case nodes.inline() if "std-numref" in node["classes"]:
                return [Text(re.sub(r" (?=S?\d)", "\u00a0", node.astext()), styles)]
            case nodes.inline() | nodes.target() | nodes.problematic() | addnodes.pending_xref():
                return self.read(node.children, styles)
            # MyST gives a hard line break twice: for HTML, and like this for LaTeX.
            case nodes.raw() if node["format"] == "latex" and node.astext().strip() == "\\\\":
                return []
            case nodes.raw():
                refuse_raw(node)
            case nodes.image():
                refuse(node, "an image in a link, a heading or a table", "Give it a paragraph of its own.")
            case _ if not isinstance(node, INVISIBLE):
                for node_type, style in _NODE_STYLES.items():
                    if isinstance(node, node_type):
                        return self.read(node.children, styles | {style})
                refuse(node, f"this {type(node).__name__.replace('_', ' ')}", "Use plain text here.")
        return []

    def _link(self, node: nodes.reference, content: list[Inline]) -> Link:
        if "refid" in node:
            return Link(content, f"{self._page}#{node['refid']}")
        address = node.get("refuri", "")
        if re.match(r"[a-zA-Z][\w+.-]*:", address):
            return Link(content, address, external=True)
        file, _, anchor = address.partition("#")
        page = posixpath.normpath(posixpath.join(posixpath.dirname(self._page), unquote(file)))
        return Link(content, f"{page.removesuffix('.html') if file else self._page}#{anchor}")

    def _footnote(self, reference: nodes.footnote_reference) -> list[Inline]:
        if self._in_footnote:
            refuse(reference, "a footnote within a footnote", "Join the two.")
            return []
        note = self._footnotes.get(reference.get("refid"))
        if note is None:
            return []
        self._in_footnote = True
        blocks = self._read_blocks(child for child in note.children if not isinstance(child, nodes.label))
        self._in_footnote = False
        return [Footnote(blocks)]
