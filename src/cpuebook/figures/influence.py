"""Influence, coefficient-distribution-influence (CDI) and implied-trend plots."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from cpuebook.figures.marks import Series, level_rows, plot_bubbles, plot_series, reference_line, year_axis
from cpuebook.figures.sheet import LINE, Sheet, text_width
from cpuebook.figures.style import BLUE, GREY, series_style
from cpuebook.results.naming import component_name, components, percent, short_term_label
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized

LEGEND_ROOM = 1.45


def _by_year(row: Document, values: Sequence[float | None]) -> Series:
    return dict(zip(row["years"], values, strict=True))


def _title(result: Document, component: str, factor: str) -> str:
    return f"{capitalized(short_term_label(result, factor))} ({component_name(result, component)})"


def influence_plot(result: Document) -> Figure:
    names = [name for name, _ in components(result) if result["diagnostics"][name]["influence"]]
    sheet = Sheet()
    for name, axes in zip(names, sheet.row([1] * len(names), 1.2), strict=True):
        rows = result["diagnostics"][name]["influence"]
        lines = [plot_series(axes, _by_year(r, np.exp(r["d"])), **series_style(n)) for n, r in enumerate(rows)]
        reference_line(axes, 1)
        axes.set_ylabel(f"Influence, {component_name(result, name)}")
        year_axis(sheet, axes, rows[0]["years"])
        labels = [f"{short_term_label(result, row['factor'])}, {percent(row['overall'])}" for row in rows]
        sheet.legend_above(axes, lines, labels)
    return sheet.finish()


def cdi_plot(result: Document, rows: Sequence[tuple[str, Document]]) -> Figure:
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

        plot_series(influence, _by_year(row, np.exp(row["d"])), color=BLUE, marker=".")
        reference_line(influence, 1)
        influence.set_ylabel("Influence")
        year_axis(sheet, influence, row["years"])
    return sheet.finish()


def implied_trend_plot(result: Document, factors: Sequence[str]) -> Figure:
    """A row for each of `factors`, with the components side by side."""
    sheet = Sheet()
    for factor in factors:
        rows = [
            (name, row)
            for name, _ in components(result)
            for row in result["diagnostics"][name]["implied_trends"]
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
