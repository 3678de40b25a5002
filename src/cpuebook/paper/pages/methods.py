"""The methods. They follow the options in force, and describe nothing that was not done."""

from collections.abc import Callable
from typing import Any

from cpuebook.paper.markup import cite, math, ref
from cpuebook.paper.method_text import by_method
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import Report, the_survey
from cpuebook.paper.tables.sets import DEFINITIONS_LABEL, FACTORS_LABEL, definition_table, factor_table
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.checklist import most_influential
from cpuebook.results.naming import analysis_of, cpue_unit
from cpuebook.wording import joined


def methods_page(report: Report) -> Page:
    page = Page("methods", "Methods")
    methods = {text: Statements(report, own) for text, own in by_method(report.results).items()}
    page.heading("Catch and effort")
    page.say(*_data_sentences(report))
    page.say(
        "Sets were removed if their year, catch, effort or any candidate factor was missing, or if their effort was "
        "zero. Each analysis has a table that counts all removals. Nominal CPUE is a year's mean over its remaining "
        "sets, zeros included.",
        *(rule for text, statements in methods.items() for rule in text.year_rules(statements)),
    )
    page.show(definition_table(report))
    _describe_factors(page, report)
    for text, statements in methods.items():
        text.describe(page, statements)
    _describe_trend_and_diagnostics(page, report)
    if departures := [line for statements in methods.values() for line in statements.departures()]:
        page.heading("Variants")
        page.say("Each variant follows the method of its base run, except as follows.")
        page.bullets(departures)
    return page


def _data_sentences(report: Report) -> list[str]:
    firsts = [report.in_survey(survey)[0] for survey in report.paper.surveys]

    def surveys_by(detail: Callable[[SetsResult], Any]) -> dict[str, str]:
        values = dict.fromkeys(filter(None, map(detail, firsts)))
        return {value: joined(the_survey(result) for result in firsts if detail(result) == value) for value in values}

    units = surveys_by(
        lambda first: joined(dict.fromkeys(map(cpue_unit, report.in_survey(analysis_of(first).survey))), "or")
    )
    has_filters = any(analysis_of(result).filters for result in report.results)
    return [
        "Catch per unit effort (CPUE) is given as "
        f"{joined(f'{unit} in {names}' if len(units) > 1 else unit for unit, names in units.items())}.",
        f"{ref(DEFINITIONS_LABEL)} defines catch and "
        f"effort{', and lists the filters in the order applied' if has_filters else ''}.",
        *(
            f"In {names}, a set with no record of a species caught none of it."
            for names in surveys_by(lambda first: bool(analysis_of(first).catch_table)).values()
        ),
        *(
            f"The data of {names} are confidential, so the tables and figures summarize groups of sets, and withhold "
            "the catches of small groups."
            for names in surveys_by(lambda first: analysis_of(first).confidential).values()
        ),
        *(
            f"Data credit for {names}: {credit.removesuffix('.')}."
            for credit, names in surveys_by(lambda first: analysis_of(first).credit).items()
        ),
    ]


def _describe_factors(page: Page, report: Report) -> None:
    factors = [factor for result in report.results for factor in analysis_of(result).factors.values()]
    page.heading("Factors")
    if not factors:
        page.say("Year, taken as categorical, was the only factor.")
        return
    page.say(
        f"Year and the factors of {ref(FACTORS_LABEL)} were the candidates, all taken as categorical.",
        "A class between two set values includes the lower one." if any(f.breaks for f in factors) else None,
        "Quantile classes include their upper limit, and equal quantiles were merged."
        if any(f.quantiles for f in factors)
        else None,
        "Levels with too few positive sets were removed, with their sets."
        if any(f.min_positive_sets for f in factors)
        else None,
    )
    page.show(factor_table(report))


def _describe_trend_and_diagnostics(page: Page, report: Report) -> None:
    results = report.results
    weights = math(r"1 / \ln(1 + \mathrm{CV}_y^2)")
    page.heading("Trend and diagnostics")
    page.say(
        f"The trend is the slope of the logarithm of the index on year, weighted by {weights} and given as percent "
        "change a year. An index is said to rise or decline only if the slope's 95% interval excludes zero. The "
        f"change between the first and last estimates is also given, with its yearly logarithmic rate {math('r')}, "
        "whose limits come from the spread of the year-to-year rates. Nominal CPUE gets the same figures, over the "
        "same years and with the same weights.",
        "A trend in length is the slope of the yearly means, weighted by the numbers measured."
        if any(result["data"]["lengths"] for result in results)
        else None,
    )
    page.say(
        f"Fit was judged from quantile residuals, randomized for presence {cite('cpuebook-dunn1996')}.",
        "Step plots show the index as each term is added."
        if any(len(r["diagnostics"]["steps"]) > 1 for r in results)
        else None,
        "A factor's influence in a year is its mean contribution to the linear predictor less its mean over all "
        "sets, and its overall influence is the exponential of the mean absolute value, less 1 "
        f"{cite('cpuebook-bentley2012')}."
        if any(map(most_influential, results))
        else None,
        "Retrospective runs refit the final terms without the last one to five years. Mohn's rho is the mean relative "
        "difference from the full series in each run's last year."
        if any(result["diagnostics"]["retrospective"]["peels"] for result in results)
        else None,
    )
