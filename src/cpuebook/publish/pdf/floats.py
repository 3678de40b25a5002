"""Where each figure goes, so that text and tables fill the gap before one that does not fit its page."""

from dataclasses import dataclass, field
from itertools import takewhile
from typing import Literal

from cpuebook.publish.printed import content as c

_CHARACTERS_PER_LINE = 110
_LINE_HEIGHT = 13.0
# A figure lower than this leaves only a small gap if it keeps its place.
_LOW = 0.3 * c.TEXT_HEIGHT
# To wait for a figure taller than this could leave a page nearly empty.
_TALL = 0.6 * c.TEXT_HEIGHT


@dataclass
class FloatPlan:
    """By the positions of blocks. A figure with no placement keeps its place."""

    placements: dict[int, Literal["auto", "bottom"]] = field(default_factory=dict)
    # The blocks that wait until every earlier figure is placed.
    barriers: set[int] = field(default_factory=set)


def plan_floats(blocks: list[c.Block]) -> FloatPlan:
    plan = FloatPlan()
    height = 0.0  # Since the section's heading.
    waiting: list[float] = []  # The heights of the floats that may not have found room yet.
    filler = 0.0  # The height of all that has followed the last of them.
    for position, block in enumerate(blocks):
        own = _least_height(block)
        can_wait = max(waiting, default=0) < _TALL
        if isinstance(block, c.Heading) and _opens_section(block):
            height = 0.0
            if can_wait or block.new_page or _has_figure_first(blocks, position):
                plan.barriers.add(position)
        elif isinstance(block, c.Figure) and block.caption:
            # "auto" lifts a figure whose middle is in the upper half of the page, even over its heading.
            is_clear = height + own / 2 > c.TEXT_HEIGHT / 2
            stays = not waiting and own < (_LOW if is_clear else _TALL)
            if stays or _has_figure_first(blocks, position - 1) or (can_wait and _closes(blocks, position)):
                plan.barriers.add(position)
            else:
                plan.placements[position] = "auto" if is_clear else "bottom"
                waiting.append(own)
        filler = 0.0 if position in plan.placements else filler + own
        # Each page takes at least one float, and the rest of it is filled.
        all_placed = filler > max(waiting, default=0) + sum(c.TEXT_HEIGHT - each for each in waiting)
        if all_placed or position in plan.barriers:
            waiting = []
        height += own
    return plan


def _opens_section(block: c.Block) -> bool:
    return isinstance(block, c.Heading) and (block.opens_file or block.level <= c.CONTENTS_LEVELS)


def _has_figure_first(blocks: list[c.Block], position: int) -> bool:
    """Whether this is a heading that would stand over nothing if its figure floated away."""
    return [type(block) for block in blocks[position : position + 2]] == [c.Heading, c.Figure]


def _closes(blocks: list[c.Block], position: int) -> bool:
    """Whether the rest of the section is figures of modest height, with nothing to flow around them."""
    rest = takewhile(lambda block: not _opens_section(block), blocks[position:])
    return all(isinstance(block, c.Figure) and _least_height(block) < _TALL for block in rest)


def _least_height(block: c.Block) -> float:
    match block:
        case c.Figure():
            return block.picture.height + 2 * _LINE_HEIGHT
        case c.Table():
            return sum(block.layout.row_heights) + 2 * _LINE_HEIGHT
        case c.Paragraph():
            return (len(c.plain_text(block.content)) // _CHARACTERS_PER_LINE + 1.5) * _LINE_HEIGHT
    return 2 * _LINE_HEIGHT
