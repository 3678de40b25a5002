"""Quantile residuals, and the panels from which a method builds its own diagnostics of fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuebook.figures.marks import level_axis, plot_boxes, reference_line, year_axis
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, GREY, ORANGE, PALE_BLUE
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import (
    Histogram,
    Residuals,
    SetsResult,
)
from cpuebook.results.checklist import component_diagnostics
from cpuebook.results.method import models_of
from cpuebook.results.naming import short_term_label
from cpuebook.wording import capitalized

HEIGHT = 0.75
FEW_LEVELS = 12


def quantile_residual_plot(result: SetsResult) -> Figure:
    sheet = Sheet(result)
    for name, block in component_diagnostics(result).items():
        residuals, (quantiles, by_year) = block["residuals"], sheet.row([1, 2.8], 0.65)
        _plot_quantiles(quantiles, residuals)
        sheet.title(quantiles, capitalized(models_of(result)[name].title))
        boxes = residuals["by_factor"].get(YEAR, [])
        plot_boxes(by_year, [int(box["level"]) for box in boxes], boxes)
        reference_line(by_year, 0)
        by_year.set_ylabel("Residual")
        year_axis(sheet, by_year, [row["year"] for row in result["index"]])
    return sheet.finish()


def _plot_quantiles(axes: Axes, residuals: Residuals) -> None:
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    axes.plot(residuals["qq"]["normal"], residuals["qq"]["observed"], ".", color=BLUE, markersize=2.5)
    axes.set(xlabel="Normal quantile", ylabel="Residual")


def residuals_by_factor(sheet: Sheet, result: SetsResult, residuals: Residuals, by_year: Axes | None = None) -> None:
    """Year has the figure of quantile residuals, so it is drawn only into `by_year`. Many levels get a whole row."""
    boxes = residuals["by_factor"]
    few = [name for name in boxes if name != YEAR and len(boxes[name]) <= FEW_LEVELS]
    panels = dict(zip(few, sheet.grid(len(few), 2 if len(few) in (1, 2, 4) else 3, HEIGHT), strict=True))
    panels |= {name: sheet.row([1], HEIGHT)[0] for name in boxes if name != YEAR and name not in panels}
    for name, axes in (panels | ({YEAR: by_year} if by_year else {})).items():
        levels = [box["level"] for box in boxes[name]]
        plot_boxes(axes, [int(year) for year in levels] if name == YEAR else range(len(levels)), boxes[name])
        if name == YEAR:
            year_axis(sheet, axes, levels)
        else:
            level_axis(sheet, axes, levels, capitalized(short_term_label(result, name)))
        reference_line(axes, 0)
        axes.set_ylabel("Residual")


def plot_histogram(axes: Axes, histogram: Histogram, label: str) -> None:
    axes.stairs(histogram["counts"], histogram["edges"], fill=True, facecolor=PALE_BLUE, edgecolor=BLUE, lw=0.6)
    axes.set(xlabel=label, ylabel="Sets")


def plot_against_normal(axes: Axes, residuals: Residuals) -> None:
    edges = residuals["histogram"]["edges"]
    plot_histogram(axes, residuals["histogram"], "Residual")
    x = np.linspace(min(edges[0], -3), max(edges[-1], 3), 80)
    density = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    axes.plot(x, density * residuals["n"] * (edges[1] - edges[0]), color=ORANGE)
