"""How tall each block will be, foreseen from the widths of its words. Lengths are in points."""

import re
from dataclasses import dataclass, replace

from cpuebook.publish.printed import content as c
from cpuebook.publish.printed.fonts import count_lines

_INDENT = 24.0
_CODE_ADVANCE = 0.6
_NOTE_LINE = 11.0


@dataclass(frozen=True)
class Type:
    size: float
    above: float = 0
    below: float = 0
    bold: bool = False


@dataclass(frozen=True)
class Metrics:
    """A format's type and spacing, as its template sets them."""

    body: Type
    headings: tuple[Type, ...]
    """The last serves for all deeper levels."""
    caption: Type
    note: Type
    code: Type
    line: float
    """The height of a line, in ems, without the leading that follows all but the last."""
    leading: float
    small_leading: float
    """In captions and tables."""
    row_padding: tuple[float, float]
    """In ems, and further points."""
    around_exhibit: tuple[float, float]
    caption_gap: float
    squeeze: float
    """How much wider than the page a line may be before its spaces shrink."""


@dataclass(frozen=True)
class Slice:
    """A part of a block that cannot be divided between pages."""

    height: float
    above: float = 0
    below: float = 0
    repeated: float = 0
    """The header that precedes it if it opens a page."""


def slices(block: c.Block, metrics: Metrics, width: float = c.TEXT_WIDTH) -> list[Slice]:
    body = metrics.body
    match block:
        case c.Heading():
            type_ = metrics.headings[min(block.level, len(metrics.headings)) - 1]
            height = _height([c.Text(block.prefix), *block.content], type_, metrics, metrics.leading)
            return [Slice(height, type_.above, type_.below)]
        case c.Paragraph():
            room = width - _INDENT * 0.7 if block.role == "reference" else width * metrics.squeeze
            lines = _lines(count_lines(_as_printed(block.content), room / body.size), body, metrics)
            notes = [inline.blocks for inline in block.content if isinstance(inline, c.Footnote)]
            footnotes = sum(part.height for blocks in notes for own in blocks for part in slices(own, metrics))
            return [replace(lines[0], height=lines[0].height + footnotes + _NOTE_LINE * len(notes)), *lines[1:]]
        case c.Code():
            columns = int(width / (_CODE_ADVANCE * metrics.code.size))
            return _lines(sum(1 + len(line) // columns for line in block.text.split("\n")), metrics.code, metrics)
        case c.Listing():
            tight = replace(metrics, body=replace(body, above=0, below=0.7 * body.below))
            return [part for item in block.items for own in item for part in slices(own, tight, width - _INDENT)]
        case c.Inset():
            return [part for own in block.blocks for part in slices(own, metrics, width - _INDENT)]
        case c.Rule():
            return [Slice(2, body.above, body.below)]
        case c.Equation():
            rows = block.math.tex.split("\\\\")
            ems = sum(2.5 if re.search(r"\\(d?frac|sum|int|prod|binom)", row) else 1.3 for row in rows)
            return [Slice(ems * body.size, body.above, body.below)]
        case c.Figure():
            return [Slice(block.picture.height + _caption_height(block.caption, metrics), *metrics.around_exhibit)]
        case c.Table():
            return _table(block, metrics)


def _as_printed(content: list[c.Inline]) -> str:
    """An equation is about as wide as its TeX without the commands."""
    return "".join(
        re.sub(r"\\[a-zA-Z]+|[{}_^]", "", inline.tex) if isinstance(inline, c.Math) else c.plain_text([inline])
        for inline in content
    )


def _stack(lines: int, size: float, metrics: Metrics, leading: float) -> float:
    return (lines * metrics.line + (lines - 1) * leading) * size


def _height(content: list[c.Inline], type_: Type, metrics: Metrics, leading: float) -> float:
    lines = count_lines(_as_printed(content), c.TEXT_WIDTH * metrics.squeeze / type_.size, type_.bold)
    return _stack(lines, type_.size, metrics, leading)


def _lines(count: int, type_: Type, metrics: Metrics) -> list[Slice]:
    """A page never ends with a paragraph's first line, nor opens with its last."""
    groups = [count] if count < 4 else [2, *[1] * (count - 4), 2]
    parts = [Slice(_stack(n, type_.size, metrics, metrics.leading), metrics.leading * type_.size) for n in groups]
    parts[0] = replace(parts[0], above=type_.above)
    parts[-1] = replace(parts[-1], below=type_.below)
    return parts


def _caption_height(caption: c.Caption | None, metrics: Metrics) -> float:
    if caption is None:
        return 0
    content = [c.Text(f"{caption.kind} {caption.number}. " if caption.number else ""), *caption.content]
    return _height(content, metrics.caption, metrics, metrics.small_leading) + metrics.caption_gap


def _table(table: c.Table, metrics: Metrics) -> list[Slice]:
    size, (ems, points) = table.layout.font_size, metrics.row_padding
    rows = [_stack(n, size, metrics, metrics.small_leading) + ems * size + points for n in table.layout.row_lines]
    header = sum(height for height, row in zip(rows, table.rows, strict=True) if row.style == "header")
    heights = [_caption_height(table.caption, metrics)]
    for number, height in enumerate(rows):
        if table.may_break_before(number):
            heights.append(0)
        heights[-1] += height
    if table.note:
        heights[-1] += metrics.note.above + _height([c.Text(table.note)], metrics.note, metrics, metrics.small_leading)
    parts = [Slice(height, repeated=header) for height in heights]
    parts[0] = Slice(heights[0], metrics.around_exhibit[0])
    parts[-1] = replace(parts[-1], below=metrics.around_exhibit[1])
    return parts
