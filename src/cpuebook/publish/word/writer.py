"""The body of the Word file, and the footnotes, lists and links that it refers to."""

from dataclasses import dataclass, replace
from itertools import count

from cpuebook.publish.printed import content as c
from cpuebook.publish.printed.heights import Metrics, Slice, Type, slices
from cpuebook.publish.printed.paging import Position, arrange
from cpuebook.publish.word import markup as w
from cpuebook.publish.word.equations import office_math
from cpuebook.publish.word.tables import data_table, for_any_font, numbered_equation

# As styles.xml sets them, in Times New Roman.
METRICS = Metrics(
    body=Type(10.5, 0, 7),
    headings=(Type(15, 18, 6, bold=True), Type(12.5, 13, 6, bold=True), Type(10.5, 13, 6, bold=True)),
    caption=Type(9.5),
    note=Type(8.5, 3),
    code=Type(9, 0, 7),
    line=1.15,
    leading=0,
    small_leading=0,
    row_padding=(0, 2),
    around_exhibit=(10, 12),
    caption_gap=5,
    squeeze=1,
)
_CONTENTS_PAGE = 2
# In the order that the schema gives them.
_RUN_PROPERTIES: dict[c.Style, str] = {
    "code": '<w:rFonts w:ascii="Consolas" w:hAnsi="Consolas"/>',
    "strong": "<w:b/>",
    "emphasis": "<w:i/>",
}
_PARAGRAPH_STYLES = {"label": "Label", "reference": "Bibliography"}
_INDENT = 24.0
_EMUS_PER_POINT = 12700
_DEEPEST_HEADING = 6
_NO_MARGINS = 'distT="0" distB="0" distL="0" distR="0"'


@dataclass(frozen=True)
class _Setting:
    """Where a block stands: the style of its ordinary paragraphs, and their indent in points."""

    style: str = "BodyText"
    indent: float = 0

    @property
    def indentation(self) -> str:
        return f'<w:ind w:left="{w.twips(self.indent)}"/>' if self.indent else ""


