"""The figures that a result has, by name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from matplotlib.figure import Figure

from cpuebook.figures import catches, index, influence, refits, residuals
from cpuebook.results.naming import components
from cpuebook.results.stored import Document

ROWS_PER_FIGURE = 3
Item = TypeVar("Item")


def _pages(items: Sequence[Item]) -> list[Sequence[Item]]:
    """As few figures as will hold the rows, filled evenly."""
    count = -(-len(items) // ROWS_PER_FIGURE)
    return [items[len(items) * page // count : len(items) * (page + 1) // count] for page in range(count)]


def figures_of(result: Document) -> dict[str, Callable[[], Figure]]:
    """A family that needs several figures numbers them: cdi, cdi_2, cdi_3."""
    diagnostics = result["diagnostics"]
    names = [name for name, _ in components(result)]
    influences = [(name, row) for name in names for row in diagnostics[name]["influence"]]
    implied = list(dict.fromkeys(row["factor"] for name in names for row in diagnostics[name]["implied_trends"]))
    plots: dict[str, tuple[Callable[[Document], Figure], object]] = {
        "index": (index.index_plot, True),
        "steps": (refits.step_plot, len(diagnostics["steps"]) > 1),
        "binomial": (residuals.binomial_plot, result["binomial"]),
        "positive": (residuals.positive_plot, True),
        "catch": (catches.catch_plot, True),
        "lengths": (catches.length_plot, result["data"]["lengths"]),
        "quantile_residuals": (residuals.quantile_residual_plot, True),
        "influence": (influence.influence_plot, influences),
        "retrospective": (refits.retrospective_plot, diagnostics["retrospective"]["mohn_rho"] is not None),
    }
    figures: dict[str, Callable[[], Figure]] = {
        name: partial(plot, result) for name, (plot, applies) in plots.items() if applies
    }
    for number, rows in enumerate(_pages(influences), start=1):
        figures["cdi" if number == 1 else f"cdi_{number}"] = partial(influence.cdi_plot, result, rows)
    for number, factors in enumerate(_pages(implied), start=1):
        name = "implied_trends" if number == 1 else f"implied_trends_{number}"
        figures[name] = partial(influence.implied_trend_plot, result, factors)
    return figures
