"""Blocks arranged to fill their pages, and the page on which each heading will fall.

Neither Typst nor Word moves or shrinks a figure that does not fit, so that is done here. No page break is forced:
where the foresight errs, the format's own breaks still give a sound page.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from cpuebook.publish.printed import content as c
from cpuebook.publish.printed.heights import Metrics, Slice, slices

# In points: how far the foresight may err before a figure that was to fit does not.
_SLACK = 12.0
# As shares of the page.
_TOLERABLE_GAP, _LARGEST_GAP = 0.15, 0.45
# The scales to which a figure shrinks: freely, rather than pass a heading, and as a last resort.
_SLIGHTLY, _NOTICEABLY, _SMALLEST = 0.85, 0.7, 0.5


@dataclass(frozen=True)
class Position:
    page: int
    used: float = 0
    below: float = 0
    """The space that the last block wants under it."""

    def room_for(self, part: Slice) -> float:
        return c.TEXT_HEIGHT - self.used - (max(self.below, part.above) if self.used else 0)

    def after(self, parts: Iterable[Slice]) -> "Position":
        here = self
        for part in parts:
            if part.height <= here.room_for(part) or not here.used:
                here = Position(here.page, c.TEXT_HEIGHT - here.room_for(part) + part.height, part.below)
            else:
                here = Position(here.page + 1, part.repeated + part.height, part.below)
        return here


@dataclass
class Pages:
    blocks: list[c.Block] = field(default_factory=list)
    heading_pages: dict[str, int] = field(default_factory=dict)
    """By anchor."""


def arrange(blocks: list[c.Block], metrics: Metrics, first_page: int = 1) -> Pages:
    return _Arranger(blocks, metrics, first_page).run()


def _clings(block: c.Block) -> bool:
    """To the block after it."""
    return isinstance(block, c.Heading) or (isinstance(block, c.Paragraph) and block.role == "label")


def _may_float(block: c.Block) -> bool:
    """The text finds a numbered exhibit wherever it is."""
    return isinstance(block, c.Figure | c.Table) and bool(block.caption and block.caption.number)


class _Arranger:
    def __init__(self, blocks: list[c.Block], metrics: Metrics, first_page: int) -> None:
        self._waiting, self._metrics = list(blocks), metrics
        self._position = Position(first_page)

    def run(self) -> Pages:
        pages = Pages()
        while self._waiting:
            self._fill_the_gap()
            end = self._end_of_unit(0)
            unit, parts = self._waiting[:end], self._slices(0, end)
            page = self._position.after(parts[:1]).page
            pages.heading_pages |= {block.anchor: page for block in unit if isinstance(block, c.Heading)}
            pages.blocks += unit
            self._position = self._position.after(parts)
            del self._waiting[:end]
        return pages

    def _end_of_unit(self, start: int) -> int:
        """A unit is a block with the headings over it."""
        end = start
        while end < len(self._waiting) - 1 and _clings(self._waiting[end]):
            end += 1
        return end + 1

    def _slices(self, start: int, end: int) -> list[Slice]:
        """Those of a unit, with its headings joined to the first."""
        *headings, last = (slices(block, self._metrics) for block in self._waiting[start:end])
        first, *rest = last or [Slice(0)]
        for part in reversed([part for heading in headings for part in heading]):
            first = Slice(part.height + max(part.below, first.above) + first.height, part.above, first.below)
        return [first, *rest]

    def _excess(self, start: int, end: int) -> float:
        """By how much a unit's first slice is too tall for this page."""
        first = self._slices(start, end)[0]
        return first.height + _SLACK - self._position.room_for(first)

    def _fill_the_gap(self) -> None:
        last = self._end_of_unit(0) - 1
        if self._excess(0, last + 1) <= 0 or self._shrink(last, _SLIGHTLY):
            return
        gap = 1 - self._position.used / c.TEXT_HEIGHT
        if gap > _TOLERABLE_GAP and self._let_pass(last, with_headings=False):
            return
        if gap > _LARGEST_GAP:
            _ = self._shrink(last, _NOTICEABLY) or self._let_pass(last, True) or self._shrink(last, _SMALLEST)

    def _shrink(self, at: int, smallest: float) -> bool:
        figure = self._waiting[at]
        if not isinstance(figure, c.Figure):
            return False
        picture = figure.picture
        scale = 1 - self._excess(0, at + 1) / picture.height
        if scale >= smallest:
            smaller = replace(picture, width=picture.width * scale, height=picture.height * scale)
            self._waiting[at] = replace(figure, picture=smaller)
        return scale >= smallest

    def _let_pass(self, at: int, with_headings: bool) -> bool:
        """Move the next thing that may pass the exhibit `at`, and that fits, in front of it."""
        waiting, start, passed = self._waiting, at, set()
        # Figures keep their order, and so do tables.
        while start < len(waiting) and _may_float(waiting[start]):
            if start > at and type(waiting[start]) not in passed and self._fits_before(at, start, start + 1):
                break
            passed.add(type(waiting[start]))
            start += 1
        if start in (at, len(waiting)):
            return False
        end = self._end_of_unit(start)
        headings = [block for block in waiting[start:end] if isinstance(block, c.Heading)]
        # An exhibit never lands under the title of another analysis or chapter.
        if headings and (at > 0 or not with_headings or any(heading.is_title for heading in headings)):
            return False
        if type(waiting[end - 1]) in passed or not self._fits_before(at, start, end):
            return False
        while end < len(waiting) and _continues(waiting[end - 1], waiting[end]):
            end += 1
        waiting[at:end] = [*waiting[start:end], *waiting[at:start]]
        return True

    def _fits_before(self, at: int, start: int, end: int) -> bool:
        headings = [part for block in self._waiting[:at] for part in slices(block, self._metrics)]
        return self._excess(start, end) + sum(part.above + part.height for part in headings) <= 0


def _continues(block: c.Block, following: c.Block) -> bool:
    """A sentence may run through an equation or into a list."""
    if isinstance(block, c.Equation):
        return isinstance(following, c.Paragraph | c.Equation)
    return isinstance(block, c.Paragraph) and isinstance(following, c.Equation | c.Listing | c.Code)
