"""The type size and column widths at which a table fits the page, for PDF and Word alike."""

import math
import re
from dataclasses import dataclass

from cpuebook.publish.printed.content import TEXT_WIDTH, Inline, Row, TableLayout, Text, plain_text
from cpuebook.publish.printed.fonts import text_width

# A word longer than this, such as a hash or a path, may be broken anywhere.
LONG_WORD = 24

_FONT_SIZES = (9.0, 8.5, 8.0, 7.5, 7.0)
_LAST_RESORT_SIZES = (6.5, 6.0, 5.5, 5.0)
# The rest are in ems.
_PADDING = 0.42
_BROKEN_WORD_WIDTH = 8.0
_READABLE_WIDTH = 9.0
_MOST_SPARE_WIDTH = 5.0
_LINE_HEIGHT = 1.15
_ROW_PADDING = 0.3
# For italics, kerning and Word's font.
_SLACK = 1.03

_NUMBER = re.compile(r"[-−+<>≤≥±~(\[ ]*\d[-−–+\d.,eE%×)\] ]*")


@dataclass(frozen=True)
class _Extent:
    """The width of a cell on one line, and that of its widest part that cannot wrap."""

    full: float
    least: float


def lay_out(rows: list[Row], count: int) -> TableLayout | None:
    """None if the table cannot fit at any legible size."""
    extents = [[_extent(cell, row.style != "plain") for cell in row.cells] for row in rows]
    cells = [(row.style, line) for row, line in zip(rows, extents, strict=True) if row.style != "group"]
    least = [max((line[n].least for _, line in cells), default=1.0) for n in range(count)]
    full = [max((line[n].full for _, line in cells), default=1.0) for n in range(count)]
    # Headings wrap sooner than the cells under them.
    body = [max([least[n], *(line[n].full for style, line in cells if style != "header")]) for n in range(count)]
    readable = [max(low, min(high, _READABLE_WIDTH)) for low, high in zip(least, body, strict=True)]

    def room(size: float) -> float:
        return TEXT_WIDTH / size - 2 * _PADDING * count

    fitting = [size for size in _FONT_SIZES if sum(readable) <= room(size)]
    fitting += [size for size in (_FONT_SIZES[-1], *_LAST_RESORT_SIZES) if sum(least) <= room(size)]
    if not fitting:
        return None
    size = fitting[0]
    widths = least
    for wanted in (readable, body, full, [width + _MOST_SPARE_WIDTH for width in full]):
        widths = _grown(widths, wanted, room(size))
    heights = [_row_height(line, [sum(widths)] if len(line) < count else widths) * size for line in extents]
    return TableLayout(size, _PADDING * size, [(width + 2 * _PADDING) * size for width in widths], heights)


def _extent(cell: list[Inline], bold: bool) -> _Extent:
    text = plain_text(cell)
    is_styled = any(not isinstance(inline, Text) or inline.styles for inline in cell)
    # Code and equations are wider than the same characters as text.
    scale = _SLACK * (1.25 if is_styled else 1)
    full = max(text_width(text, bold) * scale, 1.0)
    if len(text) <= LONG_WORD and (" " not in text or _NUMBER.fullmatch(text)):
        return _Extent(full, full)
    words = [
        text_width(word, bold) * scale if len(word) <= LONG_WORD else _BROKEN_WORD_WIDTH
        for word in re.split(r"[ \n]", text)
    ]
    return _Extent(full, min(full, max(words)))


def _grown(widths: list[float], wanted: list[float], room: float) -> list[float]:
    """Each width moved towards the one wanted, all by the same share, as far as there is room."""
    shortfalls = [max(0.0, goal - width) for width, goal in zip(widths, wanted, strict=True)]
    share = min(1.0, max(0.0, room - sum(widths)) / sum(shortfalls)) if any(shortfalls) else 0.0
    return [width + share * shortfall for width, shortfall in zip(widths, shortfalls, strict=True)]


def _row_height(cells: list[_Extent], widths: list[float]) -> float:
    lines = max(math.ceil(cell.full / width - 1e-6) for cell, width in zip(cells, widths, strict=True))
    return lines * _LINE_HEIGHT + _ROW_PADDING
