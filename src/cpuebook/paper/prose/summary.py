"""The summary: data and method, then what each index did and the caveat that matters most."""

from cpuebook.figures.names import year_span
from cpuebook.model.index import estimated
from cpuebook.paper.markup import bold, sentences
from cpuebook.paper.method_text import by_method, combined_text
from cpuebook.paper.prose import caveats
from cpuebook.paper.prose.catches import species
from cpuebook.paper.prose.index import year_doubt
from cpuebook.paper.prose.trend import recent_clause, verdict
from cpuebook.paper.prose.variants import agreement_text, differs
from cpuebook.paper.report import Report, combined_name, subject, the_survey
from cpuebook.result_types.combined import CombinedResult
from cpuebook.result_types.index import IndexResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized, joined, spelt

MOST_VARIANTS_TOLD = 2
LONGEST_NAMES = 80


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
        groups = [report.names([run for base in own for run in report.family(base)]) for own in methods.values()]
        if max(map(len, groups)) > LONGEST_NAMES:
            groups = [f"{spelt(len(own))} of the indices" for own in methods.values()]
        made = [f"For {name}, {caveats.lowered(text)}" for text, name in zip(made, groups, strict=True)]
        made[1:] = [text.replace("catch per unit effort (CPUE)", "CPUE") for text in made[1:]]
    combined = "a combined index" if len(report.combined) == 1 else f"{spelt(len(report.combined))} combined indices"
    return sentences(
        f"This paper derives {indices} of relative abundance for {joined(named.values())} from {sources}.",
        *made,
        f"The paper also gives {combined}." if report.combined else None,
    )


def _course(result: IndexResult, name: str, opening: str | None = None) -> str:
    rows, recent = estimated(result["index"]), recent_clause(result)
    title = f"{capitalized(name)}, {year_span(result, rows[0]['year'], rows[-1]['year'])}."
    return sentences(bold(title), opening, f"The index {verdict(result)}{f'; {recent}' if recent else ''}.")


def index_summary(report: Report, result: SetsResult, told: set[str]) -> str:
    """`told` has the caveats of the indices so far."""
    name = subject(result) if len(report.paper.surveys) > 1 else analysis_of(result).species_name
    return sentences(
        _course(result, name),
        year_doubt(result),
        caveats.gravest_of_sets(result, told),
        _variants(result, report.family(result)[1:]),
    )


def combined_summary(result: CombinedResult) -> str:
    course = _course(result, f"Combined index for {combined_name(result)}", combined_text().summary(result))
    return sentences(course, caveats.gravest(result))


def _variants(base: SetsResult, variants: list[SetsResult]) -> str | None:
    if not variants:
        return None
    usual = {one.check for one in caveats.flagged(base)}
    confounded = [
        f"In the variant “{analysis_of(variant).variant_name}”, {caveats.lowered(one.caveat)}"
        for variant in variants
        for one in caveats.flagged(variant)
        if one.check == "confounded" and one.check not in usual and analysis_of(variant).addendum
    ]
    differing = [f"in “{analysis_of(one).variant_name}” it {verdict(one)}" for one in variants if differs(base, one)]
    if len(differing) > MOST_VARIANTS_TOLD:
        return sentences(f"The verdict differs in {spelt(len(differing))} of its variants.", *confounded)
    if differing:
        return sentences(f"The verdict depends on the settings: {'; '.join(differing)}.", *confounded)
    return sentences(agreement_text(base, variants), *confounded)
