"""Where each figure goes, so that text and tables fill the gap before one that does not fit its page."""

from dataclasses import dataclass, field
from typing import Literal

from cpuebook.publish.printed import content as c

_CHARACTERS_PER_LINE = 110
_LINE_HEIGHT = 13.0
# A figure lower than this leaves only a small gap if it stays in its place.
_LOW = 0.3 * c.TEXT_HEIGHT
# A section that waited for a figure taller than this could end on a page that is nearly empty.
_TALL = 0.6 * c.TEXT_HEIGHT


@dataclass
class FloatPlan:
    """By the positions of blocks."""

    placements: dict[int, Literal["auto", "bottom"]] = field(default_factory=dict)
    # Headings that wait until every earlier figure is placed.
    barriers: set[int] = field(default_factory=set)


def plan_floats(blocks: list[c.Block]) -> FloatPlan:
    plan = FloatPlan()
    height = 0.0  # Since the section's heading.
    waiting: list[float] = []  # The heights of the floats that may not have found room yet.
    filler = 0.0  # The height of the text and tables since the last of them.
    for position, block in enumerate(blocks):
        own = _least_height(block)
        if isinstance(block, c.Heading) and (block.opens_file or block.level <= c.CONTENTS_LEVELS):
            height = 0.0
            if block.new_page or max(waiting, default=0) < _TALL:
                plan.barriers.add(position)
                waiting = []
        if isinstance(block, c.Figure) and block.caption and (waiting or own > _LOW):
            # "auto" lifts a figure whose middle is in the upper half of the page, even over its heading.
            plan.placements[position] = "auto" if height + own / 2 > c.TEXT_HEIGHT / 2 else "bottom"
            waiting.append(own)
            filler = 0.0
        else:
            filler += own
            # Each page takes at least one float, and the rest of it is filled.
            if filler > sum(c.TEXT_HEIGHT - tall for tall in waiting) + max(waiting, default=0):
                waiting = []
        height += own
    return plan


def _least_height(block: c.Block) -> float:
    match block:
        case c.Figure():
            return block.picture.height + 2 * _LINE_HEIGHT
        case c.Table():
            return sum(block.layout.row_heights) + 2 * _LINE_HEIGHT
        case c.Paragraph():
            return (len(c.plain_text(block.content)) // _CHARACTERS_PER_LINE + 1.5) * _LINE_HEIGHT
    return 2 * _LINE_HEIGHT
