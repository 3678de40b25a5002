"""The summary: data and method, then what each index did and the caveat that matters most."""

from cpuebook.figures.names import year_span
from cpuebook.model.index import estimated
from cpuebook.paper import course
from cpuebook.paper.markup import sentences
from cpuebook.paper.method_text import by_method, combined_text
from cpuebook.paper.numbers import fixed
from cpuebook.paper.prose import caveats
from cpuebook.paper.prose.catches import species
from cpuebook.paper.prose.index import year_doubt
from cpuebook.paper.prose.trend import recent_clause, verdict
from cpuebook.paper.report import Report, combined_name, subject, the_survey
from cpuebook.paper.series import NamedIndex
from cpuebook.result_types.combined import CombinedResult
from cpuebook.result_types.index import IndexResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized, joined, spelt


def scope_text(report: Report) -> str:
    runs = report.base_runs
    if not runs:
        names = joined(dict.fromkeys(map(combined_name, report.combined)))
        return f"This paper combines published indices of relative abundance for {names}."
    named = {analysis_of(result).species_name: species(result) for result in runs}
    sources = joined(the_survey(report.in_survey(survey)[0]) for survey in report.paper.surveys)
    indices = "an index" if len(runs) == 1 else f"{spelt(len(runs))} indices"
    methods = by_method(runs)
    made = [text.summary(own) for text, own in methods.items()]
    if len(methods) > 1:
        made = [
            f"For {joined(map(report.name, own))}, {caveats.lowered(text)}"
            for text, own in zip(made, methods.values(), strict=True)
        ]
    return sentences(
        f"This paper derives {indices} of relative abundance for {joined(named.values())} from {sources}.", *made
    )


def _course(result: IndexResult, name: str) -> str:
    rows, recent = estimated(result["index"]), recent_clause(result)
    span = year_span(result, rows[0]["year"], rows[-1]["year"])
    return f"{name} ({span}) {verdict(result)}{f'; {recent}' if recent else ''}."


def index_summary(report: Report, result: SetsResult) -> str:
    name = subject(result) if len(report.paper.surveys) > 1 else analysis_of(result).species_name
    return sentences(
        _course(result, f"The index for {name}"),
        "Year itself is not significant, so that is weak evidence." if year_doubt(result) else None,
        caveats.gravest_of_sets(result),
        _variants(result, report.family(result)[1:]),
    )


def combined_summary(result: CombinedResult) -> str:
    course_of_it = _course(result, f"The combined index for {combined_name(result)}")
    return sentences(combined_text().summary(result), course_of_it, caveats.gravest(result))


def _variants(base: SetsResult, variants: list[SetsResult]) -> str | None:
    if not variants:
        return None

    def differs(variant: SetsResult) -> bool:
        """Where both series turn, their slopes are not the verdict."""
        if course.turns(base) and course.turns(variant):
            return False
        return variant["trends"][0]["direction"] != base["trends"][0]["direction"]

    usual = {one.check for one in caveats.flagged(base)}
    confounded = [
        f"In the variant “{analysis_of(variant).variant_name}”, {caveats.lowered(one.caveat)}"
        for variant in variants
        for one in caveats.flagged(variant)
        if one.check == "confounded" and one.check not in usual and analysis_of(variant).addendum
    ]
    if differing := [f"in “{analysis_of(one).variant_name}” it {verdict(one)}" for one in variants if differs(one)]:
        return sentences(f"The conclusion depends on the settings: {'; '.join(differing)}.", *confounded)
    who = "its variant leads" if len(variants) == 1 else f"its {spelt(len(variants))} variants lead"
    found = [NamedIndex.of("", base).correlation(NamedIndex.of("", variant)) for variant in variants]
    known = [r for r in found if r is not None]
    agreement = ""
    if len(known) == len(variants):
        agreement = f" ({'correlation' if len(known) == 1 else 'lowest correlation'} {fixed(min(known))})"
    return sentences(f"{capitalized(who)} to the same conclusion{agreement}.", *confounded)
