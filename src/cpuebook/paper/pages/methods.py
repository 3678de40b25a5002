"""The methods. They follow the options in force, and describe nothing that was not done."""

from collections.abc import Callable
from typing import Any

from cpuebook.paper.markup import ref
from cpuebook.paper.page import Page
from cpuebook.paper.pages import methods_index, methods_models
from cpuebook.paper.prose.index import years_with
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import Report, the_survey
from cpuebook.paper.tables.sets import DEFINITIONS_LABEL, FACTORS_LABEL, definition_table, factor_table
from cpuebook.results.naming import cpue_unit
from cpuebook.results.stored import Document
from cpuebook.wording import joined


def methods_page(report: Report) -> Page:
    page, statements = Page("methods", "Methods"), Statements(report)
    page.heading("Catch and effort")
    page.say(*_data_sentences(report))
    page.say(
        "Sets were removed if their year, catch, effort or any candidate factor was missing, or if their effort was "
        "zero. Each analysis has a table that counts all removals. Nominal CPUE is a year's mean over its remaining "
        "sets, zeros included.",
        *_year_rules(report, statements),
    )
    page.show(definition_table(report))
    _describe_factors(page, report)
    methods_models.describe(page, report, statements)
    methods_index.describe(page, report, statements)
    if departures := statements.departures():
        page.heading("Variants")
        page.say("Each variant follows the method of its base run, except as follows.")
        page.bullets(departures)
    return page


def _data_sentences(report: Report) -> list[str]:
    firsts = [report.in_survey(survey)[0] for survey in report.paper.surveys]

    def surveys_by(detail: Callable[[Document], Any]) -> dict[str, str]:
        values = dict.fromkeys(filter(None, map(detail, firsts)))
        return {value: joined(the_survey(result) for result in firsts if detail(result) == value) for value in values}

    units = surveys_by(
        lambda first: joined(dict.fromkeys(map(cpue_unit, report.in_survey(first["analysis"]["survey"]))), "or")
    )
    has_filters = any(result["analysis"]["filters"] for result in report.results)
    return [
        "Catch per unit effort (CPUE) is given as "
        f"{joined(unit + f' in {names}' * (len(units) > 1) for unit, names in units.items())}.",
        f"{ref(DEFINITIONS_LABEL)} defines catch and "
        f"effort{', and lists the filters in the order applied' * has_filters}.",
        *(
            f"In {names}, a set with no record of a species caught none of it."
            for names in surveys_by(lambda first: bool(first["analysis"]["catch_table"])).values()
        ),
        *(
            f"The data of {names} are confidential, so the tables and figures summarize groups of sets, and withhold "
            "the catches of small groups."
            for names in surveys_by(lambda first: first["analysis"]["confidential"]).values()
        ),
        *(
            f"Data credit for {names}: {credit.removesuffix('.')}."
            for credit, names in surveys_by(lambda first: first["analysis"]["credit"]).items()
        ),
    ]


def _year_rules(report: Report, statements: Statements) -> list[str]:
    def fewest(result: Document) -> str | None:
        sets = result["analysis"]["model"]["min_sets_per_year"]
        return f"a year needed at least {sets} sets to be modelled" if sets > 1 else None

    def all_positive(result: Document) -> str:
        if years_with(result, "all_positive"):
            return "a year in which every set was positive entered only the positive model, with a probability of 1"
        return "a year in which every set was positive was left out of both models"

    affected = [r for r in report.results if years_with(r, "all_positive") or years_with(r, "all_positive_dropped")]
    no_catch = any(years_with(result, "no_catch") for result in report.results)
    return [
        "A year with no catch was left out of both models and has no estimate." * no_catch,
        statements.of(fewest),
        statements.of(all_positive, affected),
    ]


def _describe_factors(page: Page, report: Report) -> None:
    factors = [factor for result in report.results for factor in result["analysis"]["factors"].values()]
    page.heading("Factors")
    if not factors:
        page.say("Year, taken as categorical, was the only factor.")
        return
    page.say(
        f"Year and the factors of {ref(FACTORS_LABEL)} were the candidates, all taken as categorical.",
        "A class between two set values includes the lower one." * any(f["breaks"] for f in factors),
        "Quantile classes include their upper limit, and equal quantiles were merged."
        * any(f["quantiles"] for f in factors),
        "Levels with too few positive sets were removed, with their sets."
        * any(f["min_positive_sets"] for f in factors),
    )
    page.show(factor_table(report))
