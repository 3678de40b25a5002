"""The methods. They follow the options in force, and describe nothing that was not done."""

from cpuebook.paper.markup import ref
from cpuebook.paper.page import Page
from cpuebook.paper.pages import methods_index, methods_models
from cpuebook.paper.prose.index import years_with
from cpuebook.paper.prose.scope import stated
from cpuebook.paper.report import Report, the_survey
from cpuebook.paper.tables.sets import FACTORS_LABEL, factor_table
from cpuebook.results.naming import cpue_unit
from cpuebook.results.stored import Document
from cpuebook.wording import joined


def methods_page(report: Report) -> Page:
    page = Page("methods", "Methods")
    page.heading("Catch and effort")
    for survey in report.paper.surveys:
        _describe_survey(page, report, report.in_survey(survey))
    page.say(
        "The filters were applied in order. A set was then removed if its year, catch, effort or any candidate factor was "
        "missing, or if its effort was zero. Each analysis has a table that counts these removals. Nominal CPUE is a "
        "year's mean over its remaining sets, zeros included.",
        *_year_rules(report),
    )
    _describe_factors(page, report)
    methods_models.describe(page, report)
    methods_index.describe(page, report)
    return page


def _describe_survey(page: Page, report: Report, results: list[Document]) -> None:
    first, analysis = results[0], results[0]["analysis"]
    filters = analysis["filters"][: analysis["survey_filters"]]
    catches = {r["analysis"]["species_name"]: r["analysis"]["catch"] for r in results if not r["analysis"]["variant"]}
    effort = analysis["effort"]
    measure = f"Each set counted as one {effort['unit']}" if effort["value"] == "1" else f"Effort was {effort['value']}, in {effort['unit']}"
    units = joined(dict.fromkeys(map(cpue_unit, results)), "or")
    page.say(
        f"In {the_survey(first)}, catch per unit effort (CPUE) is the {units}.",
        f"{measure}, and catch was {joined(f'{catch} for {name}' for name, catch in catches.items())}.",
        analysis["catch_table"] and "A set with no record of a species in the catch table had a catch of zero.",
        filters and f"All its analyses leave out the sets classed as {joined(map(_filter, filters))}.",
        stated(report, _own_filters, results),
        analysis["confidential"]
        and "These data are confidential, so no table or figure shows a single set, and no map cell has fewer than three vessels.",
        analysis["credit"] and f"Data credit: {analysis['credit'].removesuffix('.')}.",
    )


def _filter(rule: Document) -> str:
    if not (closure := rule["closure"]):
        return f"“{rule['reason']}” (kept if {rule['keep']})"
    months = f"month{'s' * (len(closure['months']) > 1)} {joined(map(str, closure['months']))}" if closure["months"] else "all months"
    exempt = f", unless {closure['unless']}" if closure["unless"] else ""
    return f"“{rule['reason']}” (a closure, applied to {months} of every year{exempt})"


def _own_filters(result: Document) -> str | None:
    filters = result["analysis"]["filters"][result["analysis"]["survey_filters"] :]
    return filters and f"the sets classed as {joined(map(_filter, filters))} were left out"


def _year_rules(report: Report) -> list[str]:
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
        stated(report, fewest),
        stated(report, all_positive, affected),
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
        "Quantile classes include their upper limit, and equal quantiles were merged." * any(f["quantiles"] for f in factors),
        "Levels with too few positive sets were removed, with their sets." * any(f["min_positive_sets"] for f in factors),
    )
    page.show(factor_table(report))
