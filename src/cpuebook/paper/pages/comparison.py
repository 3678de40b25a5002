"""Indices set beside each other. The paper has the figures, and the supplement their values."""

from collections.abc import Iterator
from itertools import combinations

from cpuebook.figures.names import year_labels
from cpuebook.paper.markup import ref
from cpuebook.paper.page import Page
from cpuebook.paper.report import Report, subject, the_survey
from cpuebook.paper.series import Comparison, NamedIndex
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized, joined


def variant_comparison(report: Report, base: SetsResult) -> Comparison:
    series = [NamedIndex.of(analysis_of(run).variant_name or "Base run", run) for run in report.family(base)]
    return Comparison(base["id"], "variants", f"Variants of the index for {subject(base)}", series, year_labels(base))


def comparisons(report: Report) -> Iterator[tuple[str, Comparison, str]]:
    """Across surveys and with earlier indices: the species, the series, and how well they agree."""
    for species in dict.fromkeys(analysis_of(result).species for result in report.base_runs):
        runs = [result for result in report.base_runs if analysis_of(result).species == species]
        names = list(dict.fromkeys(analysis_of(result).species_name for result in runs))
        if len(runs) > 1:
            series = [NamedIndex.of(subject(r) if len(names) > 1 else analysis_of(r).survey_name, r) for r in runs]
            pairs = combinations(zip(runs, series, strict=True), 2)
            findings = [f"{the_survey(a)} and {the_survey(b)} {one.agreement(other)}" for (a, one), (b, other) in pairs]
            comparison = Comparison(species, "surveys", f"Indices for {joined(names)} across surveys", series)
            yield joined(names), comparison, f"The indices from {'; those from '.join(findings)}"
        for result in (result for result in runs if result["data"]["previous"]):
            ours = NamedIndex.of("This paper", result)
            earlier = [
                NamedIndex(p["name"], dict(zip(p["years"], p["index"], strict=True)))
                for p in result["data"]["previous"]
            ]
            findings = [f"“{series.name}” {ours.agreement(series)}" for series in earlier]
            topic = f"The index for {subject(result)} against earlier ones"
            comparison = Comparison(result["id"], "previous", topic, [ours, *earlier], year_labels(result))
            yield joined(names), comparison, f"The index from {the_survey(result)} and {'; it and '.join(findings)}"


def comparison_page(report: Report) -> Page:
    page, last = Page("comparison", "Comparison of indices"), None
    for species, comparison, finding in comparisons(report):
        if species != last:
            page.heading(capitalized(species))
        last, figure = species, comparison.figure(with_limits=comparison.kind == "previous")
        page.say(f"{finding} ({ref(figure.label)}; {ref(comparison.table_label)}).")
        page.show(figure)
    return page
