"""The effect of each factor in the final models, with intervals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuebook.figures.marks import level_axis, reference_line
from cpuebook.figures.sheet import Sheet, wrapped
from cpuebook.figures.style import BLUE
from cpuebook.result_types.sets import ComponentName, Influence, SetsResult
from cpuebook.results.checklist import component_diagnostics
from cpuebook.results.naming import analysis_of, short_term_label
from cpuebook.wording import capitalized

MOST_NAMED_LEVELS = 12
Z_95 = 1.96
# Limits further than this from the estimates, on the log scale, run off the plot, which they would otherwise flatten.
HEADROOM = 2
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ROUND_MULTIPLIERS: list[list[float]] = [
    [0.8, 0.9, 1, 1.1, 1.25],
    [0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.6, 2, 2.5],
    [0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5],
    [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50],
    [0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300],
    *([10.0**power for power in range(-6, 7, step)] for step in (1, 2)),
]


def shown_effects(result: SetsResult) -> list[tuple[ComponentName, Influence]]:
    """Those with two levels that are not withheld. A field has maps instead."""
    rows = ((name, row) for name, block in component_diagnostics(result).items() for row in block["influence"])
    rows = ((name, row) for name, row in rows if row["factor"] != analysis_of(result).field)
    return [(name, row) for name, row in rows if sum(b is not None for b in row["coefficients"]) > 1]


def effect_scale(result: SetsResult, name: ComponentName) -> str:
    """What the exponential of a coefficient multiplies."""
    links = {"logit": "odds", "cloglog": "encounter rate", "log": "probability"}
    return links[analysis_of(result).model.binomial.link] if name == "binomial" else "CPUE"


def limits_of(row: Influence) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Lower limits, estimates and upper limits as multipliers. NaN where there is none."""
    estimate = np.array(row["coefficients"], float)
    se = np.array(row.get("se") or [None] * len(estimate), float)
    return np.exp(np.maximum(estimate - Z_95 * se, -50)), np.exp(estimate), np.exp(np.minimum(estimate + Z_95 * se, 50))


def effects_plot(result: SetsResult) -> Figure:
    sheet, rows = Sheet(result), shown_effects(result)
    columns = 2 if len(rows) in (1, 2, 4) else 3
    for (name, row), axes in zip(rows, sheet.grid(len(rows), columns, 0.75), strict=True):
        _plot_effect(sheet, axes, row, capitalized(short_term_label(result, row["factor"])))
        axes.set_ylabel(wrapped(f"Relative {effect_scale(result, name)}", 1, lines=2))
        sheet.title(axes, {"binomial": "Presence", "positive": "Positive catches", "catch": "Catch"}[name])
    return sheet.finish()


def _plot_effect(sheet: Sheet, axes: Axes, row: Influence, label: str) -> None:
    low, middle, high = np.log(limits_of(row))
    is_crowded = len(middle) > MOST_NAMED_LEVELS
    if is_crowded:
        low, middle, high = (values[np.argsort(middle, kind="stable")] for values in (low, middle, high))
        axes.set(xticks=[], xlabel=wrapped(f"{label}: {len(middle):,} levels by rank", sheet.width(axes) + 0.4, 1))
    else:
        level_axis(sheet, axes, row["levels"], label)
    is_dense = len(middle) > 400
    axes.vlines(range(len(middle)), low, high, color=BLUE, linewidth=0.4 if is_crowded else 0.8, rasterized=is_dense)
    axes.plot(middle, "o", color=BLUE, markersize=1.3 if is_crowded else 2.8, rasterized=is_dense)
    multiplier_axis(axes, low, middle, high)


def multiplier_axis(axes: Axes, low: np.ndarray, middle: np.ndarray, high: np.ndarray) -> None:
    """For values that were drawn as logarithms."""
    reference_line(axes, 0)
    bottom = max(np.nanmin(np.fmin(low, middle)), np.nanmin(middle) - HEADROOM)
    top = min(np.nanmax(np.fmax(high, middle)), np.nanmax(middle) + HEADROOM)
    bottom, top = min(bottom, -0.12), max(top, 0.12)
    axes.set_ylim(bottom - 0.08 * (top - bottom), top + 0.08 * (top - bottom))
    ticks = _ticks(*axes.get_ylim())
    axes.set_yticks(np.log(ticks), list(map(_tick_label, ticks)))


def _tick_label(multiplier: float) -> str:
    """Long rows of zeros would run into the axis's label."""
    if 0.003 <= multiplier <= 1000:
        return f"{multiplier:g}"
    return "10" + str(round(np.log10(multiplier))).translate(_SUPERSCRIPTS)


def _ticks(bottom: float, top: float) -> list[float]:
    """The finest round multipliers that leave room for their labels."""
    for ticks in (*_ROUND_MULTIPLIERS, [10.0**power for power in range(-12, 13, 4)]):
        shown = [tick for tick in ticks if bottom <= np.log(tick) <= top]
        if len(shown) < 2 or np.diff(np.log(shown)).min() > (top - bottom) / 6.5:
            break
    return shown
