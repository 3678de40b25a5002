"""The index of one analysis, and several indices together."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from cpuebook.figures.marks import Points, column, plot_bars, plot_limits, plot_series, year_axis
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, GREY, INK, ORANGE, series_style
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of

# Limits above this multiple of the largest value run off the plot, which they would otherwise flatten.
HEADROOM = 3


def _divided(series: Points, divisor: float) -> Points:
    return {year: None if value is None else value / divisor for year, value in series.items()}


def _largest(*series: Points) -> float:
    return max(value for one in series for value in one.values() if value is not None)


def index_plot(result: SetsResult) -> Figure:
    rows = result["index"]
    scale = analysis_of(result).model.plot_scale
    index, nominal = column(rows, lambda row: row["scaled_index"]), column(rows, lambda row: row["scaled_nominal"])
    index_divisor = nominal_divisor = 1.0
    if scale == "maximum":
        index_divisor = _largest(index)
        nominal_divisor = max(row["scaled_nominal"] or 0 for row in rows if row["index"] is not None) or 1.0
    index, nominal = _divided(index, index_divisor), _divided(nominal, nominal_divisor)
    lower = _divided(column(rows, lambda row: row["scaled_lower"]), index_divisor)
    upper = _divided(column(rows, lambda row: row["scaled_upper"]), index_divisor)

    sheet = Sheet()
    (top,) = sheet.row([1], 1.7, right=0.55)
    handles: list[Artist] = [
        plot_series(top, index, color=BLUE, marker="o", zorder=3),
        plot_limits(top, lower, upper),
        plot_series(top, nominal, color=ORANGE, marker="s", linestyle="--", markerfacecolor="white", linewidth=0.8),
    ]
    labels = ["Standardized", "Limits", "Nominal"]
    if empty := [row["year"] for row in rows if row["treatment"] == "no_catch"]:
        handles += top.plot(empty, [0] * len(empty), "x", color=INK, markersize=5, clip_on=False, zorder=4)
        labels.append("Sets but no catch")
    highest = _largest(index, nominal)
    top.set_ylim(0, 1.05 * min(_largest(upper, nominal), HEADROOM * highest))
    top.set_ylabel(f"CPUE relative to its {scale}")
    year_axis(sheet, top, list(index), label=None)
    sheet.legend_above(top, handles, labels)

    (bottom,) = sheet.row([1], 0.6, right=0.55)
    counts = column(rows, lambda row: row["positive_sets"])
    bars = plot_bars(bottom, list(counts), list(counts.values()), "#DDDDDD", GREY)
    bottom.set_ylabel("Positive sets")
    bottom.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    year_axis(sheet, bottom, list(index))
    right = bottom.twinx()
    line = plot_series(
        right, column(rows, lambda row: row["proportion_positive"]), color=INK, marker="o", clip_on=False
    )
    right.set(ylim=(0, 1.15 * _largest(column(rows, lambda row: row["proportion_positive"]))), ylabel="Proportion")
    right.locator_params(axis="y", nbins=3)
    right.spines["right"].set_visible(True)
    sheet.legend_above(bottom, [bars, line], ["Number of positive sets", "Proportion positive"])
    return sheet.finish()


def overlay_plot(
    series: Sequence[tuple[str, Points]], label: str, limits: tuple[Points, Points] | None, height: float = 1.8
) -> Figure:
    """Named series on one scale. `limits` belong to the first."""
    sheet = Sheet()
    (axes,) = sheet.row([1], height)
    handles: list[Artist] = [
        plot_series(axes, values, **series_style(number), zorder=3 if number else 2.5)
        for number, (_, values) in enumerate(series)
    ]
    labels = [name for name, _ in series]
    highest = _largest(*(values for _, values in series))
    if limits:
        handles.append(plot_limits(axes, *limits))
        labels.append("Limits of the first")
        highest = float(np.clip(_largest(limits[1]), highest, HEADROOM * highest))
    axes.set(ylim=(0, 1.05 * highest), ylabel=label)
    year_axis(sheet, axes, [year for _, values in series for year in values])
    sheet.legend_above(axes, handles, labels)
    return sheet.finish()
