"""The index of one analysis, and several indices together."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cpuebook.figures.marks import (
    Points,
    column,
    mark_changes,
    plot_bars,
    plot_limits,
    plot_series,
    reference_line,
    year_axis,
)
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, GREY, INK, ORANGE, series_style
from cpuebook.result_types.index import IndexRow
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of

# Limits above this multiple of the largest value run off the plot, which they would otherwise flatten.
HEADROOM, OVERVIEW_HEADROOM = 3, 2


def _divided(series: Points, divisor: float) -> Points:
    return {year: None if value is None else value / divisor for year, value in series.items()}


def _largest(*series: Points) -> float:
    return max(value for one in series for value in one.values() if value is not None)


def has_empty_sets(result: SetsResult) -> bool:
    """In a year that shows its proportion positive."""
    return any(row["proportion_positive"] not in (None, 1) for row in result["index"])


def has_limits_off_the_plot(result: SetsResult) -> bool:
    rows = result["index"]
    highest = max(max(row["scaled_index"] or 0, row["scaled_nominal"] or 0) for row in rows)
    return any((row["scaled_upper"] or 0) > 1.05 * HEADROOM * highest for row in rows)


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

    sheet, breaks = Sheet(result), _sampled_without_estimate(rows)
    (top,) = sheet.row([1], 1.55)
    handles: list[Artist] = [
        plot_series(top, index, breaks, color=BLUE, marker="o", zorder=3, clip_on=False),
        plot_limits(top, lower, upper, breaks),
    ]
    labels = ["Index", "Limits"]
    if any(nominal.values()):
        handles.append(plot_series(top, nominal, color=ORANGE, marker="s", ls="--", mfc="white", linewidth=0.8))
        labels.append("Nominal")
    if crosses := _mark_empty_years(top, rows):
        handles += crosses
        labels.append("No catch")
    if bounds := {year: value for year, value in upper.items() if value and index[year] is None}:
        top.vlines(list(bounds), 0, list(bounds.values()), color=INK, linewidth=0.6)
        handles += top.plot(list(bounds), list(bounds.values()), "v", color=INK, markerfacecolor="white")
        labels.append("Upper limit")
    highest = _largest(index, nominal)
    top.set_ylim(0, 1.05 * min(_largest(upper, nominal), HEADROOM * highest))
    top.set_ylabel(f"CPUE relative to its {scale}")
    year_axis(sheet, top, list(index), label=None)
    if changes := mark_changes(top, result):
        handles.append(changes[0])
        labels.append("Change of survey")
    sheet.legend_above(top, handles, labels)

    if not has_empty_sets(result):
        top.set_xlabel("Year")
        return sheet.finish()
    (bottom,) = sheet.row([1], 0.45)
    shares = column(rows, lambda row: row["proportion_positive"])
    plot_bars(bottom, list(shares), list(shares.values()), "#DDDDDD", GREY)
    bottom.set(ylim=(0, min(1.15 * _largest(shares, {0: 0}), 1) or 1), ylabel="Proportion\npositive")
    bottom.locator_params(axis="y", nbins=2)
    year_axis(sheet, bottom, list(index))
    sheet.join(top, bottom)
    return sheet.finish()


def _sampled_without_estimate(rows: Sequence[IndexRow]) -> list[int]:
    return [row["year"] for row in rows if row["sets"] and row["index"] is None]


def _mark_empty_years(axes: Axes, rows: Sequence[IndexRow]) -> list[Line2D]:
    empty = [row["year"] for row in rows if row["treatment"] == "no_catch"]
    return axes.plot(empty, [0] * len(empty), "x", color=INK, markersize=4, clip_on=False, zorder=4) if empty else []


def is_cut_in_overview(rows: Sequence[IndexRow]) -> bool:
    highest = max(row["scaled_index"] or 0 for row in rows)
    return any((row["scaled_upper"] or 0) > 1.05 * OVERVIEW_HEADROOM * highest for row in rows)


def overview_plot(panels: Sequence[tuple[str, str, Sequence[IndexRow]]]) -> Figure:
    """A small panel for each index, under its species and survey, over the years of all unless it is short."""
    sheet, columns = Sheet(), 3 if len(panels) > 4 else min(len(panels), 2)
    years = [row["year"] for _, _, rows in panels for row in rows]
    for number, axes in enumerate(sheet.grid(len(panels), columns, 0.85 if len(panels) > 2 else 1.1, gap=0.4)):
        species, survey, rows = panels[number]
        index, upper = column(rows, lambda row: row["scaled_index"]), column(rows, lambda row: row["scaled_upper"])
        breaks = _sampled_without_estimate(rows)
        plot_series(axes, index, breaks, color=BLUE, marker=".", markersize=2.5, linewidth=0.9, zorder=3)
        plot_limits(axes, column(rows, lambda row: row["scaled_lower"]), upper, breaks)
        _mark_empty_years(axes, rows)
        reference_line(axes, 1)
        axes.set_ylim(0, 1.05 * min(_largest(upper), OVERVIEW_HEADROOM * _largest(index)))
        axes.set_ylabel("" if number % columns else "Index / mean")
        is_short = len(rows) < (max(years) - min(years)) / 2
        year_axis(sheet, axes, list(index) if is_short else years, "Year" if number >= len(panels) - columns else None)
        sheet.title(axes, species, survey)
    return sheet.finish()


def overlay_plot(
    series: Sequence[tuple[str, Points]],
    label: str,
    limits: tuple[Points, Points] | None,
    height: float = 1.8,
    year_labels: Mapping[str, str] | None = None,
) -> Figure:
    """Named series on one scale. `limits` belong to the first."""
    sheet = Sheet()
    sheet.year_labels = year_labels or {}
    (axes,) = sheet.row([1], height)
    handles: list[Artist] = [
        plot_series(axes, values, **series_style(number), zorder=3 if number else 2.5)
        for number, (_, values) in enumerate(series)
    ]
    labels = [name for name, _ in series]
    highest = _largest(*(values for _, values in series))
    if limits:
        handles.append(plot_limits(axes, *limits))
        labels.append("Limits of A")
        highest = float(np.clip(_largest(limits[1]), highest, HEADROOM * highest))
    axes.set(ylim=(0, 1.05 * highest), ylabel=label)
    year_axis(sheet, axes, [year for _, values in series for year in values])
    sheet.legend_above(axes, handles, labels)
    return sheet.finish()
