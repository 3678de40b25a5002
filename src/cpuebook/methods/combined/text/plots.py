"""The combined index with its series, their process errors, and their correlations."""

from collections.abc import Callable
from functools import partial
from statistics import fmean

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from cpuebook.figures.marks import Points, column, level_rows, plot_limits, plot_series, year_axis
from cpuebook.figures.sheet import LINE, Sheet, text_width, wrapped
from cpuebook.figures.style import BLUE, INK, ORANGE, series_style
from cpuebook.methods.combined.text.checks import by_process_error
from cpuebook.model.index import limits
from cpuebook.result_types.combined import CombinedResult, Member

MOST_IN_MATRIX = 8
"""More series than this have their correlations drawn, as a table of them would be too wide."""
MOST_IN_GRID = 18
_HEADROOM = 2


def plots(result: CombinedResult) -> dict[str, Callable[[], Figure]]:
    draw = {"index": index_plot, "process_errors": process_error_plot}
    if len(result["members"]) <= MOST_IN_GRID:
        draw["series"] = series_plot
    if len(result["members"]) > MOST_IN_MATRIX:
        draw["correlations"] = correlation_plot
    return {name: partial(plot, result) for name, plot in draw.items()}


def _rescaled(member: Member) -> dict[int, float]:
    """To the level of the combined index. Its own mean would not do, as the series span different years."""
    scale = fmean(member["index"]) * member["catchability"]
    return {year: value / scale for year, value in zip(member["years"], member["index"], strict=True)}


def _combined(result: CombinedResult) -> Points:
    return column(result["index"], lambda row: row["index"])


def index_plot(result: CombinedResult) -> Figure:
    rows, members, sheet = result["index"], result["members"], Sheet()
    (axes,) = sheet.row([1], 2.2)
    upper = column(rows, lambda row: row["upper"])
    handles: list[Artist] = [
        plot_series(axes, _combined(result), color=INK, marker="o", linewidth=1.8, zorder=4),
        plot_limits(axes, column(rows, lambda row: row["lower"]), upper),
    ]
    for number, member in enumerate(members):
        style = series_style(number) | {"linewidth": 0.5, "markerfacecolor": "none", "markersize": 3.2}
        handles.append(plot_series(axes, _rescaled(member), (), **style, zorder=3))
    highest, top = max(max(_rescaled(member).values()) for member in members), max(filter(None, upper.values()))
    axes.set(ylim=(0, 1.05 * float(np.clip(highest, top, _HEADROOM * top))), ylabel="Index relative to its mean")
    year_axis(sheet, axes, list(upper))
    sheet.legend_above(axes, handles, ["Combined index", "95% limits", *(member["name"] for member in members)])
    return sheet.finish()


def series_plot(result: CombinedResult) -> Figure:
    members, sheet, combined = result["members"], Sheet(), _combined(result)
    for axes, member in zip(sheet.grid(len(members), 2 if len(members) <= 6 else 3, 1.0), members, strict=True):
        values = _rescaled(member)
        lower, upper = zip(*map(partial(limits, z=1.96), values.values(), member["cv"]), strict=True)
        axes.vlines(member["years"], lower, upper, color=ORANGE, linewidth=0.6)
        axes.plot(member["years"], list(values.values()), "s", color=ORANGE, markerfacecolor="white")
        plot_series(axes, combined, color=INK, marker=".", markersize=2)
        highest = max(*values.values(), *filter(None, combined.values()))
        axes.set(ylim=(0, 1.05 * float(np.clip(max(upper), highest, _HEADROOM * highest))), ylabel="Relative index")
        year_axis(sheet, axes, list(combined), label=None)
        sheet.title(axes, member["name"])
    return sheet.finish()


def _room(names: list[str]) -> float:
    return min(max(map(text_width, names)), 2.8)


def process_error_plot(result: CombinedResult) -> Figure:
    members, sheet = by_process_error(result), Sheet()
    names, rows = [member["name"] for member in members], range(len(members))
    height = min(len(members) * LINE * (2.1 if max(map(text_width, names)) > _room(names) else 1.3), 4.2)
    (axes,) = sheet.row([1], height, left=_room(names) + 0.2)
    axes.hlines(rows, [m["process_lower"] for m in members], [m["process_upper"] for m in members], color=BLUE)
    axes.plot([result["process_sd"][member["id"]] for member in members], rows, "o", color=BLUE, markersize=4)
    level_rows(axes, names, height, _room(names))
    axes.set(xlim=(0, None), xlabel="SD of the process error in the log index")
    return sheet.finish()


def correlation_plot(result: CombinedResult) -> Figure:
    members, sheet = result["members"], Sheet()
    numbers = {member["id"]: number for number, member in enumerate(members)}
    names = [f"{number}. {member['name']}" for number, member in enumerate(members, start=1)]
    room, height = min(_room(names), 1.9), min(len(members) * 0.2, 4.2)
    (axes,) = sheet.row([1], height, left=room + 0.2)
    matrix = np.full((len(members) - 1, len(members) - 1), np.nan)
    for pair in result["correlations"]:
        if (r := pair["correlation"]) is not None:
            row, place = numbers[pair["second"]] - 1, numbers[pair["first"]]
            matrix[row, place] = r
            if len(members) <= MOST_IN_GRID:
                text = f"{round(r, 1) + 0:.1f}".replace("-", "−")
                axes.text(place, row, text, ha="center", va="center", fontsize=6)
    edges = np.arange(len(members)) - 0.5
    # The range is wider than that of a correlation, so that the colours stay pale enough for the numbers.
    axes.pcolormesh(edges, edges, matrix, cmap="RdBu", vmin=-1.8, vmax=1.8)
    level_rows(axes, [wrapped(name, room, lines=1) for name in names[1:]], height, room)
    ticks = range(0, len(matrix), -(-len(matrix) // 20))
    axes.set_xticks(ticks, [str(tick + 1) for tick in ticks])
    axes.set_xlabel(wrapped(f"Series, of which 1 is {members[0]['name']}", sheet.width(axes), lines=1))
    return sheet.finish()
