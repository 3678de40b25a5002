"""Which figures may float to the top of a page, so that the text after them fills the gap before."""

from cpuebook.publish.printed import content as c

# No figure drifts past a heading of this level or above.
SECTION_LEVEL = 2

_CHARACTERS_PER_LINE = 110
_LINE_HEIGHT = 13.0


def floating_figures(blocks: list[c.Block]) -> set[int]:
    """The positions of the figures that cannot land above their section's heading or an earlier figure.

    Typst puts a float at the top of the current page if there is room left for it. There is none when
    the figure and all that follows the last fixed point are together taller than a page.
    """
    floating = set()
    height = 0.0
    for position, block in enumerate(blocks):
        if isinstance(block, c.Heading) and block.level <= SECTION_LEVEL:
            height = 0.0
        height += _least_height(block)
        if isinstance(block, c.Figure):
            if height > c.TEXT_HEIGHT and block.caption:
                floating.add(position)
            else:
                height = _least_height(block)
    return floating


def _least_height(block: c.Block) -> float:
    match block:
        case c.Figure():
            return block.picture.height + 2 * _LINE_HEIGHT
        case c.Table():
            return sum(block.layout.row_heights) + 2 * _LINE_HEIGHT
        case c.Paragraph():
            return (len(c.plain_text(block.content)) // _CHARACTERS_PER_LINE + 1.5) * _LINE_HEIGHT
    return 2 * _LINE_HEIGHT
