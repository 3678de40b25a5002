"""The choice of sets: each species' coefficient, the threshold, and what the choice did to each year."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuebook.data.association import THRESHOLDS
from cpuebook.figures.marks import Points, level_rows, plot_series, year_axis
from cpuebook.figures.names import level_name
from cpuebook.figures.sheet import LINE, Sheet
from cpuebook.figures.style import BLUE, GREY, INK, ORANGE
from cpuebook.methods.targeting.stored import Effect, TargetingBlock, effects, proportion, targeting_of
from cpuebook.result_types.index import Estimates

ROWS_IN_ONE_PANEL, MOST_DRAWN = 12, 44
_NAMES = 1.5


def added_plots(result: Estimates) -> dict[str, Callable[[], Figure]]:
    return {"targeting": partial(targeting_plot, result)}


def targeting_plot(result: Estimates) -> Figure:
    block, sheet = targeting_of(result), Sheet(result)
    largest = sorted(effects(block), key=lambda effect: -abs(effect.coefficient))[:MOST_DRAWN]
    if largest:
        _coefficients(sheet, [effect for effect in effects(block) if effect in largest])
    threshold, sets, positive = sheet.row([1, 1, 1], 1.05)
    _threshold(sheet, threshold, block)
    years = {row["year"]: row for row in block["by_year"]}
    _before_and_after(
        sheet,
        sets,
        "Sets",
        {year: row["sets_before"] for year, row in years.items()},
        {year: row["sets_after"] for year, row in years.items()},
    )
    _before_and_after(
        sheet,
        positive,
        "Proportion positive",
        {year: proportion(row["positive_before"], row["sets_before"]) for year, row in years.items()},
        {year: proportion(row["positive_after"], row["sets_after"]) for year, row in years.items()},
    )
    positive.set_ylim(0, 1)
    return sheet.finish()


def _coefficients(sheet: Sheet, shown: Sequence[Effect]) -> None:
    rows = len(shown) if len(shown) <= ROWS_IN_ONE_PANEL else -(-len(shown) // 2)
    columns = [shown[start : start + rows] for start in range(0, len(shown), rows)]
    height = max(rows * LINE, 0.5)
    ends = [0, *(effect.coefficient + z * effect.se for effect in shown for z in (-1.96, 1.96))]
    margin = 0.04 * (max(ends) - min(ends))
    for axes, own in zip(sheet.row([1] * len(columns), height, left=_NAMES, gap=_NAMES), columns, strict=True):
        names, values, errors = zip(*own, strict=True)
        axes.axvline(0, color=GREY, linewidth=0.6)
        axes.errorbar(values, range(len(own)), xerr=[1.96 * se for se in errors], fmt="o", color=BLUE, linewidth=0.8)
        level_rows(axes, [level_name(name) for name in names], height, _NAMES - 0.15)
        axes.set(xlim=(min(ends) - margin, max(ends) + margin), ylim=(rows - 0.4, -0.6))
        axes.set_xlabel("Coefficient (log odds)")


def _threshold(sheet: Sheet, axes: Axes, block: TargetingBlock) -> None:
    handles, labels = axes.plot(THRESHOLDS, block["sets_above"], color=BLUE), ["Above"]
    if block["positive_before"] is not None:
        handles.append(axes.axhline(block["positive_before"], color=ORANGE, linestyle="--", linewidth=0.8))
        labels.append("Positive")
    axes.axvline(block["threshold"], color=INK, linestyle=":", linewidth=0.8)
    axes.set(xlim=(0, 1), ylim=(0, 1.05 * block["sets_before"]), xlabel="Threshold", ylabel="Sets")
    sheet.legend_above(axes, handles, labels)


def _before_and_after(sheet: Sheet, axes: Axes, label: str, before: Points, after: Points) -> None:
    handles = [
        plot_series(axes, before, color=ORANGE, marker="s", linestyle="--", markerfacecolor="white", clip_on=False),
        plot_series(axes, after, color=BLUE, marker="o", clip_on=False),
    ]
    axes.set(ylim=(0, None), ylabel=label)
    year_axis(sheet, axes, list(before))
    sheet.legend_above(axes, handles, ["Before", "After"])
