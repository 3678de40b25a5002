"""Descriptive plots: catch by area and year, CPUE by month, and lengths."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuebook.figures.marks import fit_label, level_rows, plot_bars, plot_boxes, plot_bubbles, top_down, year_axis
from cpuebook.figures.sheet import LEFT, LINE, Sheet, text_width, wrapped
from cpuebook.figures.style import BLUE, GREY, INK, ORANGE, PALE_BLUE
from cpuebook.result_types.sets import (
    Catches,
    MonthCatches,
    SetsResult,
)
from cpuebook.results.naming import analysis_of, cpue_unit, term_label
from cpuebook.wording import capitalized

MONTH_INITIALS = "JFMAMJJASOND"


def catch_shown(result: SetsResult, row: Catches) -> float | None:
    """Rates cannot be added, so their mean stands in."""
    return row["mean_cpue"] if result["data"]["is_rate"] else row["catch"]


def catch_plot(result: SetsResult) -> Figure:
    sheet = Sheet(result)
    cells, months = result["data"]["by_area_and_year"], result["data"]["by_month"]
    years = [row["year"] for row in result["index"]]
    what = "Mean CPUE" if result["data"]["is_rate"] else "Catch"
    if cells:
        factor = analysis_of(result).area_factor
        areas = top_down(result, factor, [row["level"] for row in result["data"]["levels"][factor]])
        room = min(max(map(text_width, areas)), 1.3)
        height = float(np.clip(len(areas) * LINE * 1.7, 0.7, 4))
        (axes,) = sheet.row([1], height, left=max(room + 0.2, LEFT))
        diameter = max(min(1.2 * sheet.width(axes) / len(years), 1.1 * height / len(areas)), 0.05)
        x, y = [cell["year"] for cell in cells], [areas.index(cell["area"]) for cell in cells]
        catches = np.array([catch_shown(result, cell) for cell in cells], dtype=float)
        plot_bubbles(axes, x, y, catches, diameter)
        axes.plot(np.array(x)[catches == 0], np.array(y)[catches == 0], "x", color=GREY)
        level_rows(axes, areas, height, room)
        year_axis(sheet, axes, years)
        sheet.title(axes, f"{what} by {term_label(result, factor)} and year")
    totals, *by_month = sheet.row([1.3, 1] if months else [1], 0.75)
    yearly = result["data"]["by_year"]
    amounts = [catch_shown(result, row) or 0 for row in yearly]
    plot_bars(totals, [row["year"] for row in yearly], amounts)
    unit = "" if result["data"]["is_rate"] else f" ({analysis_of(result).catch_unit or 'number'})"
    fit_label(totals, sheet, what + unit, max(amounts))
    year_axis(sheet, totals, years)
    sheet.title(totals, f"{what} by year")
    if months:
        _monthly(by_month[0], [row for row in months if not row["withheld"]])
        sheet.title(by_month[0], f"Mean CPUE, {cpue_unit(result)}")
    return sheet.finish()


def _monthly(axes: Axes, rows: list[MonthCatches]) -> None:
    for used, fill, edge in ((True, PALE_BLUE, BLUE), (False, "white", GREY)):
        own = [row for row in rows if row["used"] == used]
        plot_bars(axes, [row["month"] for row in own], [row["mean_cpue"] for row in own], fill, edge)
    months, means, errors = np.array([(r["month"], r["mean_cpue"] or 0, r["se"] or 0) for r in rows]).reshape(-1, 3).T
    axes.vlines(months, np.maximum(means - errors, 0), means + errors, color=INK, linewidth=0.7)
    axes.set_xticks(range(1, 13), MONTH_INITIALS)
    axes.set(xlim=(0.4, 12.6), ylim=(0, None), xlabel="Month")


def length_plot(result: SetsResult) -> Figure:
    lengths, source = result["data"]["lengths"], analysis_of(result).lengths
    assert lengths and source
    label = f"{capitalized(source.label)} ({source.unit})"
    sheet = Sheet(result)
    sexes = [row for row in lengths["sexes"] if row["counts"]]
    for axes, row in zip(sheet.row([1] * len(sexes), 0.6) if sexes else [], sexes, strict=True):
        axes.stairs(
            row["counts"] or [], lengths["edges"], fill=True, facecolor=PALE_BLUE, edgecolor=BLUE, linewidth=0.6
        )
        if row["maturity"]:
            axes.axvline(row["maturity"], color=ORANGE, linestyle="--")
        axes.set(xlabel=wrapped(label, sheet.width(axes) + 0.4, lines=1), ylabel="Animals")
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        sex = "Sex unknown" if row["sex"] == "unknown" else f"{row['sex'].capitalize()}s"
        sheet.title(axes, f"{sex} (n = {row['n']:,})")
    if lengths["by_year"] or not sexes:
        (axes,) = sheet.row([1], 0.7)
        years = [int(box["level"]) for box in lengths["by_year"]]
        plot_boxes(axes, years, lengths["by_year"])
        axes.set_ylabel(wrapped(label, 1.4, lines=2))
        year_axis(sheet, axes, years or [row["year"] for row in result["index"]])
        sheet.title(axes, "Lengths by year")
    return sheet.finish()
