"""Effects with their intervals, the families compared, empty sets, and residuals by term."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuebook.figures.effects import MOST_NAMED_LEVELS, Z_95, multiplier_axis
from cpuebook.figures.marks import level_axis, plot_limits, plot_series, year_axis
from cpuebook.figures.names import level_name
from cpuebook.figures.residuals import residuals_by_factor
from cpuebook.figures.sheet import Sheet, wrapped
from cpuebook.figures.style import BLUE, GREY, ORANGE, PALE_BLUE, series_style
from cpuebook.methods.likelihood.families import family_label
from cpuebook.methods.likelihood.stored import Effect, blocks_of, compares, components, diagnostics_of
from cpuebook.methods.likelihood.text.listings import title
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.naming import analysis_of, short_term_label
from cpuebook.wording import capitalized

MOST_PANELS = 6
# Limits above this multiple of the largest estimate run off the plot, which they would otherwise flatten.
HEADROOM = 2.5

Panel = tuple[ComponentName, Effect]


def plots(result: SetsResult) -> dict[str, Callable[[], Figure]]:
    figures: dict[str, Callable[[], Figure]] = {}
    panels = effects_of(result)
    pages = -(-len(panels) // MOST_PANELS)
    for page in range(pages):
        own = panels[len(panels) * page // pages : len(panels) * (page + 1) // pages]
        figures[f"effects_{page + 1}" if page else "effects"] = partial(effects_plot, result, own)
    if compares(result):
        figures["families"] = partial(families_plot, result)
    if has_zeros_plot(result):
        figures["zeros"] = partial(zeros_plot, result)
    return figures | {figure: partial(_residuals, result, name) for figure, name in residual_figures(result).items()}


def effects_of(result: SetsResult) -> list[Panel]:
    return [(name, effect) for name in components(result) for effect in diagnostics_of(result, name)["effects"]]


def has_zeros_plot(result: SetsResult) -> bool:
    """A delta model fits each year's share by construction."""
    zeros = diagnostics_of(result, "catch")["zeros"] if "catch" in components(result) else None
    return bool(zeros and any(share is not None for share in zeros["observed"]))


def residual_figures(result: SetsResult) -> dict[str, ComponentName]:
    by_factor = {name: diagnostics_of(result, name)["residuals"]["by_factor"] for name in components(result)}
    return {f"{name}_residuals": name for name, boxes in by_factor.items() if len(boxes) > 1}


def effects_plot(result: SetsResult, panels: Sequence[Panel]) -> Figure:
    sheet = Sheet(result)
    is_wide = [effect["kind"] == "levels" and len(effect["levels"]) > MOST_NAMED_LEVELS for _, effect in panels]
    narrow = len(panels) - sum(is_wide)
    cells = iter(sheet.grid(narrow, 2 if narrow in (1, 2, 4) else 3, 0.95))
    for (name, effect), wide in zip(panels, is_wide, strict=True):
        axes = sheet.row([1], 0.95)[0] if wide else next(cells)
        _plot_effect(sheet, axes, result, effect)
        axes.set_ylabel("Relative odds" if name == "binomial" else "Relative CPUE")
        if len(components(result)) > 1:
            sheet.title(axes, "Presence" if name == "binomial" else "Positive catches")
    return sheet.finish()


