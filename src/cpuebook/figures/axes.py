"""Axes that look like Matplotlib's own and cost less.

Matplotlib makes five artists for every tick and measures each label three times, which is half of a figure's time.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, Tick, XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.ticker import FixedFormatter, FixedLocator


class _QuickAxis(Axis):
    """Draws every tick with the artists of the first. Whatever is unusual is left to Matplotlib."""

    axis_name: str
    _has_fixed_label = False

    def reset_ticks(self) -> None:
        super().reset_ticks()
        self.minorTicks = []

    def set_label_coords(self, *args: Any, **kwargs: Any) -> None:
        super().set_label_coords(*args, **kwargs)
        self._has_fixed_label = True

    def set_ticks(self, ticks: Any, labels: Any = None, *, minor: bool = False, **style: Any) -> list[Tick]:
        if minor or labels is None or not len(ticks) or len(ticks) != len(labels):
            return super().set_ticks(ticks, labels, minor=minor, **style)
        self.set_view_interval(min(ticks), max(ticks))
        self.set_major_locator(FixedLocator(ticks))
        self.set_major_formatter(FixedFormatter(labels))
        for tick in self.majorTicks:
            tick.label1.set(**style)
        return self.majorTicks

    def _is_usual(self) -> bool:
        first = self.majorTicks[0]
        extras = (first.gridline, first.tick2line, first.label2)
        return (
            self.get_visible()
            and self.get_scale() == "linear"
            and (self._has_fixed_label or self.get_label_position() == "bottom")
            and not any(artist.get_visible() for artist in extras)
            and not len(self.get_minorticklocs())
        )

    def draw(self, renderer: RendererBase) -> None:
        places = np.asarray(self.get_majorticklocs())
        texts = self.get_major_formatter().format_ticks(list(places))
        if not self._is_usual() or self.get_major_formatter().get_offset():
            super().draw(renderer)
            return
        low, high = sorted(self.get_view_interval())
        margin = 1e-10 * (high - low)
        shown = np.flatnonzero((places >= low - margin) & (places <= high + margin))
        is_x, ticks = self.axis_name == "x", self.majorTicks
        marks, across = ticks[0].tick1line, np.zeros(len(shown))
        marks.set_data((places[shown], across) if is_x else (across, places[shown]))
        marks.draw(renderer)
        marks.set_data([0], [0])
        places_label = not self._has_fixed_label and self.label.get_text()
        bottom = self.axes.bbox.y0
        for number in shown.tolist():
            label = ticks[min(number, len(ticks) - 1)].label1
            label.set_text(texts[number])
            (label.set_x if is_x else label.set_y)(places[number])
            label.draw(renderer)
            if places_label and label.get_visible() and texts[number]:
                bottom = min(bottom, label.get_window_extent(renderer).y0)
        if places_label:
            self.label.set_y(bottom - renderer.points_to_pixels(self.labelpad))
        self.label.draw(renderer)
        self.stale = False


class _QuickXAxis(_QuickAxis, XAxis):
    pass


class _QuickYAxis(_QuickAxis, YAxis):
    pass


class QuickAxes(Axes):
    def _init_axis(self) -> None:
        """As Matplotlib's guide to custom projections overrides it."""
        self.xaxis, self.yaxis = _QuickXAxis(self, clear=False), _QuickYAxis(self, clear=False)
        for side, axis in (("bottom", self.xaxis), ("top", self.xaxis), ("left", self.yaxis), ("right", self.yaxis)):
            self.spines[side].register_axis(axis)
