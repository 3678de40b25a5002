"""Influence, coefficient-distribution-influence (CDI) and implied-trend plots."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.figure import Figure

from cpuebook.figures.marks import Points, level_rows, plot_bubbles, plot_series, reference_line, year_axis
from cpuebook.figures.sheet import LINE, Sheet, text_width
from cpuebook.figures.style import BLUE, GREY, series_style
from cpuebook.result_types.sets import (
    ComponentName,
    ImpliedTrends,
    Influence,
    SetsResult,
)
from cpuebook.results.checklist import component_diagnostics
from cpuebook.results.method import models_of
from cpuebook.results.naming import percent, short_term_label
from cpuebook.wording import capitalized

LEGEND_ROOM = 1.45


def _by_year(row: Influence | ImpliedTrends, values: Iterable[float | None]) -> Points:
    return dict(zip(row["years"], values, strict=True))


def _multipliers(row: Influence) -> Points:
    return _by_year(row, np.exp(np.array(row["d"], dtype=float)))


def _title(result: SetsResult, component: ComponentName, factor: str) -> str:
    return f"{capitalized(short_term_label(result, factor))} ({models_of(result)[component].title})"


def influence_plot(result: SetsResult) -> Figure:
    blocks = {name: block["influence"] for name, block in component_diagnostics(result).items() if block["influence"]}
    sheet = Sheet()
    for (name, rows), axes in zip(blocks.items(), sheet.row([1] * len(blocks), 1.2), strict=True):
        lines = [plot_series(axes, _multipliers(r), **series_style(n)) for n, r in enumerate(rows)]
        reference_line(axes, 1)
        axes.set_ylabel(f"Influence, {models_of(result)[name].title}")
        year_axis(sheet, axes, rows[0]["years"])
        labels = [f"{short_term_label(result, row['factor'])}, {percent(row['overall'])}" for row in rows]
        sheet.legend_above(axes, lines, labels)
    return sheet.finish()


def cdi_plot(result: SetsResult, rows: Sequence[tuple[ComponentName, Influence]]) -> Figure:
    """`rows` pairs a component with one of its influence records."""
    sheet = Sheet()
    room = min(max(text_width(level) for _, row in rows for level in row["levels"]), 1.2)
    for name, row in rows:
        levels, sets = row["levels"], np.array(row["sets"])
        height = float(np.clip(len(levels) * LINE * 1.3, 0.65, 5.2 / len(rows) - 0.5))
        coefficients, spread, influence = sheet.row([1, 2.3, 1.5], height, left=room + 0.2)
        positions = np.arange(len(levels))
        coefficients.plot(np.exp(np.array(row["coefficients"], dtype=float)), positions, "o", color=BLUE)
        coefficients.axvline(1, color=GREY, linewidth=0.6, zorder=0)
        coefficients.margins(x=0.15)
        coefficients.locator_params(axis="x", nbins=2)
        coefficients.set_xlabel("exp(coefficient)")
        level_rows(coefficients, levels, height, room)

        diameter = min(1.25 * sheet.width(spread) / (row["years"][-1] - row["years"][0] + 1), height / len(levels))
        shares = sets / sets.sum(axis=1, keepdims=True)
        plot_bubbles(spread, *np.meshgrid(row["years"], positions, indexing="ij"), shares, max(diameter, 0.04))
        spread.set(ylim=coefficients.get_ylim(), yticks=[])
        year_axis(sheet, spread, row["years"])
        sheet.title(spread, _title(result, name, row["factor"]))

        plot_series(influence, _multipliers(row), color=BLUE, marker=".")
        reference_line(influence, 1)
        influence.set_ylabel("Influence")
        year_axis(sheet, influence, row["years"])
    return sheet.finish()


def implied_trend_plot(result: SetsResult, factors: Sequence[str]) -> Figure:
    """A row for each of `factors`, with the components side by side."""
    sheet = Sheet()
    for factor in factors:
        rows = [
            (name, row)
            for name, block in component_diagnostics(result).items()
            for row in block["implied_trends"]
            if row["factor"] == factor
        ]
        levels = list(dict.fromkeys(level for _, row in rows for level in row["levels"]))
        panels = sheet.row([1] * len(rows), max(0.75, LINE * 0.95 * len(levels)), right=LEGEND_ROOM)
        lines = {}
        for axes, (name, row) in zip(panels, rows, strict=True):
            overall = plot_series(axes, _by_year(row, row["year_effect"]), color="#BBBBBB", linewidth=3.2)
            for level, implied in zip(row["levels"], row["implied"], strict=True):
                style = series_style(levels.index(level))
                lines[level] = plot_series(axes, _by_year(row, implied), **style, linewidth=0.7, markersize=1.8)
            axes.set_ylabel("Probability" if name == "binomial" else "ln CPUE")
            year_axis(sheet, axes, row["years"])
            sheet.title(axes, _title(result, name, factor))
        sheet.legend_beside(panels[-1], [overall, *lines.values()], ["Year effect", *lines], LEGEND_ROOM)
    return sheet.finish()
