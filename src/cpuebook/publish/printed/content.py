"""The blocks and runs of text that a printed paper is made of. Lengths are in points."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from cpuebook.publish.front_matter import FrontMatter
from cpuebook.publish.printed.formula import Formula

# US Letter with margins of one inch.
TEXT_WIDTH = 468.0
TEXT_HEIGHT = 648.0
# About what one page of the contents holds.
MOST_CONTENTS_LINES = 32

Style = Literal["emphasis", "strong", "code", "subscript", "superscript"]
Align = Literal["left", "center", "right"]
RowStyle = Literal["header", "plain", "strong", "group"]
ParagraphRole = Literal["body", "label", "reference"]


@dataclass(frozen=True, slots=True)
class Text:
    """A newline in `text` is a line break."""

    text: str
    styles: frozenset[Style] = frozenset()


@dataclass(frozen=True)
class Math:
    tex: str
    formula: Formula


@dataclass(frozen=True)
class Link:
    """`target` is a web address, or else a key of `Document.anchors`."""

    content: list["Inline"]
    target: str
    external: bool = False


@dataclass(frozen=True)
class Footnote:
    blocks: list["Block"]


Inline = Text | Math | Link | Footnote


@dataclass(frozen=True)
class Heading:
    content: list[Inline]
    level: int
    number: str
    anchor: str
    is_title: bool
    """Whether it opens a page of the source."""

    @property
    def prefix(self) -> str:
        return f"{self.number}. " if self.number else ""


@dataclass(frozen=True)
class Paragraph:
    content: list[Inline]
    role: ParagraphRole = "body"
    anchor: str = ""


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Listing:
    """A list with bullets, or one numbered from `start`."""

    items: list[list["Block"]]
    start: int | None


@dataclass(frozen=True)
class Inset:
    """A quotation or a definition, or with a rule beside it, an admonition."""

    blocks: list["Block"]
    ruled: bool = False


@dataclass(frozen=True)
class Rule:
    pass


@dataclass(frozen=True)
class Equation:
    math: Math
    number: str
    anchor: str


@dataclass(frozen=True)
class Caption:
    kind: Literal["Table", "Figure"]
    number: str
    content: list[Inline]


@dataclass(frozen=True)
class Picture:
    file: Path
    width: float
    height: float
    alt: str


@dataclass(frozen=True)
class Figure:
    picture: Picture
    caption: Caption | None
    anchor: str


@dataclass(frozen=True)
class Row:
    """A "group" row has one cell, which spans the table."""

    style: RowStyle
    cells: list[list[Inline]]


@dataclass(frozen=True)
class TableLayout:
    font_size: float
    padding: float
    widths: list[float]
    row_lines: list[int]

    @property
    def row_heights(self) -> list[float]:
        return [(1.15 * lines + 0.3) * self.font_size for lines in self.row_lines]

    @property
    def has_tall_row(self) -> bool:
        return max(self.row_heights) > 0.4 * TEXT_HEIGHT


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    aligns: list[Align]
    layout: TableLayout
    caption: Caption | None
    note: str
    anchor: str

    @cached_property
    def opening(self) -> int:
        """How many rows, the header among them, stay with the caption."""
        headers = sum(row.style == "header" for row in self.rows)
        end = headers + _few(self.layout.row_heights[headers:])
        return end + 1 if self.rows[end - 1].style == "group" else end

    @cached_property
    def closing(self) -> int:
        """The first of the rows that stay together at the end."""
        start = len(self.rows) - _few(self.layout.row_heights[::-1])
        return start - 1 if self.rows[start - 1].style == "group" else start

    @cached_property
    def is_short(self) -> bool:
        """Whether to keep the table on one page, at the price of a gap before it."""
        height = sum(self.layout.row_heights)
        return height < 0.3 * TEXT_HEIGHT or (self.opening > self.closing and height < 0.45 * TEXT_HEIGHT)

    def may_break_before(self, row: int) -> bool:
        return not self.is_short and self.opening <= row <= self.closing and self.rows[row - 1].style != "group"


def _few(heights: list[float]) -> int:
    """Three rows, or fewer tall ones."""
    return next((count for count in (1, 2) if sum(heights[: count + 1]) > 0.2 * TEXT_HEIGHT), min(3, len(heights)))


Block = Heading | Paragraph | Code | Listing | Inset | Rule | Equation | Figure | Table


@dataclass
class Document:
    front: FrontMatter
    # Holds a copy of each picture and font.
    folder: Path
    is_supplement: bool = False
    blocks: list[Block] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    # From "page#id" to the anchor of a block. What is printed elsewhere, or not at all, has no entry.
    anchors: dict[str, str] = field(default_factory=dict)

    @property
    def contents_levels(self) -> int:
        lines = sum(isinstance(block, Heading) and block.level <= 3 for block in self.blocks)
        return 3 if lines <= MOST_CONTENTS_LINES else 2

    @property
    def guide(self) -> str:
        """Under the contents, for a reader who meets a number from the other document."""
        if self.is_supplement:
            return "Whatever is numbered without an S is in the paper, and so is the list of references."
        if self.front.has_supplement:
            return "Sections, tables and figures whose numbers begin with S are in the supplement."
        return ""


def plain_text(content: Iterable[Inline]) -> str:
    pieces = []
    for inline in content:
        match inline:
            case Text():
                pieces.append(inline.text)
            case Math():
                pieces.append(inline.tex)
            case Link():
                pieces.append(plain_text(inline.content))
    return "".join(pieces)


def caption_height(caption: Caption | None) -> float:
    """A generous guess, at 95 characters to a line of 12 points."""
    return 16 + 12 * math.ceil((len(plain_text(caption.content)) + 12) / 95) if caption else 16


def split_first_paragraph(blocks: list[Block]) -> tuple[Paragraph, list[Block]]:
    """A bullet or a footnote's number needs a paragraph to stand in, if only an empty one."""
    if blocks and isinstance(blocks[0], Paragraph):
        return blocks[0], blocks[1:]
    return Paragraph([]), blocks
