"""The figures that a result has, by name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from matplotlib.figure import Figure

from cpuebook.figures import catches, effects, index, influence, refits, residuals
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.additions import additions_of
from cpuebook.results.checklist import component_diagnostics
from cpuebook.results.combining import combiner
from cpuebook.results.method import method_of
from cpuebook.results.naming import is_combined

ROWS_PER_FIGURE = 3
Item = TypeVar("Item")


def _pages(items: Sequence[Item]) -> list[Sequence[Item]]:
    """As few figures as will hold the rows, filled evenly."""
    count = -(-len(items) // ROWS_PER_FIGURE)
    return [items[len(items) * page // count : len(items) * (page + 1) // count] for page in range(count)]


def figures_of(result: AnyResult) -> dict[str, Callable[[], Figure]]:
    """A family that needs several figures numbers them: cdi, cdi_2, cdi_3."""
    if is_combined(result):
        return combiner().module("text.plots").plots(result)
    diagnostics, blocks = result["diagnostics"], component_diagnostics(result)
    influences = [(name, row) for name, block in blocks.items() for row in block["influence"]]
    implied = list(dict.fromkeys(row["factor"] for block in blocks.values() for row in block["implied_trends"]))
    plots: dict[str, tuple[Callable[[SetsResult], Figure], object]] = {
        "index": (index.index_plot, True),
        "steps": (refits.step_plot, sum(bool(step["scaled_index"]) for step in diagnostics["steps"]) > 1),
        "effects": (effects.effects_plot, effects.shown_effects(result)),
        "catch": (catches.catch_plot, True),
        "lengths": (catches.length_plot, result["data"]["lengths"]),
        "quantile_residuals": (residuals.quantile_residual_plot, blocks),
        "influence": (influence.influence_plot, influences),
        "retrospective": (refits.retrospective_plot, diagnostics["retrospective"]["mohn_rho"] is not None),
    }
    figures: dict[str, Callable[[], Figure]] = {
        name: partial(plot, result) for name, (plot, applies) in plots.items() if applies
    }
    figures |= method_of(result).module("text.plots").plots(result)
    for addition in additions_of(result):
        figures |= addition.module("text.plots").added_plots(result)
    for number, rows in enumerate(_pages(influences), start=1):
        figures["cdi" if number == 1 else f"cdi_{number}"] = partial(influence.cdi_plot, result, rows)
    for number, factors in enumerate(_pages(implied), start=1):
        name = "implied_trends" if number == 1 else f"implied_trends_{number}"
        figures[name] = partial(influence.implied_trend_plot, result, factors)
    return figures