def _plot_effect(sheet: Sheet, axes: Axes, result: SetsResult, effect: Effect) -> None:
    estimate, se = np.array(effect["estimate"], float), np.array(effect["se"], float)
    low, middle, high = (estimate + z * se for z in (-Z_95, 0, Z_95))
    label, room = capitalized(short_term_label(result, effect["term"])), sheet.width(axes) + 0.4
    if effect["values"]:
        unit = analysis_of(result).factors[effect["term"]].unit
        axes.fill_between(effect["values"], low, high, color=PALE_BLUE, linewidth=0)
        axes.plot(effect["values"], middle, color=BLUE)
        axes.set_xlabel(wrapped(f"{label} ({unit})" if unit else label, room, lines=1))
    else:
        is_crowded = effect["kind"] == "random" and not 0 < len(middle) <= MOST_NAMED_LEVELS
        axes.vlines(range(len(middle)), low, high, color=BLUE, linewidth=0.4 if is_crowded else 0.8)
        axes.plot(middle, "o", color=BLUE, markersize=1.3 if is_crowded else 2.8)
        if is_crowded:
            axes.set(xticks=[], xlabel=wrapped(f"{label}, by rank", room, lines=1))
        else:
            level_axis(sheet, axes, [level_name(level) for level in effect["levels"]], label)
    if np.isnan(middle).all():
        axes.text(0.5, 0.5, "Withheld", color=GREY, ha="center", va="center", transform=axes.transAxes)
        axes.set_yticks([])
        return
    multiplier_axis(axes, low, middle, high)


def families_plot(result: SetsResult) -> Figure:
    blocks, sheet = blocks_of(result), Sheet(result)
    fitted = {name: family for name, family in blocks["families"].items() if family["index"]}
    names = sorted(fitted, key=lambda name: name != blocks["family"])
    series = [{row["year"]: row["scaled_index"] for row in fitted[name]["index"]} for name in names]
    estimated = [row for row in result["index"] if row["index"]]
    lower, upper = ({row["year"]: row[key] for row in estimated} for key in ("scaled_lower", "scaled_upper"))

    (top,) = sheet.row([1], 1.3)
    handles: list[Artist] = [
        plot_series(top, values, **series_style(number), linewidth=0.9, zorder=3)
        for number, values in enumerate(series)
    ]
    handles.append(plot_limits(top, lower, upper))
    highest = max(value or 0 for values in series for value in values.values())
    widest = max(value or 0 for value in upper.values())
    top.set(ylim=(0, 1.05 * float(np.clip(widest, highest, HEADROOM * highest))), ylabel="Index over its mean")
    year_axis(sheet, top, list(series[0]), label=None)
    sheet.legend_above(top, handles, [*(capitalized(family_label(name)) for name in names), "Limits"])

    panels = sheet.row([1] * max(len(names), 3), 0.8, used=len(names))
    for number, (name, axes) in enumerate(zip(names, panels, strict=True)):
        if residuals := fitted[name]["residuals"]:
            axes.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
            colour = series_style(number)["color"]
            axes.plot(residuals["qq"]["normal"], residuals["qq"]["observed"], ".", color=colour, markersize=2)
        axes.set(xlabel="Normal quantile", ylabel="" if number else "Residual")
        sheet.title(axes, capitalized(family_label(name)))
    return sheet.finish()


def zeros_plot(result: SetsResult) -> Figure:
    zeros, sheet = diagnostics_of(result, "catch")["zeros"], Sheet(result)
    assert zeros
    observed, expected = (dict(zip(zeros["years"], v, strict=True)) for v in (zeros["observed"], zeros["expected"]))
    (axes,) = sheet.row([1], 0.8)
    handles = [
        plot_series(axes, observed, color=ORANGE, marker="s", ls="none", mfc="none", markersize=4, clip_on=False),
        plot_series(axes, expected, color=BLUE, marker="."),
    ]
    highest = max(share or 0 for share in (*observed.values(), *expected.values()))
    axes.set(ylim=(0, min(1, 1.15 * highest) or 1), ylabel="Share empty")
    year_axis(sheet, axes, zeros["years"])
    sheet.legend_above(axes, handles, ["Observed", f"Expected by the {title(components(result)['catch'])} model"])
    return sheet.finish()


def _residuals(result: SetsResult, name: ComponentName) -> Figure:
    sheet = Sheet(result)
    residuals_by_factor(sheet, result, diagnostics_of(result, name)["residuals"], by_year=None)
    return sheet.finish()
