"""Indices set beside each other. The paper has the figures, and the supplement their values."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from cpuebook.figures.names import year_labels
from cpuebook.paper.markup import ref
from cpuebook.paper.page import Page
from cpuebook.paper.report import Report, subject, the_survey
from cpuebook.paper.series import Comparison, NamedIndex
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of
from cpuebook.wording import joined

MOST_PAIRS = 3


def variant_comparison(report: Report, base: SetsResult) -> Comparison:
    series = [NamedIndex.of(analysis_of(run).variant_name or "Base run", run) for run in report.family(base)]
    return Comparison(base["id"], "variants", f"Variants of the index for {subject(base)}", series, year_labels(base))


def comparisons(report: Report) -> Iterator[tuple[Comparison, str]]:
    """Across surveys and with earlier indices, each with a sentence on how well the series agree."""
    for species in dict.fromkeys(analysis_of(result).species for result in report.base_runs):
        runs = [result for result in report.base_runs if analysis_of(result).species == species]
        names = list(dict.fromkeys(analysis_of(result).species_name for result in runs))
        if len(runs) > 1:
            series = [NamedIndex.of(subject(r) if len(names) > 1 else analysis_of(r).survey_name, r) for r in runs]
            comparison = Comparison(species, "surveys", f"Indices for {joined(names)} across surveys", series)
            yield comparison, f"For {joined(names)}, {_across_surveys(runs)}"
        for result in (result for result in runs if result["data"]["previous"]):
            ours = NamedIndex.of("This paper", result)
            earlier = [
                NamedIndex(p["name"], dict(zip(p["years"], p["index"], strict=True)))
                for p in result["data"]["previous"]
            ]
            findings = [f"“{series.name}” {ours.judged_agreement(series)}" for series in earlier]
            topic = f"The index for {subject(result)} against earlier ones"
            comparison = Comparison(result["id"], "previous", topic, [ours, *earlier], year_labels(result))
            yield comparison, f"The index for {subject(result)} and {'; it and '.join(findings)}"


def _across_surveys(runs: Sequence[SetsResult]) -> str:
    series = {the_survey(result): NamedIndex.of("", result) for result in runs}
    pairs = {f"{a} and {b}": (series[a], series[b]) for a, b in combinations(series, 2)}
    if len(pairs) > MOST_PAIRS or not pairs:
        known = {name: r for name, (one, other) in pairs.items() if (r := one.correlation(other)) is not None}
        if not known:
            return "no two indices allow a correlation"
        ends = dict.fromkeys(pick(known, key=known.__getitem__) for pick in (max, min))
        found = [f"{name} {pairs[name][0].judged_agreement(pairs[name][1])}" for name in ends]
        if len(found) > 1:
            return f"the most alike indices, from {found[0]}; the least alike, from {found[1]}"
        return f"the indices from {found[0]}"
    findings = (f"{name} {one.judged_agreement(other)}" for name, (one, other) in pairs.items())
    return f"the indices from {'; those from '.join(findings)}"


def comparison_page(report: Report) -> Page:
    page = Page("comparison", "Comparison of indices")
    for comparison, finding in comparisons(report):
        figure = comparison.figure(with_limits=comparison.kind == "previous")
        where = f"{ref(figure.label)}; {ref(comparison.table_label)}"
        page.say(f"{finding[:-1]}; {where})." if finding.endswith("years)") else f"{finding} ({where}).")
        page.show(figure)
    return page
