"""Diagnostics of fit for the two components."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuebook.figures.marks import level_axis, plot_boxes, plot_series, reference_line, year_axis
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, GREY, ORANGE, PALE_BLUE
from cpuebook.params.terms import YEAR
from cpuebook.results.naming import component_name, components, short_term_label
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized

HEIGHT = 0.75
FEW_LEVELS = 12


def binomial_plot(result: Document) -> Figure:
    diagnostics = result["diagnostics"]["binomial"]
    sheet = Sheet()
    proportions, by_year = sheet.row([1, 1], HEIGHT)
    years = diagnostics["by_year"]["years"]
    observed, predicted = (dict(zip(years, diagnostics["by_year"][k], strict=True)) for k in ("observed", "predicted"))
    handles = [
        plot_series(proportions, observed, color=ORANGE, marker="s", ls="none", mfc="none", markersize=4),
        plot_series(proportions, predicted, color=BLUE, marker="."),
    ]
    proportions.set_ylim(0, min(1.05, 1.15 * max(observed.values())))
    proportions.set_ylabel("Proportion positive")
    year_axis(sheet, proportions, years)
    sheet.legend_above(proportions, handles, ["Observed", "Predicted"])
    _residuals_by_factor(sheet, result, diagnostics["residuals"], by_year)
    return sheet.finish()


def positive_plot(result: Document) -> Figure:
    diagnostics = result["diagnostics"]["positive"]
    sheet = Sheet()
    logs, histogram, quantiles = sheet.row([1, 1, 1], HEIGHT)
    _histogram(logs, diagnostics["log_cpue"], "ln CPUE")
    sheet.title(logs, "Positive catch rates")
    _normality(sheet, histogram, quantiles, diagnostics["residuals"], "Residuals")
    _residuals_by_factor(sheet, result, diagnostics["residuals"], by_year=None)
    return sheet.finish()


def quantile_residual_plot(result: Document) -> Figure:
    sheet = Sheet()
    names = [name for name, _ in components(result)]
    panels = sheet.row([1] * (2 * len(names)), HEIGHT)
    for name, histogram, quantiles in zip(names, panels[::2], panels[1::2], strict=True):
        residuals = result["diagnostics"][name]["residuals"]
        _normality(sheet, histogram, quantiles, residuals, capitalized(component_name(result, name)))
    return sheet.finish()


def _residuals_by_factor(sheet: Sheet, result: Document, residuals: Document, by_year: Axes | None) -> None:
    """Year goes in `by_year`, or else beside the first factor. A factor of many levels gets a whole row."""
    boxes = residuals["by_factor"]
    few = [name for name in boxes if name != YEAR and len(boxes[name]) <= FEW_LEVELS]
    panels: dict[str, Axes] = {}
    if by_year is None:
        by_year, *beside = sheet.row([1] * (3 if len(few) == 2 else 2 if few else 1), HEIGHT)
        panels |= dict(zip(few, beside, strict=False))
        few = few[len(beside) :]
    panels |= dict(zip(few, sheet.grid(len(few), 2 if len(few) in (1, 2, 4) else 3, HEIGHT), strict=True))
    panels |= {name: sheet.row([1], HEIGHT)[0] for name in boxes if name != YEAR and name not in panels}
    for name, axes in ({YEAR: by_year} | panels).items():
        levels = [box["level"] for box in boxes[name]]
        plot_boxes(axes, [int(year) for year in levels] if name == YEAR else range(len(levels)), boxes[name])
        if name == YEAR:
            year_axis(sheet, axes, levels)
        else:
            level_axis(sheet, axes, levels, capitalized(short_term_label(result, name)))
        reference_line(axes, 0)
        axes.set_ylabel("Residual")


def _histogram(axes: Axes, histogram: Document, label: str) -> None:
    axes.stairs(histogram["counts"], histogram["edges"], fill=True, facecolor=PALE_BLUE, edgecolor=BLUE, lw=0.6)
    axes.set(xlabel=label, ylabel="Sets")


def _normality(sheet: Sheet, histogram: Axes, quantiles: Axes, residuals: Document, title: str) -> None:
    edges = residuals["histogram"]["edges"]
    _histogram(histogram, residuals["histogram"], "Residual")
    x = np.linspace(min(edges[0], -3), max(edges[-1], 3), 80)
    density = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    histogram.plot(x, density * residuals["n"] * (edges[1] - edges[0]), color=ORANGE)
    sheet.title(histogram, title)

    quantiles.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    quantiles.plot(residuals["qq"]["normal"], residuals["qq"]["observed"], ".", color=BLUE, markersize=2.5)
    quantiles.set(xlabel="Normal quantile", ylabel="Residual")
    sheet.title(quantiles, "Q-Q plot")
