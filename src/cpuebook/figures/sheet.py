"""A figure laid out in rows of panels, in inches.

Matplotlib's layout engines draw everything twice, which would be most of a notebook's time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from textwrap import wrap

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cpuebook.figures.axes import QuickAxes
from cpuebook.figures.names import year_labels
from cpuebook.figures.style import FONT_SIZE, WIDTH
from cpuebook.result_types.index import Estimates

TALLEST = 7.6
LEFT, GAP, RIGHT = 0.62, 0.6, 0.15
LINE = FONT_SIZE * 1.3 / 72
TITLE, AXIS_LABEL, TICK_LABELS = 0.22, 0.16, 0.2


def text_width(text: str) -> float:
    """A generous estimate, in inches."""
    return sum(0.9 if letter.isupper() or letter in "mw<>≥≤" else 0.6 for letter in text) * FONT_SIZE / 72


def wrapped(text: str, inches: float, lines: int = 3) -> str:
    if text_width(text) <= inches:
        return text
    letters = max(int(len(text) * inches / text_width(text)), 4)
    return "\n".join(wrap(text, letters, max_lines=lines, placeholder="…"))


@dataclass
class Row:
    height: float
    above: float
    below: float
    panels: list[tuple[Axes, float, float]] = field(default_factory=list)
    """Each panel with its left edge and width."""


class Sheet:
    def __init__(self, result: Estimates | None = None) -> None:
        """With a result, years are labelled as its data write them."""
        self.year_labels = year_labels(result) if result else {}
        self.figure = Figure(figsize=(WIDTH, TALLEST))
        self._rows: list[Row] = []
        self._places: dict[Axes, tuple[Row, float]] = {}

    def row(
        self,
        shares: Sequence[float],
        height: float,
        used: int | None = None,
        left: float = LEFT,
        right: float = RIGHT,
        gap: float = GAP,
    ) -> list[Axes]:
        """Add a row whose panels divide the width in `shares`, of which only the first `used` are made."""
        row = Row(height, TITLE, TICK_LABELS + AXIS_LABEL)
        room = WIDTH - left - right - gap * (len(shares) - 1)
        for share in shares[:used]:
            width = room * share / sum(shares)
            axes = self.figure.add_axes((left / WIDTH, 0, width / WIDTH, height / TALLEST), axes_class=QuickAxes)
            axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
            axes.xaxis.set_major_locator(MaxNLocator(max(int(width / 0.45), 3), steps=[1, 2, 5, 10]))
            # Fixed label positions spare Matplotlib from measuring every tick label again.
            axes.yaxis.set_label_coords(-0.39 / width, 0.5)
            row.panels.append((axes, left, width))
            self._places[axes] = (row, width)
            left += width + gap
        self._rows.append(row)
        return [axes for axes, _, _ in row.panels]

    def grid(self, count: int, columns: int, height: float, gap: float = GAP) -> list[Axes]:
        return [
            axes
            for start in range(0, count, columns)
            for axes in self.row([1] * columns, height, used=min(columns, count - start), gap=gap)
        ]

    def width(self, axes: Axes) -> float:
        return self._places[axes][1]

    def height(self, axes: Axes) -> float:
        return self._places[axes][0].height

    def make_room(self, axes: Axes, above: float = 0, below: float = 0) -> None:
        row = self._places[axes][0]
        row.above, row.below = max(row.above, above), max(row.below, below)

    def join(self, upper: Axes, lower: Axes) -> None:
        """Two rows that share the lower one's horizontal axis."""
        upper.tick_params(labelbottom=False)
        self._places[upper][0].below = self._places[lower][0].above = 0.07

    def title(self, axes: Axes, text: str, subtitle: str = "") -> None:
        text, subtitle = wrapped(text, (self.width(axes) + 0.15) / 1.15), wrapped(subtitle, self.width(axes) + 0.35, 2)
        below = LINE * len(subtitle.splitlines())
        axes.set_title(text, pad=3 + 72 * below)
        if subtitle:
            axes.annotate(subtitle, (0, 1), (0, 2), xycoords="axes fraction", textcoords="offset points", va="bottom")
        self.make_room(axes, above=TITLE + LINE * text.count("\n") + below)

    def legend_above(self, axes: Axes, handles: Sequence[Artist], labels: Sequence[str]) -> None:
        """For a panel with no title."""
        labels = [wrapped(label, self.width(axes) - 0.4) for label in labels]
        widths = [max(map(text_width, label.splitlines())) + 0.38 for label in labels]
        fits_in_line = sum(widths) <= self.width(axes)
        columns = len(labels) if fits_in_line else max(int(self.width(axes) / max(widths)), 1)
        axes.legend(handles, labels, loc="lower left", bbox_to_anchor=(0, 1.03), ncols=columns)
        lines = -(-len(labels) // columns) + sum(label.count("\n") for label in labels)
        self.make_room(axes, above=0.14 + LINE * 1.05 * lines)

    def legend_beside(self, axes: Axes, handles: Sequence[Artist], labels: Sequence[str], room: float) -> None:
        labels = [wrapped(label, room - 0.45, lines=2 if len(labels) < 6 else 1) for label in labels]
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1.03, 1), labelspacing=0.15)

    def finish(self) -> Figure:
        margins = sum(row.above + row.below for row in self._rows)
        squeeze = max(min((TALLEST - margins) / sum(row.height for row in self._rows), 1), 0.55)
        total = margins + squeeze * sum(row.height for row in self._rows)
        self.figure.set_size_inches(WIDTH, total)
        top = total
        for row in self._rows:
            height = row.height * squeeze
            bottom = top - row.above - height
            for axes, left, width in row.panels:
                axes.set_position((left / WIDTH, bottom / total, width / WIDTH, height / total))
            top = bottom - row.below
        return self.figure
