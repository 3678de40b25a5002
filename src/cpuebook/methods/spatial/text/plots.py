"""The likelihood models' figures, the maps, and the index beside that of the same model without fields."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuebook.figures.marks import column, fit_label, plot_limits, plot_series, reference_line, year_axis
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, ORANGE
from cpuebook.methods.likelihood.text import plots as likelihood
from cpuebook.methods.spatial.stored import spatial_of
from cpuebook.methods.spatial.text import charts
from cpuebook.result_types.sets import SetsResult


def plots(result: SetsResult) -> dict[str, Callable[[], Figure]]:
    block, figures = spatial_of(result), likelihood.plots(result)
    if (maps := block["maps"]) and (maps["mesh"] or maps["residuals"]):
        figures["mesh_and_residuals" if maps["mesh"] else "residual_map"] = partial(
            charts.mesh_and_residuals, result, maps
        )
    if maps and (rates := maps["rates"]):
        for page, years in enumerate(charts.year_pages(rates), start=1):
            name = "rate_maps" if page == 1 else f"rate_maps_{page}"
            figures[name] = partial(charts.rate_maps, result, rates, maps["in_degrees"], years)
    if block["without_fields"]:
        figures["without_fields"] = partial(without_fields_plot, result)
    if block["centres"]:
        figures["centre_of_gravity"] = partial(centre_plot, result)
    return figures


def without_fields_plot(result: SetsResult) -> Figure:
    sheet, rows = Sheet(result), [row for row in result["index"] if row["index"]]
    index, upper = column(rows, lambda row: row["scaled_index"]), column(rows, lambda row: row["scaled_upper"])
    other = {row["year"]: row["scaled_index"] for row in spatial_of(result)["without_fields"]}
    (axes,) = sheet.row([1], 1.1)
    handles = [
        plot_series(axes, index, color=BLUE, marker="o", zorder=3),
        plot_limits(axes, column(rows, lambda row: row["scaled_lower"]), upper),
        plot_series(axes, other, color=ORANGE, marker="s", ls="--", mfc="white", linewidth=0.8, zorder=3),
    ]
    highest = max(value or 0 for value in (*index.values(), *other.values()))
    widest = min(max(value or 0 for value in upper.values()), likelihood.HEADROOM * highest)
    axes.set(ylim=(0, 1.05 * max(highest, widest)), ylabel="Index over its mean")
    year_axis(sheet, axes, list(index))
    sheet.legend_above(axes, handles, ["With fields", "Its limits", "Without fields"])
    return sheet.finish()


def centre_plot(result: SetsResult) -> Figure:
    sheet, centres = Sheet(result), spatial_of(result)["centres"]
    sides = {
        "east": {row["year"]: (row["east"], likelihood.Z_95 * row["east_se"]) for row in centres},
        "north": {row["year"]: (row["north"], likelihood.Z_95 * row["north_se"]) for row in centres},
    }
    # One scale for both, so that the larger movement looks it.
    reach = 1.08 * max(abs(value) + margin for side in sides.values() for value, margin in side.values())
    for axes, (name, side) in zip(sheet.row([1, 1], 0.85), sides.items(), strict=True):
        _plot_side(axes, side)
        axes.set_ylim(-reach, reach)
        fit_label(axes, sheet, f"km {name}", reach)
        year_axis(sheet, axes, list(side))
    return sheet.finish()


def _plot_side(axes: Axes, side: dict[int, tuple[float, float]]) -> None:
    lower, middle, upper = ({year: x + sign * margin for year, (x, margin) in side.items()} for sign in (-1, 0, 1))
    plot_limits(axes, lower, upper)
    plot_series(axes, middle, color=BLUE, marker="o", zorder=3)
    reference_line(axes, 0)
