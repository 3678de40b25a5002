"""The summary: data, method, trends and bad news, across all analyses."""

from collections.abc import Callable

from cpuebook.model.index import estimated
from cpuebook.paper.markup import sentences
from cpuebook.paper.method_text import by_method
from cpuebook.paper.numbers import yearly
from cpuebook.paper.prose.catches import species
from cpuebook.paper.prose.diagnostics import imprecise_years
from cpuebook.paper.prose.index import trend_clause
from cpuebook.paper.report import Report, run_in_survey, the_survey
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.checklist import HIGHEST_CV, blocked_terms, findings
from cpuebook.results.naming import analysis_of, term_list, years_with
from cpuebook.wording import counted, joined, spelt, year_ranges


def scope_text(report: Report) -> str:
    runs = report.base_runs
    named = {analysis_of(result).species_name: species(result) for result in runs}
    sources = []
    for survey in report.paper.surveys:
        first = report.in_survey(survey)[0]
        by_year = first["data"]["survey"]["sets_by_year"]
        years = sorted(map(int, by_year))
        sources.append(f"{the_survey(first)} ({counted(sum(by_year.values()), 'set')}, {years[0]}–{years[-1]})")
    indices = "an index" if len(runs) == 1 else f"{spelt(len(runs))} indices"
    return sentences(
        f"This paper derives {indices} of relative abundance for {joined(named.values())} from {joined(sources)}.",
        *(text.summary(own) for text, own in by_method(runs).items()),
    )


def survey_text(report: Report, survey: str) -> str:
    results = report.in_survey(survey)
    opening = f"In {the_survey(results[0])}, the" if len(report.paper.surveys) > 1 else "The"
    runs = [result for result in results if not analysis_of(result).variant]
    return sentences(f"{opening} index {_trends(runs)}.", _variants(report, results), _cautions(report, results))


def _trends(runs: list[SetsResult]) -> str:
    if len(runs) == 1:
        return f"for {analysis_of(runs[0]).species_name} {trend_clause(runs[0]['trends'][0])}"
    wordings = {
        "decline": "declined for {}",
        "increase": "rose for {}",
        "unclear": "shows no clear trend for {}",
        "too_short": "has too few estimates for a trend for {}",
        "ends_without_catch": "ends in years with no catch for {}, so no trend is claimed",
    }
    names: dict[str, list[str]] = {direction: [] for direction in wordings}
    for result in runs:
        trend = result["trends"][0]
        slope = trend["standardized"] if trend["direction"] in ("decline", "increase") else None
        rate = f" ({yearly(slope['slope'])} a year)" if slope else ""
        names[trend["direction"]].append(analysis_of(result).species_name + rate)
    return ". It ".join(wordings[direction].format(joined(own)) for direction, own in names.items() if own)


def _variants(report: Report, results: list[SetsResult]) -> str | None:
    variants = [result for result in results if analysis_of(result).variant]
    differing = [r for r in variants if r["trends"][0]["direction"] != report.family(r)[0]["trends"][0]["direction"]]
    if not variants:
        return None
    if not differing:
        if len(variants) == 1:
            return f"A variant, “{analysis_of(variants[0]).variant_name}”, leads to the same conclusion."
        return (
            f"{'Both' if len(variants) == 2 else f'All {spelt(len(variants))}'} variants lead to the same conclusion."
        )
    clauses = [f"for {run_in_survey(result)} the index {trend_clause(result['trends'][0])}" for result in differing]
    return f"The conclusion depends on the settings: {'; '.join(clauses)}."


def _cautions(report: Report, results: list[SetsResult]) -> str:
    runs = [result for result in results if result not in report.minor_variants]

    def listed(detail: Callable[[SetsResult], str], form: str) -> list[str]:
        """An addendum is named only if it differs from its base run."""
        own = [
            r for r in runs if detail(r) and (not analysis_of(r).variant or detail(r) != detail(report.family(r)[0]))
        ]
        return [form.format(name=run_in_survey(result), detail=detail(result)) for result in own]

    def blocked(result: SetsResult) -> str:
        return term_list(result, dict.fromkeys(one.term for one in blocked_terms(result)))

    empty = listed(lambda result: year_ranges(years_with(result, "no_catch")), "{name} in {detail}")
    missed = listed(blocked, "{detail} for {name}")
    vague = listed(
        lambda result: "yes" if 2 * imprecise_years(result) > len(estimated(result["index"])) else "", "{name}"
    )
    wordings = (
        (
            "There were sets but no catch of {}. Such years point to low abundance, yet have no estimate.",
            ", nor of ".join(empty),
        ),
        (
            "Some terms met the selection criteria but could not be fitted, so their effects are not fully removed: "
            "{}.",
            "; ".join(missed),
        ),
        (f"The CV exceeds {HIGHEST_CV} in most years for {{}}.", joined(vague)),
    )
    confounded = [
        f"For {run_in_survey(result)}, {one.caveat[0].lower()}{one.caveat[1:]}"
        for result in runs
        for one in findings(result)
        if one.check == "confounded" and one.flagged
    ]
    return sentences(*confounded, *(text.format(details) for text, details in wordings if details))