class WordWriter:
    def __init__(self, document: c.Document) -> None:
        self._document = document
        self._ids = count(1)
        self.footnotes: list[str] = []
        self.addresses: dict[str, str] = {}
        # The first number of each list, or None for one with bullets.
        self.list_starts: list[int | None] = []

    def body(self) -> str:
        blocks = [for_any_font(block) if isinstance(block, c.Table) else block for block in self._document.blocks]
        headings = [
            block for block in blocks if isinstance(block, c.Heading) and block.level <= self._document.contents_levels
        ]
        pages = arrange(blocks, METRICS, _last_page_of_contents(headings, self._document.guide) + 1)
        return self._cover() + self._contents(headings, pages.heading_pages) + self._blocks(pages.blocks, _Setting())

    def _cover(self) -> str:
        front = self._document.front
        lines = [("CoverNumber", front.document), ("CoverText", front.workshop), ("Title", front.title)]
        for author in front.authors:
            lines += [
                ("Author", author.name),
                ("Affiliation", author.affiliation),
                ("Affiliation", author.email),
            ]
        lines += [("Date", front.date), ("Notice", front.notice)]
        return "".join(w.paragraph(style, w.run(text)) for style, text in lines if text)

    def _contents(self, headings: list[c.Heading], pages: dict[str, int]) -> str:
        """The page numbers are fields that hold what was foreseen, until Word prints or updates them."""
        paragraphs = [w.paragraph("TOCHeading", w.run("Contents"))]
        for heading in headings:
            start = (
                w.field_start(rf'TOC \o "1-{self._document.contents_levels}" \h \z') if heading is headings[0] else ""
            )
            page = w.field_start(rf"PAGEREF {heading.anchor} \h") + w.run(str(pages[heading.anchor])) + w.FIELD_END
            link = w.internal_link(heading.anchor, w.run(heading.prefix) + self._runs(heading.content) + w.TAB + page)
            end = w.FIELD_END if heading is headings[-1] else ""
            paragraphs.append(w.paragraph(f"TOC{heading.level}", start + link + end))
        if self._document.guide:
            paragraphs.append(w.paragraph("ContentsNote", w.run(self._document.guide)))
        return "".join(paragraphs)

    def _blocks(self, blocks: list[c.Block], setting: _Setting) -> str:
        # Word would join two tables that touch.
        xml = "".join(self._block(block, setting) for block in blocks)
        return xml.replace("</w:tbl><w:tbl>", f"</w:tbl>{w.paragraph('TableGap', '')}<w:tbl>")

    def _block(self, block: c.Block, setting: _Setting) -> str:
        match block:
            case c.Heading():
                runs = self._marked(block.anchor, w.run(block.prefix) + self._runs(block.content))
                style = f"Heading{min(block.level, _DEEPEST_HEADING)}"
                return w.paragraph(style, runs, w.NEW_PAGE if block is self._document.blocks[0] else "")
            case c.Paragraph(role="label") if setting.style == "Admonition":
                runs = self._marked(block.anchor, self._runs(block.content, frozenset({"strong"})))
                return w.paragraph(setting.style, runs, w.KEEP_WITH_NEXT + setting.indentation)
            case c.Paragraph():
                runs = self._marked(block.anchor, self._runs(block.content))
                return w.paragraph(_PARAGRAPH_STYLES.get(block.role, setting.style), runs, setting.indentation)
            case c.Code():
                return w.paragraph("SourceCode", w.run(block.text), setting.indentation)
            case c.Listing():
                return self._list(block, setting)
            case c.Inset():
                style = "Admonition" if block.ruled else setting.style
                return self._blocks(block.blocks, _Setting(style, setting.indent + _INDENT))
            case c.Rule():
                return w.paragraph("Rule", "")
            case c.Equation():
                math = f"<m:oMathPara>{office_math(block.math.formula)}</m:oMathPara>"
                if not block.number:
                    return w.paragraph("Equation", self._marked(block.anchor, math))
                number = w.run("(") + _sequence("Equation", block.number) + w.run(")")
                return numbered_equation(w.paragraph("Equation", math), self._marked(block.anchor, number))
            case c.Figure():
                drawing = self._marked(block.anchor, self._drawing(block.picture))
                if block.caption is None:
                    return w.paragraph("Figure", drawing)
                caption = w.paragraph("Caption", self._caption(block.caption))
                return w.paragraph("Figure", drawing, w.KEEP_WITH_NEXT) + caption
            case c.Table():
                caption = self._marked(block.anchor, self._caption(block.caption) if block.caption else "")
                above = w.paragraph("TableCaption", caption) if caption else ""
                below = w.paragraph("TableNote" if block.note else "TableGap", w.run(block.note))
                return above + data_table(block, self._runs) + below

    def _list(self, listing: c.Listing, setting: _Setting) -> str:
        self.list_starts.append(listing.start)
        inner = replace(setting, indent=setting.indent + _INDENT)
        marker = (
            f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{len(self.list_starts)}"/></w:numPr>'
            f'<w:ind w:left="{w.twips(inner.indent)}" w:hanging="{w.twips(0.75 * _INDENT)}"/>'
        )
        style = "ListParagraph" if setting.style == "BodyText" else setting.style
        items = []
        for blocks in listing.items:
            first, rest = c.split_first_paragraph(blocks)
            items.append(w.paragraph(style, self._marked(first.anchor, self._runs(first.content)), marker))
            items.append(self._blocks(rest, inner))
        return "".join(items)

    def _caption(self, caption: c.Caption) -> str:
        if not caption.number:
            return self._runs(caption.content)
        bold = _RUN_PROPERTIES["strong"]
        label = w.run(f"{caption.kind} ", bold) + _sequence(caption.kind, caption.number, bold)
        return label + w.run(". ", bold) + self._runs(caption.content)

    def _marked(self, anchor: str, runs: str) -> str:
        if not anchor:
            return runs
        number = next(self._ids)
        return f'<w:bookmarkStart w:id="{number}" w:name="{anchor}"/>{runs}<w:bookmarkEnd w:id="{number}"/>'

    def _drawing(self, picture: c.Picture) -> str:
        size = f'cx="{round(picture.width * _EMUS_PER_POINT)}" cy="{round(picture.height * _EMUS_PER_POINT)}"'
        identity = f'id="{next(self._ids)}" name="Picture {picture.file.stem}" descr="{w.xml_text(picture.alt)}"'
        return (
            f"<w:r><w:drawing><wp:inline {_NO_MARGINS}><wp:extent {size}/>"
            f"<wp:docPr {identity}/><a:graphic>"
            '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {identity}/><pic:cNvPicPr/></pic:nvPicPr><pic:blipFill>"
            f'<a:blip r:embed="picture{picture.file.stem}"/><a:stretch><a:fillRect/></a:stretch>'
            f'</pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )

    def _runs(
        self,
        content: list[c.Inline],
        styles: frozenset[c.Style] = frozenset(),
        size: float = 0,
        base: str = "",
    ) -> str:
        runs = []
        for inline in content:
            match inline:
                case c.Text():
                    runs.append(w.run(inline.text, base + _run_properties(inline.styles | styles, size)))
                case c.Math():
                    runs.append(office_math(inline.formula))
                case c.Footnote():
                    runs.append(self._footnote(inline))
                case c.Link(external=True):
                    name = self.addresses.setdefault(inline.target, f"link{len(self.addresses) + 1}")
                    text = self._runs(inline.content, styles, size, '<w:rStyle w:val="Hyperlink"/>')
                    runs.append(f'<w:hyperlink r:id="{name}">{text}</w:hyperlink>')
                case c.Link():
                    text = self._runs(inline.content, styles, size)
                    anchor = self._document.anchors.get(inline.target)
                    runs.append(w.internal_link(anchor, text) if anchor else text)
        return "".join(runs)

    def _footnote(self, footnote: c.Footnote) -> str:
        raised = '<w:rPr><w:rStyle w:val="FootnoteReference"/></w:rPr>'
        first, rest = c.split_first_paragraph(footnote.blocks)
        runs = f"<w:r>{raised}<w:footnoteRef/></w:r>{w.run(' ')}{self._runs(first.content)}"
        text = w.paragraph("FootnoteText", self._marked(first.anchor, runs))
        self.footnotes.append(text + self._blocks(rest, _Setting("FootnoteText")))
        return f'<w:r>{raised}<w:footnoteReference w:id="{len(self.footnotes)}"/></w:r>'


def _last_page_of_contents(headings: list[c.Heading], guide: str) -> int:
    parts = [Slice(1.15 * 15, below=6)]
    for heading in headings:
        entry = c.Paragraph([c.Text(heading.prefix), *heading.content])
        type_ = Type(10.5, 6 if heading.level == 1 else 2)
        parts += slices(entry, replace(METRICS, body=type_), c.TEXT_WIDTH - _INDENT * heading.level)
    if guide:
        parts.append(Slice(1.15 * 9.5, above=18))
    return Position(_CONTENTS_PAGE).after(parts).page


def _run_properties(styles: frozenset[c.Style], size: float) -> str:
    properties = "".join(xml for style, xml in _RUN_PROPERTIES.items() if style in styles)
    if size:
        properties += f'<w:sz w:val="{round(2 * size)}"/>'
    if scripts := sorted(styles & {"subscript", "superscript"}):
        properties += f'<w:vertAlign w:val="{scripts[0]}"/>'
    return properties


def _sequence(kind: str, number: str, properties: str = "") -> str:
    """A caption field, pinned so that updating it keeps the number that the text and the PDF use."""
    return w.field_start(rf"SEQ {kind} \r {number}", properties) + w.run(number, properties) + w.FIELD_END
