"""The first two pages: the summary, and all indices at a glance."""

from cpuebook.figures.index import is_cut_in_overview, overview_plot
from cpuebook.figures.style import svg
from cpuebook.paper.markup import bold, ref
from cpuebook.paper.page import Page, PageFigure
from cpuebook.paper.prose import summary
from cpuebook.paper.prose.trend import verdict_cell
from cpuebook.paper.report import Report, combined_name, subject
from cpuebook.paper.tables.checklist import FLAGS_LABEL
from cpuebook.paper.tables.index import overview_table
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.naming import analysis_of, is_combined
from cpuebook.wording import capitalized

PANELS_PER_FIGURE = 12


def summary_page(report: Report) -> Page:
    page = Page("summary", "Summary")
    page.say(summary.scope_text(report))
    told: set[str] = set()
    for result in report.base_runs:
        page.say(summary.index_summary(report, result, told))
    for combined in report.combined:
        page.say(summary.combined_summary(combined))
    if report.paper.keywords:
        page.say(bold("Keywords:"), "; ".join(report.paper.keywords))
    return page


def overview_page(report: Report) -> Page:
    page, table = Page("overview", "Overview"), overview_table(report)
    indices: list[AnyResult] = [*report.base_runs, *report.combined]
    figures = [
        _overview_figure(report, indices[start : start + PANELS_PER_FIGURE], start // PANELS_PER_FIGURE)
        for start in range(0, len(indices), PANELS_PER_FIGURE)
    ]
    drawn = ref(figures[0].label) + (f" to {ref(figures[-1].label)} show" if len(figures) > 1 else " shows")
    page.say(
        f"{drawn} {'the indices side by side' if len(indices) > 1 else 'the index'}, and {ref(table.label)} gives the "
        f"facts that bear on {'their' if len(indices) > 1 else 'its'} use. Flags count the checks that ask for the "
        f"panel's attention ({ref(FLAGS_LABEL)})."
    )
    page.show(*figures, table)
    return page


def _overview_figure(report: Report, indices: list[AnyResult], number: int) -> PageFigure:
    def titles(result: AnyResult) -> tuple[str, str]:
        if is_combined(result):
            return capitalized(combined_name(result)), "Combined index"
        analysis = analysis_of(result)
        return capitalized(analysis.species_name), capitalized(analysis.survey_name)

    panels = [(*titles(result), result["index"]) for result in indices]
    courses = "; ".join(f"{subject(result)}: {verdict_cell(result).lower()}" for result in indices)
    empty = any(row["treatment"] == "no_catch" for result in indices for row in result["index"])
    is_cut = any(is_cut_in_overview(result["index"]) for result in indices)
    return PageFigure(
        f"figure-overview-{number + 1}" if number else "figure-overview",
        svg(lambda: overview_plot(panels)),
        f"{'Each index' if len(indices) > 1 else 'The index'}, divided by its mean, with its confidence limits."
        + (" Very high limits run off the plot." if is_cut else "")
        + (" A cross marks a year with sets but no catch." if empty else "")
        + (" Continued." if number else ""),
        f"Line plots by year. {capitalized(courses)}.",
    )
