"""The results by survey, the comparisons, and the pages of the variants."""

from collections.abc import Iterator
from itertools import combinations

from cpuebook.figures.style import svg
from cpuebook.figures.survey import map_plot, sets_by_year_plot
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.page import Page, PageFigure
from cpuebook.paper.pages.analysis import add_further_diagnostics, add_results, add_variants, variant_page_name
from cpuebook.paper.prose import variants
from cpuebook.paper.report import Report, figure_label, subject, the_survey
from cpuebook.paper.series import Comparison, NamedIndex
from cpuebook.paper.tables.checklist import checklist_table
from cpuebook.paper.tables.index import OVERVIEW_LABEL, overview_table
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized, counted, joined


def results_pages(report: Report) -> Iterator[Page]:
    page = Page("results", "Results")
    page.say(f"{ref(OVERVIEW_LABEL)} gives an overview. The sections that follow take each survey and species in turn.")
    page.show(overview_table(report))
    yield page
    yield from (_survey_page(report, survey) for survey in report.paper.surveys)


def _survey_page(report: Report, survey: str) -> Page:
    results = report.in_survey(survey)
    page = Page(f"results/{survey}", capitalized(analysis_of(results[0]).survey_name))
    by_year = results[0]["data"]["survey"]["sets_by_year"]
    years, fewest, most = sorted(map(int, by_year)), min(by_year.values()), max(by_year.values())
    shared = [text for text in results[0]["data"]["notices"] if all(text in r["data"]["notices"] for r in results)]
    figures = list(_survey_figures(results))
    where = "; ".join(ref(figure.label) for figure in figures)
    page.say(
        f"The data hold {counted(sum(by_year.values()), 'set')} that pass the survey's filters, from {len(years)} "
        f"years between {years[0]} and {years[-1]}, with {f'{fewest:,} to ' if fewest < most else ''}{most:,} a year "
        f"({where}).",
        *shared,
    )
    page.show(*figures)
    for result in (result for result in results if not analysis_of(result).variant):
        page.heading(capitalized(analysis_of(result).species_name))
        add_results(page, report, result, [text for text in result["data"]["notices"] if text not in shared])
        if len(report.family(result)) > 1:
            page.heading("Variants", 3)
            add_variants(page, report, result)
    return page


def _survey_figures(results: list[SetsResult]) -> Iterator[PageFigure]:
    first, survey = results[0], results[0]["data"]["survey"]
    label, by_year = f"{analysis_of(first).survey}-figure", survey["sets_by_year"]
    alt = f"Bar plot. The most sets were in {max(by_year, key=by_year.__getitem__)}."
    yield PageFigure(
        f"{label}-sets", svg(lambda: sets_by_year_plot(survey)), f"Sets by year in {the_survey(first)}.", alt
    )
    if not (points := survey["map"]):
        return
    closures = list({repr(area): area for r in results for area in r["data"]["survey"]["closures"]}.values())
    omissions = {
        "with no usable position": points["without_position"],
        "far outside the rest": points["far_away"],
        "in cells with fewer than three vessels": points["withheld"],
    }
    left_out = [f"{counted(sets, 'set')} {why}" for why, sets in omissions.items() if sets]
    caption = sentences(
        f"Positions of the sets of {the_survey(first)}.",
        "Dashed outline: " + joined(f"“{area['name']}”" for area in closures) + "." if closures else None,
        f"The map leaves out {joined(left_out)}." if left_out else None,
    )
    south, north = (f"{abs(y):.1f}°{'S' if y < 0 else 'N'}" for y in (min(points["latitude"]), max(points["latitude"])))
    yield PageFigure(
        f"{label}-map",
        svg(lambda: map_plot(points, survey["areas"], closures)),
        caption,
        f"Map with sets from {south} to {north}.",
    )


def comparison_page(report: Report) -> Page | None:
    page = Page("comparison", "Comparison of indices")
    for species in dict.fromkeys(analysis_of(result).species for result in report.base_runs):
        runs = [result for result in report.base_runs if analysis_of(result).species == species]
        names = list(dict.fromkeys(analysis_of(result).species_name for result in runs))
        if len(runs) > 1 or any(result["data"]["previous"] for result in runs):
            page.heading(capitalized(joined(names)))
        if len(runs) > 1:
            series = [NamedIndex.of(subject(r) if len(names) > 1 else analysis_of(r).survey_name, r) for r in runs]
            pairs = combinations(zip(runs, series, strict=True), 2)
            findings = [f"{the_survey(a)} and {the_survey(b)} {one.agreement(other)}" for (a, one), (b, other) in pairs]
            topic = f"Indices for {joined(names)} across surveys"
            _add_comparison(
                page,
                Comparison(species, "surveys", topic, series),
                f"The indices from {'; those from '.join(findings)}",
            )
        for result in (result for result in runs if result["data"]["previous"]):
            ours = NamedIndex.of("This paper", result)
            earlier = [
                NamedIndex(p["name"], dict(zip(p["years"], p["index"], strict=True)))
                for p in result["data"]["previous"]
            ]
            findings = [f"“{series.name}” {ours.agreement(series)}" for series in earlier]
            comparison = Comparison(
                result["id"], "previous", f"The index for {subject(result)} against earlier ones", [ours, *earlier]
            )
            _add_comparison(page, comparison, f"The index from {the_survey(result)} and {'; it and '.join(findings)}")
    return page if page.blocks else None


def _add_comparison(page: Page, comparison: Comparison, finding: str) -> None:
    figure, tables = comparison.figure(with_limits=comparison.kind == "previous"), comparison.tables()
    page.say(f"{finding} ({'; '.join(ref(label) for label in (figure.label, *(table.label for table in tables)))}).")
    page.show(figure, *tables)


def variant_page(report: Report, result: SetsResult) -> Page:
    base, is_addendum = report.family(result)[0], analysis_of(result).addendum
    title = f"{capitalized(report.name(base))}: {analysis_of(result).variant_name}"
    page = Page(variant_page_name(result), f"Addendum. {title}" if is_addendum else title)
    page.say(
        f"This run repeats the analysis of {subject(base)}, but {variants.settings_text(base, result, in_full=True)}",
        variants.outcome_text(base, result),
        f"{ref(figure_label(base, 'variants'))} shows the two together.",
    )
    add_results(
        page, report, result, [text for text in result["data"]["notices"] if text not in base["data"]["notices"]]
    )
    if not is_addendum:
        page.heading("Further diagnostics")
        add_further_diagnostics(page, report, result)
        page.show(checklist_table(result))
    return page
