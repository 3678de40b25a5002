"""The document as Typst source: calls to the functions of template.typ."""

import re
from itertools import zip_longest
from pathlib import Path

from cpuebook.publish.pdf.equations import typst_math
from cpuebook.publish.pdf.literals import array, boolean, points, string
from cpuebook.publish.printed import content as c
from cpuebook.publish.printed.columns import LONG_WORD
from cpuebook.publish.printed.heights import Metrics, Type, slices
from cpuebook.publish.printed.paging import arrange

# As template.typ sets them.
METRICS = Metrics(
    body=Type(10.5, 11, 11),
    headings=tuple(Type(size, 1.5 * size, 0.85 * size, bold=True) for size in (15, 12.5, 10.5)),
    caption=Type(9.5),
    note=Type(8.5, 5),
    code=Type(8.4, 17, 17),
    line=0.662,
    leading=0.62,
    small_leading=0.48,
    row_padding=(0.7, 0),
    around_exhibit=(13, 13),
    caption_gap=7,
    squeeze=1.015,
)
_STYLES: dict[c.Style, str] = {
    "code": "raw",
    "emphasis": "emph",
    "strong": "strong",
    "subscript": "sub",
    "superscript": "super",
}
_LONG_WORDS = re.compile(rf"([^ \n]{{{LONG_WORD + 1},}})")


class TypstWriter:
    def __init__(self, document: c.Document) -> None:
        self._document = document

    def source(self) -> str:
        template = Path(__file__).with_name("template.typ").read_text(encoding="utf-8")
        lines = [template, self._front_matter()]
        for block in arrange(self._document.blocks, METRICS).blocks:
            if isinstance(block, c.Table) and not block.is_short:
                lines.append(f"#need-room({points(slices(block, METRICS)[0].height)})")
            lines.append(self._block(block))
        return "\n".join(lines)

    def _front_matter(self) -> str:
        front = self._document.front
        fields = {
            name: string(getattr(front, name))
            for name in ("title", "running_title", "document", "workshop", "date", "notice", "language")
        }
        fields["guide"] = string(self._document.guide)
        fields["is_supplement"] = boolean(self._document.is_supplement)
        fields["keywords"] = array(map(string, front.keywords))
        fields["authors"] = array(
            f"(name: {string(a.name)}, affiliation: {string(a.affiliation)}, email: {string(a.email)})"
            for a in front.authors
        )
        fields["contents_levels"] = str(self._document.contents_levels)
        return f"#show: paper.with(({', '.join(f'{name}: {value}' for name, value in fields.items())}))"

    def _blocks(self, blocks: list[c.Block]) -> str:
        return "[" + "\n".join(map(self._block, blocks)) + "]"

    def _block(self, block: c.Block) -> str:
        anchor = getattr(block, "anchor", "")
        return "#" + self._call(block) + (f"#label({string(anchor)})" if anchor else "")

    def _call(self, block: c.Block) -> str:
        match block:
            case c.Heading():
                return f"heading(level: {block.level}, {self._inlines([c.Text(block.prefix), *block.content])})"
            case c.Paragraph():
                return f"{block.role}-paragraph({self._inlines(block.content)})"
            case c.Code():
                return f"raw(block: true, {string(block.text)})"
            case c.Listing():
                items = ", ".join(map(self._blocks, block.items))
                return f"list({items})" if block.start is None else f"enum(start: {block.start}, {items})"
            case c.Inset():
                return f"{'admonition' if block.ruled else 'indented'}({self._blocks(block.blocks)})"
            case c.Rule():
                return "rule()"
            case c.Equation():
                number = string(f"({block.number})") if block.number else "none"
                return f"display-math({_math(block.math)}, {number})"
            case c.Figure():
                picture = block.picture
                width = f"{100 * picture.width / c.TEXT_WIDTH:.2f}%"
                arguments = [
                    string(picture.file.name),
                    width,
                    string(picture.alt),
                    self._caption(block.caption),
                ]
                return f"paper-figure({', '.join(arguments)})"
            case c.Table():
                return self._table(block)

    def _caption(self, caption: c.Caption | None) -> str:
        if caption is None:
            return "none"
        label = [c.Text(f"{caption.kind} {caption.number}. ", frozenset({"strong"}))] if caption.number else []
        return self._inlines([*label, *caption.content])

    def _table(self, table: c.Table) -> str:
        layout = table.layout
        headers = [self._cells(row) for row in table.rows if row.style == "header"]
        rows = [f"header-rows({', '.join(headers)})"] if headers else []
        closing = len(table.rows) if table.is_short or layout.has_tall_row else max(table.closing, len(headers))
        for row, following in zip_longest(table.rows[:closing], table.rows[1:closing]):
            if row.style == "group":
                # Typst 0.15 panics if a group with no rows is a header.
                function = "group-row" if following and following.style != "group" else "group-cell"
                rows.append(f"{function}({len(table.aligns)}, {self._inlines(row.cells[0])})")
            elif row.style != "header":
                rows.append(self._cells(row))
        last = [
            f"group-cell({len(table.aligns)}, {self._inlines(row.cells[0])})"
            if row.style == "group"
            else self._cells(row)
            for row in table.rows[closing:]
        ]
        if last:
            rows.append(f"closing-rows({', '.join(last)})")
        settings = {
            "caption": self._caption(table.caption),
            "note": string(table.note),
            "widths": array(map(points, layout.widths)),
            "aligns": array(table.aligns),
            "size": points(layout.font_size),
            "padding": points(layout.padding),
            "short": boolean(table.is_short),
            "split-rows": boolean(layout.has_tall_row),
        }
        named = ", ".join(f"{name}: {value}" for name, value in settings.items())
        return f"paper-table(({named}),\n" + ",\n".join(rows) + ")"

    def _cells(self, row: c.Row) -> str:
        cells = map(self._inlines, row.cells)
        return ", ".join(cells if row.style == "plain" else (f"bold-cell({cell})" for cell in cells))

    def _inlines(self, content: list[c.Inline]) -> str:
        return " + ".join(map(self._inline, content)) or '""'

    def _inline(self, inline: c.Inline) -> str:
        match inline:
            case c.Text():
                return _text(inline)
            case c.Math():
                return f"inline-math({_math(inline)})"
            case c.Footnote():
                # As a paragraph of its own, the first would start below the footnote's number.
                first, rest = c.split_first_paragraph(inline.blocks)
                mark = f"[#metadata(none)#label({string(first.anchor)})] + " if first.anchor else ""
                return f"footnote({mark}{self._inlines(first.content)} + {self._blocks(rest)})"
            case c.Link():
                text = self._inlines(inline.content)
                if inline.external:
                    return f"link({string(inline.target)}, {text})"
                anchor = self._document.anchors.get(inline.target)
                return f"link(label({string(anchor)}), {text})" if anchor else text


def _text(run: c.Text) -> str:
    styles = [function for style, function in _STYLES.items() if style in run.styles]
    pieces = _LONG_WORDS.split(run.text) if len(run.text) > LONG_WORD else [run.text]
    innermost = styles.pop(0) if "code" in run.styles else ""
    code = " + ".join(
        f"long-word({string(piece)}, {innermost or 'text'})" if number % 2 else f"{innermost}({string(piece)})"
        for number, piece in enumerate(pieces)
    )
    for function in styles:
        code = f"{function}({code})"
    return code


def _math(math: c.Math) -> str:
    return f"${typst_math(math.formula)}$, {string(math.tex)}"
