"""A model's index against the stratified mean."""

from collections.abc import Callable
from functools import partial
from statistics import fmean

from matplotlib.figure import Figure

from cpuebook.figures.marks import Points, column, plot_limits, plot_series, year_axis
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, ORANGE
from cpuebook.methods.stratified.stored import beside_of, shared_values
from cpuebook.result_types.index import Estimates


def plots(result: Estimates) -> dict[str, Callable[[], Figure]]:
    """As an index of its own it needs only the figures that every index has."""
    return {}


def added_plots(result: Estimates) -> dict[str, Callable[[], Figure]]:
    return {"stratified": partial(comparison_plot, result)} if shared_values(result) else {}


def _over(series: Points, divisor: float) -> Points:
    return {year: None if value is None else value / divisor for year, value in series.items()}


def comparison_plot(result: Estimates) -> Figure:
    rows, (model_mean, design_mean) = (
        beside_of(result)["index"],
        map(fmean, zip(*shared_values(result).values(), strict=True)),
    )
    model = _over(column(result["index"], lambda row: row["index"]), model_mean)
    design = _over(column(rows, lambda row: row["index"]), design_mean)
    lower = _over(column(rows, lambda row: row["lower"]), design_mean)
    upper = _over(column(rows, lambda row: row["upper"]), design_mean)
    sheet = Sheet(result)
    (axes,) = sheet.row([1], 1.5)
    handles = [
        plot_series(axes, model, color=ORANGE, marker="s", linestyle="--", zorder=4),
        plot_series(axes, design, color=BLUE, marker="o", zorder=3),
        plot_limits(axes, lower, upper),
    ]
    highest = max(filter(None, [*model.values(), *design.values()]))
    axes.set(ylim=(0, 1.05 * min(max(highest, *(v or 0 for v in upper.values())), 2 * highest)))
    axes.set_ylabel("Relative to its mean")
    year_axis(sheet, axes, list(design))
    sheet.legend_above(axes, handles, ["Standardized index", "Stratified mean", "Limits of the stratified mean"])
    return sheet.finish()
