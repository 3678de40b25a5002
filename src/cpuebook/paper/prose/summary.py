"""The summary: data, method, trends and bad news, across all analyses."""

from collections.abc import Callable

from cpuebook.paper.markup import sentences
from cpuebook.paper.numbers import yearly
from cpuebook.paper.prose.catches import species
from cpuebook.paper.prose.diagnostics import imprecise_years
from cpuebook.paper.prose.index import trend_clause, years_with
from cpuebook.paper.prose.models import term_list
from cpuebook.paper.report import Report, the_survey
from cpuebook.results.checklist import HIGHEST_CV, blocked_terms
from cpuebook.results.naming import component_name, components, estimated_rows
from cpuebook.results.stored import Document
from cpuebook.wording import counted, joined, year_ranges


def scope_text(report: Report) -> str:
    runs = report.base_runs
    named = {result["analysis"]["species_name"]: species(result) for result in runs}
    sources = []
    for survey in report.paper.surveys:
        first = report.in_survey(survey)[0]
        by_year = first["data"]["survey"]["sets_by_year"]
        years = sorted(map(int, by_year))
        sources.append(f"{the_survey(first)} ({counted(sum(by_year.values()), 'set')}, {years[0]}–{years[-1]})")
    indices = "an index" if len(runs) == 1 else f"{len(runs)} indices"
    return sentences(
        f"This paper derives {indices} of relative abundance for {joined(named.values())} from {joined(sources)}.", _method(runs)
    )


def _method(runs: list[Document]) -> str:
    models = [component for result in runs for _, component in components(result)]
    positive = f"a {joined(dict.fromkeys(component_name(result, 'positive') for result in runs), 'or')} model of the positive catch rates"
    with_binomial = sum(bool(result["binomial"]) for result in runs)
    text = f"Catch per unit effort (CPUE) was standardized with {positive}"
    if with_binomial:
        text += f" and{', where some sets were empty,' * (with_binomial < len(runs))} a binomial model of presence"
    selected = sum(bool(component["selection"]) for component in models)
    chosen = "chosen by forward selection" if selected else "specified in advance"
    chosen += " or specified in advance" * (0 < selected < len(models))
    random = ", and interactions with year were treated as random effects" * any(c["random"] for c in models)
    return f"{text}. Terms were {chosen}{random}."


def trend_text(report: Report) -> str:
    runs = report.base_runs
    if len(runs) == 1:
        return sentences(f"The index {trend_clause(runs[0]['trends'][0])}.", _variants(report))

    def going(direction: str, with_rate: bool = False) -> str:
        own = [result for result in runs if result["trends"][0]["direction"] == direction]
        rates = (f" ({yearly(result['trends'][0]['standardized']['slope'])} a year)" * with_rate for result in own)
        return joined(report.name(result) + rate for result, rate in zip(own, rates, strict=True))

    wordings = (
        ("The index declined for {}.", going("decline", with_rate=True)),
        ("It rose for {}." if going("decline") else "The index rose for {}.", going("increase", with_rate=True)),
        ("There was no clear trend for {}.", going("unclear")),
        ("Too few years have an estimate to judge a trend for {}.", going("too_short")),
        ("No trend is claimed for {}, where the series ends in years with no catch.", going("ends_without_catch")),
    )
    return sentences(*(text.format(names) for text, names in wordings if names), _variants(report))


def _variants(report: Report) -> str | None:
    variants = [result for result in report.results if result["analysis"]["variant"]]
    differing = [r for r in variants if r["trends"][0]["direction"] != report.family(r)[0]["trends"][0]["direction"]]
    if not variants:
        return None
    if not differing:
        runs = "The one variant run leads" if len(variants) == 1 else f"All {len(variants)} variant runs lead"
        return f"{runs} to the same conclusion as the base run."
    clauses = [f"for {report.name(result)} the index {trend_clause(result['trends'][0])}" for result in differing]
    return f"The conclusion changes in {len(differing)} of {counted(len(variants), 'variant run')}: {'; '.join(clauses)}."


def caution_text(report: Report) -> str:
    runs = [*report.base_runs, *report.addenda]

    def listed(detail: Callable[[Document], str], form: str) -> list[str]:
        """A variant is named only if it differs from its base run."""
        own = [r for r in runs if detail(r) and (not r["analysis"]["variant"] or detail(r) != detail(report.family(r)[0]))]
        return [form.format(name=report.name(result), detail=detail(result)) for result in own]

    def blocked(result: Document) -> str:
        return term_list(result, dict.fromkeys(row["term"] for _, row in blocked_terms(result)))

    empty = listed(lambda result: year_ranges(years_with(result, "no_catch")), "{name} in {detail}")
    missed = listed(blocked, "{detail} for {name}")
    vague = listed(lambda result: "yes" * (2 * imprecise_years(result) > len(estimated_rows(result))), "{name}")
    wordings = (
        (
            "There were sets but no catch of {}. Such years are evidence of low abundance, yet have no estimate.",
            "; nor of ".join(empty),
        ),
        (
            "Some terms met the selection criteria but could not be fitted, so the index is not fully corrected for them: {}.",
            "; ".join(missed),
        ),
        (f"The CV exceeds {HIGHEST_CV} in most years for {{}}.", joined(vague)),
    )
    return sentences(*(text.format(details) for text, details in wordings if details))
