"""Each survey: what it is, where and how much it sampled, and which of its sets were used."""

from cpuebook.figures.names import year_name
from cpuebook.figures.style import svg
from cpuebook.figures.survey import effort_by_year, map_plot, sets_by_year_plot
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.page import Page, PageFigure, refs
from cpuebook.paper.prose import survey as prose
from cpuebook.paper.report import Report, the_survey
from cpuebook.paper.tables.sets import removal_tables
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, term_label
from cpuebook.wording import capitalized, counted, joined

CONFIDENTIAL = (
    "The data are confidential, so tables and figures summarize groups of sets, and withhold the catches of small "
    "groups."
)


def data_page(report: Report) -> Page:
    page = Page("data", "Data")
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        first, analysis = results[0], analysis_of(results[0])
        sampling, positions, tables = _sampling_figure(first), _map(results), removal_tables(report, survey)
        runs = [result for result in results if result in report.base_runs]
        page.heading(capitalized(analysis.survey_name))
        page.bullets(prose.about_items(first))
        page.say(
            f"{ref(positions.label)} shows where the sets were made." if positions else None,
            prose.sampling_text(runs, ref(sampling.label)),
            prose.effort_text(first),
            prose.removal_text(runs, refs(tables)),
            CONFIDENTIAL if analysis.confidential else None,
            f"Data credit: {analysis.credit.removesuffix('.')}." if analysis.credit else None,
        )
        page.show(positions, sampling, *tables)
    return page


def _sampling_figure(result: SetsResult) -> PageFigure:
    analysis, by_year = analysis_of(result), result["data"]["survey"]["sets_by_year"]
    removals = result["data"]["exclusions"][: analysis.survey_filters]
    caption = sentences(
        f"Sets{' and mean effort per set' if effort_by_year(result) else ''} by year in {the_survey(result)}"
        + (", after the filters that apply to all species." if any(step["removed"] for step in removals) else "."),
        "Dotted lines mark changes to the survey." if analysis.about and analysis.about.changes else None,
    )
    alt = f"Bar plot. The most sets were in {year_name(result, max(by_year, key=by_year.__getitem__))}."
    return PageFigure(f"{analysis.survey}-figure-sets", svg(lambda: sets_by_year_plot(result)), caption, alt)


def _map(results: list[SetsResult]) -> PageFigure | None:
    first, survey = results[0], results[0]["data"]["survey"]
    if not (points := survey["map"]):
        return None
    closures = list({repr(area): area for r in results for area in r["data"]["survey"]["closures"]}.values())
    # Drawn areas have labels of their own.
    labels = [
        (term_label(result, places["factor"]), places["centres"])
        for result in results
        if (places := result["data"]["places"]) and not survey["areas"]
    ]
    factor, centres = max(labels, key=lambda label: len(label[1]), default=("", {}))
    omissions = {
        "with no usable position": points["without_position"],
        "far outside the rest": points["far_away"],
        "in cells with fewer than three vessels": points["withheld"],
    }
    left_out = [f"{counted(sets, 'set')} {why}" for why, sets in omissions.items() if sets]
    caption = sentences(
        f"Positions of the sets of {the_survey(first)}.",
        f"Labels name each {factor}." if centres else None,
        "Dashed outline: " + joined(f"“{area['name']}”" for area in closures) + "." if closures else None,
        f"The map leaves out {joined(left_out)}." if left_out else None,
    )
    south, north = (f"{abs(y):.1f}°{'S' if y < 0 else 'N'}" for y in (min(points["latitude"]), max(points["latitude"])))
    return PageFigure(
        f"{analysis_of(first).survey}-figure-map",
        svg(lambda: map_plot(points, survey["areas"], closures, centres)),
        caption,
        f"Map with sets from {south} to {north}.",
    )
