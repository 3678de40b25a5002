"""The quick axes, held against Matplotlib's own pixel by pixel."""

import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cpuebook.figures.axes import QuickAxes

CHANGES = {
    "plain": lambda axes: None,
    "levels": lambda axes: axes.set_xticks(range(7), [f"Bay\n{'n' * n}" for n in range(7)], rotation=90),
    "upside down": lambda axes: axes.set(ylim=(30, -2), xticks=[]),
    "no labels": lambda axes: axes.tick_params(labelbottom=False, labelleft=False),
    "one red label": lambda axes: axes.get_xticklabels()[2].set_color("red"),
    "offset": lambda axes: axes.set_ylim(0, 3e12),
    "log": lambda axes: axes.set_yscale("log"),
    "grid": lambda axes: (axes.set_xticks([1, 2], ["a", "b"]), axes.grid()),
    "minor": lambda axes: axes.minorticks_on(),
    "right": lambda axes: axes.yaxis.tick_right(),
}


def pixels(kind, change):
    figure = Figure(figsize=(3, 2.5), dpi=72)
    axes = figure.add_axes((0.2, 0.4, 0.65, 0.5), axes_class=kind)
    axes.plot([0.5, 2, 4.2], [1, 25, 9])
    axes.set_ylabel("Catch")
    axes.yaxis.set_label_coords(-0.2, 0.5)
    change(axes)
    if change not in (CHANGES["no labels"], CHANGES["upside down"]):
        axes.set_xlabel("Year")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())


@pytest.mark.parametrize("name", CHANGES)
def test_quick_axes_draw_the_same_picture(name):
    assert np.array_equal(pixels(QuickAxes, CHANGES[name]), pixels(Axes, CHANGES[name]))
