"""Axes and marks that several plots share."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from statistics import median_low
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from cpuebook.figures.names import level_name
from cpuebook.figures.sheet import AXIS_LABEL, LINE, TICK_LABELS, Sheet, text_width, wrapped
from cpuebook.figures.style import BLUE, GREY, INK, PALE_BLUE
from cpuebook.result_types.index import IndexRow
from cpuebook.result_types.sets import Box, SetsResult
from cpuebook.results.naming import analysis_of

Points = Mapping[Any, float | None]
"""Values by year. Years may be text, as they are in JSON."""


def usual_step(years: Sequence[int]) -> int:
    """2 for a biennial survey."""
    return median_low(np.diff(sorted(years)).tolist()) if len(years) > 2 else 1


def with_gaps(series: Points, breaks: Collection[int] = ()) -> tuple[np.ndarray, np.ndarray]:
    """Years and values, with NaN where the line is to break: at `breaks`, and in gaps that are unusual for it."""
    values = {int(year): value for year, value in series.items() if value is not None and not np.isnan(value)}
    step = usual_step(list(values))
    longest = step if step == 1 else step + 1
    gaps = [year + 1 for year, following in pairwise(sorted(values)) if following - year > longest]
    years = sorted({*values, *gaps, *breaks})
    return np.array(years), np.array([values.get(year) for year in years], dtype=float)


def column(rows: Sequence[IndexRow], value: Callable[[IndexRow], float | None]) -> Points:
    return {row["year"]: value(row) for row in rows}


def plot_series(axes: Axes, series: Points, breaks: Collection[int] = (), **style: Any) -> Line2D:
    return axes.plot(*with_gaps(series, breaks), **style)[0]


def plot_limits(axes: Axes, lower: Points, upper: Points, breaks: Collection[int] = ()) -> PolyCollection:
    """A band, made of a bar per year so that a year between two gaps still shows its limits."""
    years, low = with_gaps(lower, breaks)
    tops = {int(year): value for year, value in upper.items()}
    high = np.array([tops.get(year) for year in years.tolist()], dtype=float)
    known = np.isfinite(low)
    alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
    axes.vlines(years[alone], low[alone], high[alone], color=PALE_BLUE, linewidth=4, zorder=1)
    return axes.fill_between(years, low, high, color=PALE_BLUE, linewidth=0)


def year_axis(sheet: Sheet, axes: Axes, years: Sequence[Any], label: str | None = "Year") -> None:
    numbers = [int(year) for year in years]
    axes.set_xlim(min(numbers) - 0.7, max(numbers) + 0.7)
    labels = sheet.year_labels
    ticks = min(max(int(sheet.width(axes) / (max(map(text_width, labels.values()), default=0.24) + 0.12)), 2), 10)
    if labels:
        axes.xaxis.set_major_formatter(lambda year, _: labels.get(f"{year:.0f}", ""))
    axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.set_xlabel(label or "")


def level_axis(sheet: Sheet, axes: Axes, levels: Sequence[str], label: str) -> None:
    """Labels lie flat if they fit and stand upright if not. Only if that fails too are some skipped."""
    room, levels = sheet.width(axes) / len(levels), list(map(level_name, levels))
    if max(map(text_width, levels)) > room - 0.04:
        # A class such as 56.7–57.1 can break after its dash.
        levels = [re.sub(r"(?<=\d)–(?=\S)", "– ", level) for level in levels]
    axes.set_xlim(-0.6, len(levels) - 0.4)
    axes.set_xlabel(wrapped(label, sheet.width(axes) + 0.4, lines=1))
    longest_word = max(text_width(word) for level in levels for word in level.split() or [""])
    if longest_word < room - 0.04 and max(map(text_width, levels)) < 2.2 * room:
        flat = [wrapped(level, room * 0.95, lines=4).replace("– ", "–") for level in levels]
        axes.set_xticks(range(len(levels)), flat)
        depth = TICK_LABELS + LINE * max(text.count("\n") for text in flat)
    else:
        step = ceil(LINE * 0.85 / room)
        upright = [wrapped(level.replace("– ", "–"), 1.2, 2 if room > 2.2 * LINE else 1) for level in levels[::step]]
        axes.set_xticks(range(0, len(levels), step), upright, rotation=90)
        depth = 0.1 + max(text_width(line) for text in upright for line in text.splitlines())
    sheet.make_room(axes, below=depth + AXIS_LABEL)


def plot_boxes(axes: Axes, positions: Sequence[float], boxes: Sequence[Box]) -> None:
    """Median, quartiles, and whiskers at the 5th and 95th percentiles."""
    shown = [(x, box["quantiles"]) for x, box in zip(positions, boxes, strict=True) if box["quantiles"]]
    half = 0.33
    outlines = [[(x - half, q[1]), (x + half, q[1]), (x + half, q[3]), (x - half, q[3])] for x, q in shown]
    whiskers = [[(x, q[0]), (x, q[4])] for x, q in shown]
    medians = [[(x - half, q[2]), (x + half, q[2])] for x, q in shown]
    axes.add_collection(LineCollection(whiskers, colors=BLUE, linewidths=0.6, zorder=1))
    axes.add_collection(PolyCollection(outlines, facecolors=PALE_BLUE, edgecolors=BLUE, linewidths=0.5, zorder=2))
    axes.add_collection(LineCollection(medians, colors=INK, linewidths=1, zorder=3))
    axes.autoscale_view()


def plot_bars(axes: Axes, centres: Any, heights: Any, fill: str = PALE_BLUE, edge: str = BLUE) -> PolyCollection:
    """One artist for all bars, which draws far faster than `Axes.bar`."""
    outlines = [
        [(x - 0.4, 0), (x + 0.4, 0), (x + 0.4, height), (x - 0.4, height)]
        for x, height in zip(centres, heights, strict=True)
        if height
    ]
    bars = PolyCollection(outlines, facecolors=fill, edgecolors=edge, linewidths=0.5)
    bars.sticky_edges.y.append(0)
    axes.add_collection(bars)
    axes.autoscale_view()
    return bars


def plot_bubbles(axes: Axes, x: Any, y: Any, amounts: Any, diameter: float) -> None:
    """Areas in proportion to `amounts`, the largest being `diameter` inches across."""
    x, y, amounts = (np.asarray(values, dtype=float).ravel() for values in (x, y, amounts))
    shown = amounts > 0
    if shown.any():
        sizes = (72 * diameter) ** 2 * amounts[shown] / amounts[shown].max()
        axes.scatter(x[shown], y[shown], sizes, BLUE, alpha=0.7, linewidths=0, rasterized=shown.sum() > 400)


def level_rows(axes: Axes, levels: Sequence[str], height: float, room: float) -> None:
    """Levels down the vertical axis, the first on top."""
    step = ceil(len(levels) * LINE * 0.9 / height)
    lines = 2 if height / len(levels) > 2 * LINE else 1
    axes.set_yticks(range(0, len(levels), step), [wrapped(level_name(level), room, lines) for level in levels[::step]])
    axes.set_ylim(len(levels) - 0.4, -0.6)


def top_down(result: SetsResult, factor: str, levels: Sequence[str]) -> list[str]:
    """The order of levels down an axis: north at the top, and the highest class of a number likewise."""
    analysis = analysis_of(result)
    centres = result["data"].get("area_centres", {}) if factor == analysis.area_factor else {}
    if centres and all(level in centres for level in levels):
        return sorted(levels, key=lambda level: -centres[level][1])
    definition = analysis.factors.get(factor)
    return list(levels[::-1] if definition and (definition.breaks or definition.quantiles) else levels)


def mark_changes(axes: Axes, result: SetsResult) -> list[Line2D]:
    """Dotted lines before the years in which the survey changed."""
    about, (left, right) = analysis_of(result).about, axes.get_xlim()
    years = [year for year in (about.changes if about else ()) if left < year < right]
    return [axes.axvline(year - 0.5, color=INK, linestyle=":", linewidth=0.7) for year in years]


def _in_units_of(size: float, value: float, _position: int) -> str:
    return f"{value / size:g}"


def fit_label(axes: Axes, sheet: Sheet, label: str, largest: float) -> None:
    """Large numbers go by thousands or millions, so that their ticks leave room for the label."""
    for size, name in ((1e9, "billions"), (1e6, "millions"), (1e3, "thousands")):
        if largest >= max(size, 1e4):
            axes.yaxis.set_major_formatter(partial(_in_units_of, size))
            label = f"{label[:-1]}, {name})" if label.endswith(")") else f"{label} ({name})"
            break
    axes.set_ylabel(wrapped(label, sheet.height(axes) + 0.35, lines=2))


def reference_line(axes: Axes, y: float) -> None:
    axes.axhline(y, color=GREY, linewidth=0.6, zorder=0)
