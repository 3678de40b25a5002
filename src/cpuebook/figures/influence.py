"""Influence, coefficient-distribution-influence (CDI) and implied-trend plots."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.figure import Figure

from cpuebook.figures.effects import limits_of
from cpuebook.figures.marks import Points, level_rows, plot_bubbles, plot_series, reference_line, top_down, year_axis
from cpuebook.figures.names import level_name
from cpuebook.figures.sheet import LEFT, LINE, Sheet, text_width
from cpuebook.figures.style import BLUE, GREY, ORANGE, series_style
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
MOST_LINES = 4


def _by_year(row: Influence | ImpliedTrends, values: Iterable[float | None]) -> Points:
    return dict(zip(row["years"], values, strict=True))


def _multipliers(row: Influence) -> Points:
    return _by_year(row, np.exp(np.array(row["d"], dtype=float)))


def _title(result: SetsResult, component: ComponentName, factor: str) -> str:
    return f"{capitalized(short_term_label(result, factor))} ({models_of(result)[component].title})"


def influence_plot(result: SetsResult) -> Figure:
    blocks = {name: block["influence"] for name, block in component_diagnostics(result).items() if block["influence"]}
    sheet = Sheet(result)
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
    sheet = Sheet(result)
    room = min(max(text_width(level) for _, row in rows for level in row["levels"]), 1.2)
    for name, row in rows:
        levels = top_down(result, row["factor"], row["levels"])
        place = {level: number for number, level in enumerate(row["levels"])}
        order = [place[level] for level in levels]
        sets, (low, middle, high) = np.array(row["sets"])[:, order], (values[order] for values in limits_of(row))
        height = float(np.clip(len(levels) * LINE * 1.3, 0.65, 4.8 / len(rows) - 0.5))
        coefficients, spread, influence = sheet.row([1, 2.3, 1.5], height, left=room + 0.2)
        positions = np.arange(len(levels))
        coefficients.plot(middle, positions, "o", color=BLUE, markersize=2.8 if len(levels) < 30 else 1.3)
        coefficients.hlines(positions, low, high, color=BLUE, linewidth=0.5)
        coefficients.axvline(1, color=GREY, linewidth=0.6, zorder=0)
        coefficients.margins(x=0.15)
        coefficients.locator_params(axis="x", nbins=2)
        coefficients.set_xlabel("exp(coefficient)")
        level_rows(coefficients, levels, height, room)

        diameter = min(1.25 * sheet.width(spread) / (row["years"][-1] - row["years"][0] + 1), height / len(levels))
        shares = sets / np.maximum(sets.sum(axis=1, keepdims=True), 1)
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
    sheet = Sheet(result)
    for factor in factors:
        rows = [
            (name, row)
            for name, block in component_diagnostics(result).items()
            for row in block["implied_trends"]
            if row["factor"] == factor
        ]
        levels = list(dict.fromkeys(level for _, row in rows for level in row["levels"]))
        if len(levels) > MOST_LINES:
            _departures_by_level(sheet, result, rows, top_down(result, factor, levels))
        else:
            _trends_by_level(sheet, result, rows, levels)
    return sheet.finish()


ImpliedRows = Sequence[tuple[ComponentName, ImpliedTrends]]


def _trends_by_level(sheet: Sheet, result: SetsResult, rows: ImpliedRows, levels: list[str]) -> None:
    panels, lines = sheet.row([1] * len(rows), 0.8, right=LEGEND_ROOM), {}
    for axes, (name, row) in zip(panels, rows, strict=True):
        overall = plot_series(axes, _by_year(row, row["year_effect"]), color="#BBBBBB", linewidth=3.2)
        for level, implied in zip(row["levels"], row["implied"], strict=True):
            # A year effect plus a mean residual can pass what a probability may be.
            values = np.clip(np.array(implied, float), 0, 1).tolist() if name == "binomial" else implied
            style = series_style(levels.index(level))
            lines[level_name(level)] = plot_series(axes, _by_year(row, values), **style, linewidth=0.7, markersize=1.8)
        if name == "binomial":
            axes.set_ylim(max(axes.get_ylim()[0], 0), min(axes.get_ylim()[1], 1))
        axes.set_ylabel("Probability" if name == "binomial" else "ln CPUE")
        year_axis(sheet, axes, row["years"])
        sheet.title(axes, _title(result, name, row["factor"]))
    sheet.legend_beside(panels[-1], [overall, *lines.values()], ["Year effect", *lines], LEGEND_ROOM)


def _departures_by_level(sheet: Sheet, result: SetsResult, rows: ImpliedRows, levels: list[str]) -> None:
    """So many lines would be a tangle, so each level has a row of circles."""
    room, height = min(max(map(text_width, levels)), 1.2), LINE * 1.1 * len(levels)
    panels = sheet.row([1] * len(rows), height, left=max(room + 0.2, LEFT), gap=0.25)
    for axes, (name, row) in zip(panels, rows, strict=True):
        gaps = (np.array(row["implied"], float) - np.array(row["year_effect"], float)).ravel()
        y, x = (
            grid.ravel() for grid in np.meshgrid(list(map(levels.index, row["levels"])), row["years"], indexing="ij")
        )
        diameter = min(1.2 * sheet.width(axes) / (row["years"][-1] - row["years"][0] + 1), height / len(levels))
        sizes = (72 * diameter) ** 2 * np.abs(gaps) / (np.nanmax(np.abs(gaps)) or 1)
        for own, fill, edge in ((gaps > 0, BLUE, BLUE), (gaps < 0, "none", ORANGE)):
            axes.scatter(x[own], y[own], sizes[own], facecolors=fill, edgecolors=edge, linewidths=0.5)
        level_rows(axes, levels, height, room)
        axes.tick_params(labelleft=axes is panels[0])
        year_axis(sheet, axes, row["years"])
        sheet.title(axes, _title(result, name, row["factor"]))
