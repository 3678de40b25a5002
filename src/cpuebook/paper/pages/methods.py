"""The methods, and their details for the supplement. They describe nothing that was not done."""

from collections.abc import Callable, Iterator

from cpuebook.paper import course, empty_years
from cpuebook.paper.markup import cite, math, ref, sentences
from cpuebook.paper.method_text import AnalysisText, by_addition, by_method, combined_text, text_of
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.prose.years import year_definition
from cpuebook.paper.report import Report, the_survey
from cpuebook.paper.tables.sets import DEFINITIONS_LABEL, FACTORS_LABEL, definition_table, factor_table
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.checklist import component_diagnostics, most_influential
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, cpue_unit, years_with
from cpuebook.wording import capitalized, joined


def methods_pages(report: Report) -> Iterator[Page]:
    page, details = Page("methods", "Methods"), Page("appendix/methods", "Details of the methods")
    methods = {text: Statements(report, own) for text, own in by_method(report.results).items()}
    added = {text: Statements(report, own) for text, own in by_addition(report.results).items()}
    texts: list[tuple[AnalysisText, Statements]] = [*methods.items(), *added.items()]
    if report.results:
        page.heading("Catch and effort")
        page.say(*_data_sentences(report))
        rules = (rule for text, statements in methods.items() for rule in text.year_rules(statements))
        page.say(_removal_text(report), *dict.fromkeys(rules))
        _describe_factors(page, report)
        details.heading("Definitions")
        details.say(f"{ref(DEFINITIONS_LABEL)} gives each quantity as it was computed, and the filters in their order.")
        details.show(definition_table(report))
    for text, statements in texts:
        text.describe(page, statements)
        text.describe_further(details, statements)
    if report.combined:
        combined_text().describe(page, report.combined)
    _describe_trend(page, report)
    if report.results:
        _describe_diagnostics(page, details, report)
    if departures := [line for _, statements in texts for line in statements.departures()]:
        details.heading("Variants")
        details.say("Each variant follows the method of its base run, except as follows.")
        details.bullets(departures)
    yield from (page, details)


def _data_sentences(report: Report) -> list[str]:
    firsts = [report.in_survey(survey)[0] for survey in report.paper.surveys]

    def said(clause: Callable[[SetsResult], str | None]) -> Iterator[str]:
        """Each distinct clause once, with its surveys unless it holds for all."""
        for text in dict.fromkeys(filter(None, map(clause, firsts))):
            own = [the_survey(first) for first in firsts if clause(first) == text]
            yield f"{capitalized(text)}." if len(own) == len(firsts) else f"In {joined(own)}, {text}."

    def unit(first: SetsResult) -> str:
        units = dict.fromkeys(map(cpue_unit, report.in_survey(analysis_of(first).survey)))
        return f"catch per unit effort (CPUE) is given as {joined(units, 'or')}"

    def repeats(first: SetsResult) -> str | None:
        if not any(step["kind"] == "repeated" and step["removed"] for step in first["data"]["exclusions"]):
            return None
        if analysis_of(first).sets.repeated == "sum":
            return "the records of one set were merged, and their catch and effort added"
        return "a set that was recorded more than once was counted once"

    def rates(first: SetsResult) -> str | None:
        results = report.in_survey(analysis_of(first).survey)
        own = [result for result in results if result["data"]["is_rate"]]
        whose = "" if len(own) == len(results) else f" of {report.names(own, in_one_survey=True)}"
        return f"the catches{whose} were recorded as rates, so no total catch is known" if own else None

    def absences(first: SetsResult) -> str | None:
        return "a set with no record of a species caught none of it" if analysis_of(first).catch_table else None

    units = list(said(unit))
    units[1:] = [text.replace("catch per unit effort (CPUE) is given as", "it is") for text in units[1:]]
    return [*units, *(text for clause in (year_definition, rates, repeats, absences) for text in said(clause))]


def _removal_text(report: Report) -> str:
    steps = [step for result in report.results for step in result["data"]["exclusions"] if step["removed"]]
    kinds = {step["kind"] for step in steps}
    faults = ["lacked a value that the analysis needs"] if kinds & {"missing", "unknown"} else []
    if "zero_effort" in kinds:
        faults.append("had an effort of zero")
    filtered = (
        analysis_of(result).survey
        for result in report.results
        if any(step["removed"] and step["kind"] in ("filter", "closure") for step in result["data"]["exclusions"])
    )
    tables = "; ".join(ref(f"{survey}-table-sets") for survey in dict.fromkeys(filtered))
    return sentences(
        f"Sets were first filtered, for the reasons given with the data ({tables})." if tables else None,
        "A closure removes the sets inside its area in every year alike." if "closure" in kinds else None,
        f"A set was removed if it {joined(faults, 'or')}." if faults else None,
        "Nominal CPUE is a year's mean over the sets analysed, zeros included.",
    )


