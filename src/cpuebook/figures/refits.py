"""The step plot and the retrospective plot."""

from matplotlib.figure import Figure

from cpuebook.figures.index import overlay_plot
from cpuebook.figures.marks import plot_series, year_axis
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, ORANGE
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import models_of
from cpuebook.results.naming import short_term_label


def step_plot(result: SetsResult) -> Figure:
    steps = [step for step in result["diagnostics"]["steps"] if step["scaled_index"]]
    series = [step["scaled_index"] or {} for step in steps]
    sheet = Sheet()
    columns = len(steps) if len(steps) < 4 else 2 if len(steps) == 4 else 3 if len(steps) < 10 else 4
    panels = sheet.grid(len(steps), columns, 0.7 if len(steps) > 3 else 0.9, gap=0.2)
    highest = max(value for one in series for value in one.values())
    for number, (axes, step) in enumerate(zip(panels, steps, strict=True)):
        if number:
            plot_series(axes, series[number - 1], color=ORANGE, ls="--", lw=0.8, marker=".", ms=2)
        plot_series(axes, series[number], color=BLUE, marker=".", lw=0.9)
        title = "Year alone"
        if step["component"]:
            title = f"+ {short_term_label(result, step['term'])} ({models_of(result)[step['component']].title})"
        sheet.title(axes, title)
        axes.set(ylim=(0, 1.06 * highest), ylabel="Scaled index" if number % columns == 0 else "")
        axes.tick_params(labelleft=number % columns == 0)
        year_axis(sheet, axes, list(series[-1]), "Year" if number >= len(steps) - columns else None)
    return sheet.finish()


def retrospective_plot(result: SetsResult) -> Figure:
    retrospective = result["diagnostics"]["retrospective"]
    peels = [(f"To {p['last_year']}", p["scaled_index"]) for p in retrospective["peels"] if p["scaled_index"]]
    return overlay_plot([("All years", retrospective["scaled_index"]), *peels], "Scaled index", None, height=1.4)
