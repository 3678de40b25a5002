"""The diagnostics of fit of the two components."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from cpuebook.figures.marks import plot_series, year_axis
from cpuebook.figures.residuals import HEIGHT, plot_against_normal, plot_histogram, residuals_by_factor
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, ORANGE
from cpuebook.methods.classic.stored import (
    components,
    presence_diagnostics,
    rate_diagnostics,
)
from cpuebook.result_types.sets import SetsResult


def plots(result: SetsResult) -> dict[str, Callable[[], Figure]]:
    draw = {"binomial": binomial_plot, "positive": positive_plot}
    return {name: partial(draw[name], result) for name, _ in components(result)}


def binomial_plot(result: SetsResult) -> Figure:
    diagnostics = presence_diagnostics(result)
    sheet = Sheet(result)
    proportions, histogram = sheet.row([2, 1], HEIGHT)
    years = diagnostics["by_year"]["years"]
    observed = dict(zip(years, diagnostics["by_year"]["observed"], strict=True))
    predicted = dict(zip(years, diagnostics["by_year"]["predicted"], strict=True))
    handles = [
        plot_series(
            proportions, observed, color=ORANGE, marker="s", ls="none", mfc="none", markersize=4, clip_on=False
        ),
        plot_series(proportions, predicted, color=BLUE, marker="."),
    ]
    proportions.set_ylim(0, min(1, 1.15 * max(filter(None, observed.values()), default=1)))
    proportions.set_ylabel("Proportion positive")
    year_axis(sheet, proportions, years)
    sheet.legend_above(proportions, handles, ["Observed", "Predicted"])
    plot_against_normal(histogram, diagnostics["residuals"])
    residuals_by_factor(sheet, result, diagnostics["residuals"])
    return sheet.finish()


def positive_plot(result: SetsResult) -> Figure:
    diagnostics = rate_diagnostics(result)
    sheet = Sheet(result)
    logs, histogram = sheet.row([1, 1], HEIGHT)
    plot_histogram(logs, diagnostics["log_cpue"], "ln CPUE")
    sheet.title(logs, "Positive catch rates")
    plot_against_normal(histogram, diagnostics["residuals"])
    sheet.title(histogram, "Residuals")
    residuals_by_factor(sheet, result, diagnostics["residuals"])
    return sheet.finish()