def _describe_factors(page: Page, report: Report) -> None:
    modelled = list(filter(models_of, report.results))
    factors = [factor for result in modelled for factor in analysis_of(result).factors.values()]
    if not factors:
        page.say("Year was the only factor." if modelled else None)
        return
    are_levels = all(factor.kind in ("levels", "random") for factor in factors)
    page.say(
        f"The candidate factors were year and those of {ref(FACTORS_LABEL)}"
        + (", all taken as categorical." if are_levels else "."),
        "A class between two fixed boundaries includes the lower one." if any(f.breaks for f in factors) else None,
        "Quantile classes include their upper limit, and equal quantiles were merged."
        if any(f.quantiles for f in factors)
        else None,
        "Levels with too few positive sets were removed, with their sets."
        if any(f.min_positive_sets for f in factors)
        else None,
    )
    page.show(factor_table(report))


def _describe_trend(page: Page, report: Report) -> None:
    weights = math(r"1 / \ln(1 + \mathrm{CV}_y^2)")
    others: dict[str, list[SetsResult]] = {}
    for result in report.results:
        if rule := text_of(result).trend_rule(result):
            others.setdefault(rule, []).append(result)
    usual = (
        f"The trend is the slope of the logarithm of the index on year, weighted by {weights}. Its 95% interval "
        "allows for the sampling error of each estimate, and for further variation about the line that is correlated "
        "between neighbouring years (first-order autoregressive, fitted by restricted maximum likelihood)."
    )
    rules = [usual, *(f"For {report.names(own)}, {rule}." for rule, own in others.items())]
    if any(len(own) == len(report.everything) for own in others.values()):
        rules = [f"{capitalized(rule)}." for rule in others]
    page.heading("Trend")
    page.say(
        *rules,
        "A slope is given as percent change a year, and an index is said to rise or decline only if the interval "
        "excludes zero.",
        "Where a line with one or two bends fitted clearly better than a straight one (F test, "
        f"nominal p < {course.BEND_ALPHA}), the series is described by its phases."
        if any(map(course.phases, report.everything))
        else None,
        "A year with no catch, or a run of them, is taken as evidence of low abundance only if its sets had less than "
        f"a {empty_years.BY_CHANCE:.1%} chance of all being empty at the catch rates of the other years."
        if any(years_with(result, "no_catch") for result in report.results)
        else None,
        "A trend in length is the slope of the yearly means, weighted by the numbers measured."
        if any(result["data"]["lengths"] for result in report.results)
        else None,
    )


def _describe_diagnostics(page: Page, details: Page, report: Report) -> None:
    results = report.results
    if any(map(component_diagnostics, results)):
        page.heading("Diagnostics")
        page.say(
            f"Fit was judged from quantile residuals, randomized where the response is discrete "
            f"{cite('cpuebook-dunn1996')}.",
            "Step plots show the index as each term is added."
            if any(len(r["diagnostics"]["steps"]) > 1 for r in results)
            else None,
            f"The influence of a factor {cite('cpuebook-bentley2012')} is how far shifts in its sampling move a "
            "model's yearly predictions, on the scale of the link. Its effect on the index can differ."
            if any(map(most_influential, results))
            else None,
        )
    details.heading("Trends and diagnostics")
    details.say(
        f"The change between the first and last estimates is given with its yearly logarithmic rate {math('r')}, whose "
        "limits come from the spread of the year-to-year rates. Nominal CPUE gets the same figures as the index, over "
        "the same years and with the same weights.",
        "A factor's influence in a year is its mean contribution to the linear predictor less its mean over all "
        "sets, and its overall influence is the exponential of the mean absolute value, less 1."
        if any(map(most_influential, results))
        else None,
        "Retrospective runs refit the final terms without the last one to five years. Mohn's rho is the mean relative "
        "difference from the full series in each run's last year. With a fixed effect for each year it is nearly "
        "always small, so a small value is no evidence of a good fit."
        if any(result["diagnostics"]["retrospective"]["peels"] for result in results)
        else None,
    )
