"""The methods of the index, and of the years that have none."""

from cpuebook.methods.likelihood.empty_years import ALL_EMPTY
from cpuebook.methods.likelihood.stored import blocks_of, components
from cpuebook.paper.markup import math
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.params.terms import is_year_interaction
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, term_label, term_list, years_with


def describe_index(page: Page, statements: Statements) -> None:
    results, rate, weight, s = statements.results, math("m_{iy}"), math("w_i"), math("s_y")
    is_delta = any("binomial" in components(result) for result in results)
    page.say(
        f"Let {rate} be the catch rate predicted for set {math('i')} had it been made in year {math('y')}"
        f"{', which in a delta model is the product of its two parts' if is_delta else ''}. The index, its "
        "coefficient of variation (CV) and its limits are"
    )
    page.equation(
        "predicted-index",
        r"I_y = \sum_i w_i m_{iy}, \quad \mathrm{CV}_y = \sqrt{e^{s_y^2} - 1}, \quad I_y e^{\pm z s_y},",
    )
    logarithm = math(r"\ln I_y")
    crossed = [result for result in results if _year_interactions(result)]
    has_random = any(
        not is_year_interaction(term) for r in results for b in components(r).values() for term in b["variances"]
    )
    page.say(
        f"where {weight} is a weight and {s} is the standard error of {logarithm} by the delta method.",
        statements.of(_averaging),
        "Random effects that do not involve year kept their estimates." if has_random else None,
        statements.of(_year_interactions, crossed),
        statements.of(lambda result: f"the multiplier {math('z')} was {analysis_of(result).model.z:g}"),
    )


def _averaging(result: SetsResult) -> str:
    analysis, factor = analysis_of(result), blocks_of(result)["averaging"]["area_factor"]
    kind = "total" if analysis.model.total else "mean"
    if analysis.grid:
        return f"the index is a {kind} over the cells of a grid, which take the place of sets and count by their areas"
    if factor:
        return f"the index is a {kind} in which the sets of each {term_label(result, factor)} level share its area"
    return "the index is the plain mean over the modelled sets of all years"


def _year_interactions(result: SetsResult) -> str | None:
    blocks = components(result).values()
    terms = dict.fromkeys(term for block in blocks for term in block["variances"] if is_year_interaction(term))
    abundance = [term for term in terms if any(term in block["abundance"] for block in blocks)]
    clauses = []
    if noise := [term for term in terms if term not in abundance]:
        clauses.append(f"{term_list(result, noise)} counted as noise, and did not enter the predictions")
    if abundance:
        clauses.append(
            f"{term_list(result, abundance)} counted as abundance, a combination with no set having an effect of zero "
            "and the term's variance"
        )
    return ", while ".join(clauses) or None


def year_rules(statements: Statements) -> list[str]:
    def fewest(result: SetsResult) -> str | None:
        sets = analysis_of(result).model.min_sets_per_year
        return f"a year needed at least {sets} sets to be modelled" if sets > 1 else None

    def without_catch(result: SetsResult) -> str:
        if "catch" not in components(result):
            return "a year with no catch was left out of the delta model, and has no estimate"
        return (
            "a year with no catch has no estimate but an upper limit: the index at which all its sets would be empty "
            f"with probability {ALL_EMPTY}"
        )

    results = statements.results
    certain = [r for r in results if "positive" in components(r) and years_with(r, "all_positive")]
    return [
        statements.of(without_catch, [result for result in results if years_with(result, "no_catch")]),
        statements.of(fewest),
        statements.of(lambda _: "a year with no empty set has a probability of presence of 1", certain),
    ]
