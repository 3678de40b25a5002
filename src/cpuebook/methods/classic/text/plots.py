"""The diagnostics of fit of the two components."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from cpuebook.figures.marks import plot_series, year_axis
from cpuebook.figures.residuals import HEIGHT, plot_histogram, plot_normality, residuals_by_factor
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
    sheet = Sheet()
    proportions, by_year = sheet.row([1, 1], HEIGHT)
    years = diagnostics["by_year"]["years"]
    observed = dict(zip(years, diagnostics["by_year"]["observed"], strict=True))
    predicted = dict(zip(years, diagnostics["by_year"]["predicted"], strict=True))
    handles = [
        plot_series(proportions, observed, color=ORANGE, marker="s", ls="none", mfc="none", markersize=4),
        plot_series(proportions, predicted, color=BLUE, marker="."),
    ]
    proportions.set_ylim(0, min(1.05, 1.15 * max(filter(None, observed.values()), default=1)))
    proportions.set_ylabel("Proportion positive")
    year_axis(sheet, proportions, years)
    sheet.legend_above(proportions, handles, ["Observed", "Predicted"])
    residuals_by_factor(sheet, result, diagnostics["residuals"], by_year)
    return sheet.finish()


def positive_plot(result: SetsResult) -> Figure:
    diagnostics = rate_diagnostics(result)
    sheet = Sheet()
    logs, histogram, quantiles = sheet.row([1, 1, 1], HEIGHT)
    plot_histogram(logs, diagnostics["log_cpue"], "ln CPUE")
    sheet.title(logs, "Positive catch rates")
    plot_normality(sheet, histogram, quantiles, diagnostics["residuals"], "Residuals")
    residuals_by_factor(sheet, result, diagnostics["residuals"], by_year=None)
    return sheet.finish()
