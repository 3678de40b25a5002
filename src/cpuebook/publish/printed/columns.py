"""The type size and column widths at which a table fits the page."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cpuebook.publish.printed.content import TEXT_WIDTH, Inline, Row, TableLayout, Text, plain_text
from cpuebook.publish.printed.fonts import count_lines, text_width

# A word longer than this, such as a hash or a path, may be broken anywhere.
LONG_WORD = 24

_FONT_SIZES = (9.0, 8.5, 8.0, 7.5, 7.0)
_COMFORTABLE_SIZE = 7.5
_LAST_RESORT_SIZES = (6.5, 6.0, 5.5, 5.0)
# The rest are in ems.
_PADDING = 0.42
_TIGHT_PADDING = 0.25
_BROKEN_WORD_WIDTH = 8.0
_READABLE_WIDTH = 9.0
_MOST_SPARE_WIDTH = 5.0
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
    return _lay_out(rows, count, _PADDING, _LAST_RESORT_SIZES, lambda word: False)


def lay_out_for_any_font(rows: list[Row], count: int) -> TableLayout | None:
    """Word breaks whatever is too wide for its cell, so leave room for a wider font: for numbers at the least."""
    for_all = _lay_out(rows, count, _TIGHT_PADDING, (), lambda word: True)
    if for_all and for_all.font_size >= _COMFORTABLE_SIZE:
        return for_all
    return _lay_out(rows, count, _TIGHT_PADDING, _LAST_RESORT_SIZES, lambda word: any(map(str.isdigit, word)))


def _lay_out(
    rows: list[Row], count: int, padding: float, last_resorts: Sequence[float], needs_room: Callable[[str], bool]
) -> TableLayout | None:
    extents = [[_extent(cell, row.style != "plain", needs_room) for cell in row.cells] for row in rows]
    cells = [(row.style, line) for row, line in zip(rows, extents, strict=True) if row.style != "group"]
    least = [max((line[n].least for _, line in cells), default=1.0) for n in range(count)]
    full = [max((line[n].full for _, line in cells), default=1.0) for n in range(count)]
    # Headings wrap sooner than the cells under them.
    body = [max([least[n], *(line[n].full for style, line in cells if style != "header")]) for n in range(count)]
    readable = [max(low, min(high, _READABLE_WIDTH)) for low, high in zip(least, body, strict=True)]

    def room(size: float) -> float:
        return TEXT_WIDTH / size - 2 * padding * count

    fitting = [size for size in _FONT_SIZES if sum(readable) <= room(size)]
    fitting += [size for size in (_FONT_SIZES[-1], *last_resorts) if sum(least) <= room(size)]
    if not fitting:
        return None
    size = fitting[0]
    widths = least
    for wanted in (readable, body, full, [width + _MOST_SPARE_WIDTH for width in full]):
        widths = _grown(widths, wanted, room(size))
    lines = [_row_lines(row, line, widths) for row, line in zip(rows, extents, strict=True)]
    return TableLayout(size, padding * size, [(width + 2 * padding) * size for width in widths], lines)


def _extent(cell: list[Inline], bold: bool, needs_room: Callable[[str], bool]) -> _Extent:
    text = plain_text(cell)
    is_styled = any(not isinstance(inline, Text) or inline.styles for inline in cell)
    # Code and equations are wider than the same characters as text.
    scale = _SLACK * (1.25 if is_styled else 1)

    def unbroken(word: str) -> float:
        return max(text_width(word, bold) * scale, text_width(word, bold, needs_room(word)) * _SLACK, 1.0)

    full = max(text_width(text, bold) * scale, 1.0)
    if len(text) <= LONG_WORD and (" " not in text or _NUMBER.fullmatch(text)):
        return _Extent(unbroken(text), unbroken(text))
    words = re.split(r"[ \n]", text)
    least = max(unbroken(word) if len(word) <= LONG_WORD else min(full, _BROKEN_WORD_WIDTH) for word in words)
    return _Extent(max(full, least), least)


def _grown(widths: list[float], wanted: list[float], room: float) -> list[float]:
    """Each width moved towards the one wanted, all by the same share, as far as there is room."""
    shortfalls = [max(0.0, goal - width) for width, goal in zip(widths, wanted, strict=True)]
    share = min(1.0, max(0.0, room - sum(widths)) / sum(shortfalls)) if any(shortfalls) else 0.0
    return [width + share * shortfall for width, shortfall in zip(widths, shortfalls, strict=True)]


def _row_lines(row: Row, extents: list[_Extent], widths: list[float]) -> int:
    cells = zip(row.cells, extents, [sum(widths)] if row.style == "group" else widths, strict=True)
    wrapped = [(plain_text(cell), width) for cell, extent, width in cells if extent.full > width + 1e-6]
    return max((count_lines(text, width, row.style in ("header", "strong")) for text, width in wrapped), default=1)
