"""The step plot and the retrospective plot."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from cpuebook.figures.index import overlay_plot
from cpuebook.figures.marks import plot_series, reference_line, year_axis
from cpuebook.figures.names import year_labels, year_name
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, GREY, series_style
from cpuebook.result_types.sets import ByYear, ComponentName, SetsResult
from cpuebook.results.method import models_of
from cpuebook.results.naming import short_term_label
from cpuebook.wording import joined

# More lines than this cannot be told apart. The table of steps has them all.
MOST_STEPS = 4


@dataclass(frozen=True)
class FittedStep:
    terms: list[tuple[ComponentName, str]]
    """More than one if a model between could not be fitted."""
    before: ByYear
    after: ByYear

    @property
    def percents(self) -> ByYear:
        return {
            year: 100 * (value / self.before[year] - 1) for year, value in self.after.items() if self.before.get(year)
        }


def fitted_steps(result: SetsResult) -> list[FittedStep]:
    steps, before = [], None
    terms: list[tuple[ComponentName, str]] = []
    for step in result["diagnostics"]["steps"]:
        if step["component"]:
            terms.append((step["component"], step["term"]))
        if after := step["scaled_index"]:
            if before:
                steps.append(FittedStep(terms, before, after))
            terms, before = [], after
    return steps


def step_plot(result: SetsResult) -> Figure:
    """Successive indices are too alike to tell apart, so each term is shown by its ratio to the step before."""
    steps = [step for step in result["diagnostics"]["steps"] if step["scaled_index"]]
    series, models = [step["scaled_index"] or {} for step in steps], models_of(result)
    sheet = Sheet(result)
    ends, changes = sheet.row([1, 1.5], 1.05)
    lines = [
        plot_series(ends, series[0], color=GREY, ls="--", lw=0.8, marker=".", ms=2),
        plot_series(ends, series[-1], color=BLUE, marker=".", lw=0.9),
    ]
    ends.set(ylim=(0, None), ylabel="Index / mean")
    first = "Year alone" if steps[0]["component"] is None else "First step"
    sheet.legend_above(ends, lines, [first, "All terms" if steps[-1] is result["diagnostics"]["steps"][-1] else "Last"])
    lines, labels = [], []
    largest = sorted(enumerate(fitted_steps(result)), key=lambda pair: -sum(map(abs, pair[1].percents.values())))
    for number, step in sorted(largest[:MOST_STEPS]):
        lines.append(plot_series(changes, step.percents, **series_style(len(lines)), linewidth=0.7, markersize=2))
        names = (
            short_term_label(result, term) + (f" ({models[name].title})" if len(models) > 1 else "")
            for name, term in step.terms
        )
        labels.append(f"{number + 1}. {joined(names)}")
    reference_line(changes, 0)
    changes.set_ylabel("Change (%)")
    if lines:
        sheet.legend_above(changes, lines, labels)
    for axes in (ends, changes):
        year_axis(sheet, axes, list(series[-1]))
    return sheet.finish()


def retrospective_plot(result: SetsResult) -> Figure:
    runs = result["diagnostics"]["retrospective"]
    peels = [(f"To {year_name(result, p['last_year'])}", p["scaled_index"]) for p in runs["peels"] if p["scaled_index"]]
    return overlay_plot([("All years", runs["scaled_index"]), *peels], "Scaled index", None, 1.4, year_labels(result))
