"""A resolved page as blocks. A node that has no counterpart in print is reported, never dropped."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.environment import BuildEnvironment
from sphinx.locale import admonitionlabels

from cpuebook.publish.extension.bibliography import REFERENCE_CLASS
from cpuebook.publish.extension.numbers import number_of
from cpuebook.publish.extension.outline import heading_number
from cpuebook.publish.extension.tables import table_cells
from cpuebook.publish.printed import content as c
from cpuebook.publish.printed.columns import lay_out
from cpuebook.publish.printed.inlines import INVISIBLE, InlineReader, read_math, refuse, refuse_raw
from cpuebook.publish.printed.pictures import PictureError, read_picture
from cpuebook.publish.printed.rows import stored_rows, written_rows

# Nodes that only group their children.
_GROUPS = (
    nodes.container,
    nodes.compound,
    nodes.legend,
    nodes.definition_list,
    nodes.definition_list_item,
    nodes.field_list,
    nodes.field,
    nodes.line_block,
    addnodes.glossary,
)
_LABELS = (nodes.title, nodes.rubric, nodes.term, nodes.field_name, nodes.caption)
_INDENTED = (nodes.block_quote, nodes.definition, nodes.field_body)
# Footnotes are read where they are cited.
_SKIPPED = (*INVISIBLE, nodes.target, nodes.footnote, addnodes.toctree)


class PageReader:
    def __init__(
        self, document: c.Document, env: BuildEnvironment, page: str, doctree: nodes.document, level: int
    ) -> None:
        self._document = document
        self._env = env
        self._page = page
        self._level = level
        self._inlines = InlineReader(page, doctree, self.read)
        self._first_section = doctree.next_node(nodes.section)
        # The ids met since the last block that can be linked to; the empty one is the page's own.
        self._waiting_ids = [""]

    def read(self, children: Iterable[nodes.Node]) -> list[c.Block]:
        return [block for node in children for block in self._read_one(node)]

    def _read_one(self, node: nodes.Node) -> list[c.Block]:
        if isinstance(node, nodes.Element):
            self._waiting_ids += node["ids"]
        match node:
            case _ if isinstance(node, _SKIPPED):
                return []
            case nodes.section():
                return self._section(node)
            case nodes.paragraph() | nodes.line() | nodes.attribution():
                return self._paragraphs(node)
            case nodes.Element() if isinstance(node, _LABELS):
                return [c.Paragraph(self._inlines.read(node.children), "label", self._anchor(node))]
            case nodes.bullet_list() | nodes.enumerated_list():
                start = node.get("start", 1) if isinstance(node, nodes.enumerated_list) else None
                return [c.Listing([self.read(item.children) for item in node.children], start)]
            case nodes.math_block():
                number = number_of(self._env, self._page, "displaymath", node["ids"])
                return [c.Equation(read_math(node), number, self._anchor(node))]
            case nodes.literal_block() | nodes.doctest_block():
                return [c.Code(node.astext().rstrip("\n").expandtabs(4))]
            case nodes.container() if "paper-table" in node["classes"]:
                notes = [child.astext() for child in node.children if isinstance(child, nodes.paragraph)]
                return self._table(next(node.findall(nodes.table)), "".join(notes))
            case nodes.table():
                return self._table(node, "")
            case nodes.figure() | nodes.image():
                return self._figure(node)
            case nodes.transition():
                return [] if "footnotes" in node["classes"] else [c.Rule()]
            case nodes.Admonition() | nodes.topic() | nodes.sidebar():
                name = admonitionlabels.get(type(node).__name__)
                title = [c.Paragraph([c.Text(str(name))], "label")] if name else []
                return [c.Inset([*title, *self.read(node.children)], ruled=True)]
            case _ if isinstance(node, _INDENTED):
                return [c.Inset(self.read(node.children))]
            case _ if isinstance(node, _GROUPS):
                return self.read(node.children)
            case nodes.raw():
                refuse_raw(node)
            case _:
                what = f"this {type(node).__name__.replace('_', ' ')}"
                refuse(node, what, "Write it as ordinary text, or put it in an {only} html block.")
        return []

    def _anchor(self, node: nodes.Element | None = None) -> str:
        """A name for the block being made, to which the waiting ids and those within `node` now lead."""
        if node is not None:
            self._waiting_ids += [name for inner in node.findall(nodes.Element) for name in inner["ids"]]
        anchors = self._document.anchors
        keys = [key for name in self._waiting_ids if (key := f"{self._page}#{name}") not in anchors]
        self._waiting_ids = []
        anchor = f"_Ref{len(anchors) + 1:06}" if keys else ""
        anchors.update(dict.fromkeys(keys, anchor))
        return anchor

    def _section(self, section: nodes.section) -> list[c.Block]:
        title, *body = section.children
        content: list[c.Inline] = []
        for inline in self._inlines.read(title.children):
            if isinstance(inline, c.Footnote):
                refuse(title, "a footnote to a heading", "Move it to the text below.")
            content += inline.content if isinstance(inline, c.Link) else [inline]
        opens_file = section is self._first_section
        key = "" if opens_file else f"#{section['ids'][0]}"
        number = heading_number(self._env, self._page, key)
        heading = c.Heading(content, self._level, number, self._anchor(), opens_file)
        self._level += 1
        blocks = self.read(body)
        self._level -= 1
        return [heading, *blocks]

    def _paragraphs(self, paragraph: nodes.Element) -> list[c.Block]:
        """An image or a display equation within a paragraph divides it."""
        role: c.ParagraphRole = "reference" if REFERENCE_CLASS in paragraph["classes"] else "body"
        blocks: list[c.Block] = []
        for stands_alone, group in groupby(
            paragraph.children, lambda child: isinstance(child, nodes.image | nodes.math_block)
        ):
            children = list(group)
            if stands_alone:
                blocks += self.read(children)
                continue
            for child in children:
                self._waiting_ids += [name for inner in child.findall(nodes.Element) for name in inner["ids"]]
            anchor = self._anchor()
            content = self._inlines.read(children)
            if anchor or any(not isinstance(inline, c.Text) or inline.text.strip() for inline in content):
                blocks.append(c.Paragraph(content, role, anchor))
        return blocks

    def _caption(self, owner: nodes.Element) -> c.Caption | None:
        for child in owner.children:
            if isinstance(child, nodes.title | nodes.caption):
                number = number_of(self._env, self._page, owner.tagname, owner["ids"])
                kind = "Table" if isinstance(owner, nodes.table) else "Figure"
                return c.Caption(kind, number, self._inlines.read(child.children))  # type: ignore[arg-type]
        return None

    def _table(self, table: nodes.table, note: str) -> list[c.Block]:
        anchor = self._anchor(table)
        caption = self._caption(table)
        stored = table.next_node(table_cells)
        rows, aligns = written_rows(table, self._inlines) if stored is None else stored_rows(stored, self._env)
        if not rows:
            return []
        layout = lay_out(rows, len(aligns))
        if layout is None:
            refuse(table, f"a table of {len(aligns)} columns this wide", "Split it in two.")
            return []
        return [c.Table(rows, aligns, layout, caption, note, anchor)]

    def _figure(self, node: nodes.figure | nodes.image) -> list[c.Block]:
        image = node.next_node(nodes.image, include_self=True)
        if image is None:
            return self.read(node.children)
        file = Path(self._env.srcdir, image["uri"])
        if not file.is_file():
            return []  # Sphinx has reported it.
        anchor = self._anchor(node)
        caption = self._caption(node)
        rest = self.read(child for child in node.children if isinstance(child, nodes.legend))
        # Further paragraphs join the caption, so that they stay with the figure.
        while caption and rest and isinstance(rest[0], c.Paragraph) and not rest[0].anchor:
            caption.content.extend([c.Text("\n"), *rest[0].content])
            del rest[0]
        pictures = self._document.pictures
        try:
            copy = self._document.folder / f"{'s' if self._document.is_supplement else ''}{len(pictures) + 1}"
            pictures.append(read_picture(image, file, copy, c.caption_height(caption)))
        except PictureError:
            refuse(node, f'the image "{image["uri"]}"', "Save it as PNG, JPEG or SVG.")
            return []
        return [c.Figure(pictures[-1], caption, anchor), *rest]
