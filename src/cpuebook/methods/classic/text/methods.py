"""The methods of choosing and fitting the two models."""

from cpuebook.methods.classic.stored import (
    components,
    delta_blocks,
)
from cpuebook.methods.classic.terms import FactorTerm
from cpuebook.paper.markup import cite, math
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.params.options import ModelOptions
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, term_list, years_with
from cpuebook.wording import joined

_LINKS = {"logit": "logit", "cloglog": "complementary log-log", "log": "log"}
_SCALES = {
    "sets": "estimated from the sets",
    "cells": "estimated from the cells of the final model's factors, as events and trials",
    "none": "fixed at 1",
}
_STATUSES = {
    "aliased": "added no degree of freedom (aliased)",
    "saturated": "left no residual degree of freedom (saturated)",
    "confounded": "could not be told apart from year (confounded)",
    "separated": "predicted presence or absence perfectly for some sets (separated)",
    "not_converged": "did not converge",
}


def _options(result: SetsResult) -> ModelOptions:
    return analysis_of(result).model


def _selects(result: SetsResult, name: str) -> bool:
    return any(own == name and block["selection"] for own, block in components(result))


def describe_models(page: Page, statements: Statements) -> None:
    with_binomial = [result for result in statements.results if delta_blocks(result)["binomial"]]
    page.heading("Models" if is_only_method(statements) else "Two-part models")
    page.say(
        f"Catch rates were standardized in two parts, following {cite('cpuebook-lo1992', in_sentence=True)}: whether "
        "a set caught anything, and how much it caught if it did."
        if with_binomial
        else None,
        statements.of(_presence),
        statements.of(_positive),
        statements.of(_given),
    )
    if selecting := [r for r in statements.results if _selects(r, "binomial") or _selects(r, "positive")]:
        _describe_selection(page, statements, selecting)
    models = [(name, component) for result in statements.results for name, component in components(result)]
    has_random = any(component["random"] or component["random_selection"] for _, component in models)
    families = {component["family"] for _, component in models}
    methods = ["by restricted maximum likelihood if lognormal"] if "lognormal" in families else []
    if families - {"lognormal"}:
        methods.append(
            f"by restricted pseudo-likelihood {cite('cpuebook-wolfinger1993')}" + (" otherwise" if methods else "")
        )
    page.say(
        "In the final models, interactions with year were independent random intercepts, each with its own variance."
        if has_random
        else None,
        statements.of(_by_aic),
        f"The final models were fitted {joined(methods)}.",
        statements.of(lambda r: f"the binomial scale was {_SCALES[_options(r).binomial.dispersion]}", with_binomial),
        statements.of(_second_opinion),
    )


def is_only_method(statements: Statements) -> bool:
    return len(statements.results) == len(statements.report.results)


def describe_details(page: Page) -> None:
    page.heading("Fit statistics of the two-part models")
    page.say("AIC and BIC count only the estimated variances above zero.")


def _second_opinion(result: SetsResult) -> str:
    checks = {
        "refit": "as a check, the fixed terms of {} were fitted again with the statsmodels package, which agreed",
        "one_step": "as a check on {}, which was too large to fit again, the statsmodels package took one scoring step "
        "from the estimates, and they did not move",
        "none": "{} fitted the data exactly, so no second program checked it",
    }
    titles: dict[str, list[str]] = {}
    for name, block in components(result):
        titles.setdefault(block["second_opinion"], []).append(models_of(result)[name].title)
    if len(titles) == 1:
        return checks[next(iter(titles))].format("each model")
    return "; ".join(checks[kind].format(f"the {joined(own)} model") for kind, own in titles.items())


def _presence(result: SetsResult) -> str:
    if not (binomial := delta_blocks(result)["binomial"]):
        return "presence was not modelled, since no modelled year had both empty and positive sets"
    return f"presence was binomial, with a {_LINKS[binomial['link']]} link"


def _positive(result: SetsResult) -> str:
    if delta_blocks(result)["positive"]["family"] == "lognormal":
        return "the positive catch rates were lognormal"
    return f"the positive catch rates had a {models_of(result)['positive'].title} error and a log link"


def _given(result: SetsResult) -> str | None:
    given = [models_of(result)[name].title for name, _ in components(result) if not _selects(result, name)]
    models = "both models" if len(given) > 1 else f"the {joined(given)} model"
    return f"the terms of {models} were specified in advance" if given else None


def _describe_selection(page: Page, statements: Statements, selecting: list[SetsResult]) -> None:
    def criteria(result: SetsResult) -> str:
        options = _options(result)
        return (
            f"the best term entered if it had p < {options.alpha:g} and cut that ratio by at least "
            f"{options.min_reduction:g}%"
        )

    def included(result: SetsResult) -> str | None:
        terms = _options(result).include
        verb = "were" if len(terms) > 1 else "was"
        return f"{term_list(result, terms)} {verb} forced in at the start" if terms else None

    statuses = {row["status"] for result in selecting for _, c in components(result) for row in c["selection"]}
    faults = [text for status, text in _STATUSES.items() if status in statuses]
    page.say(
        "Terms were selected forward from the null model, separately for each component and with all terms fixed. "
        "At each step the remaining main effects were ranked by deviance per degree of freedom.",
        statements.of(criteria, selecting),
        statements.of(included, selecting),
        "If year was not selected it was forced in, since the index needs it.",
        statements.of(_interactions, selecting),
        f"A term was not eligible if it {joined(faults, 'or')}." if faults else None,
    )
    drop, tests = math("D_0 - D_1"), []
    if any(_selects(result, "binomial") for result in selecting):
        tests.append(f"{drop} for presence")
    positives = [result for result in selecting if _selects(result, "positive")]
    if any(delta_blocks(result)["positive"]["family"] == "lognormal" for result in positives):
        tests.append(math(r"n \ln(D_0 / D_1)") + f" for a lognormal model of {math('n')} sets")
    others = [result for result in positives if delta_blocks(result)["positive"]["family"] != "lognormal"]
    for dispersion, divisor in (("sets", " over the larger model's Pearson scale"), ("none", "")):
        titles = [models_of(r)["positive"].title for r in others if _options(r).positive.dispersion == dispersion]
        tests += [f"{drop}{divisor} for a {joined(dict.fromkeys(titles), 'or')} model"] if titles else []
    page.say(
        f"When a term lowers the deviance from {math('D_0')} to {math('D_1')}, its chi-square statistic is "
        f"{joined(tests)}.",
        statements.of(_scaled_test, others),
    )


def _scaled_test(result: SetsResult) -> str | None:
    statistic = f"the {models_of(result)['positive'].title} statistic"
    if _options(result).positive.dispersion == "sets":
        return None
    warning = ", so the test, and the terms chosen, depend on the unit of effort"
    is_poisson = delta_blocks(result)["positive"]["family"] == "poisson"
    return f"{statistic} was not divided by the scale{warning if is_poisson else ''}"


def _interactions(result: SetsResult) -> str:
    options = _options(result)
    by_aic = options.random == "aic"
    if options.interactions == "selected":
        pairs = "the selected main effects other than year" if by_aic else "the selected main effects"
        return f"the interactions between all pairs of {pairs} were then tried as the main effects were"
    listed = [] if options.interactions == "none" else options.interactions
    tried = [term for term in listed if not (by_aic and FactorTerm.named(term).is_random)]
    if not tried:
        return "no fixed interaction was tried" if listed else "no interaction was tried"
    return f"{term_list(result, tried)} {'were' if len(tried) > 1 else 'was'} then tried as the main effects were"


def _by_aic(result: SetsResult) -> str | None:
    terms = dict.fromkeys(row["term"] for _, component in components(result) for row in component["random_selection"])
    if not terms:
        return None
    return (
        f"the candidates {term_list(result, terms)} were added as random effects, best first, while one lowered the −2 "
        "residual log likelihood by more than 2 on the larger model's working response"
    )


def year_rules(statements: Statements) -> list[str]:
    def fewest(result: SetsResult) -> str | None:
        sets = analysis_of(result).model.min_sets_per_year
        return f"a year needed at least {sets} sets to be modelled" if sets > 1 else None

    def all_positive(result: SetsResult) -> str:
        if years_with(result, "all_positive"):
            return "a year in which every set was positive entered only the positive model, with a probability of 1"
        return "a year in which every set was positive was left out of both models"

    affected = [r for r in statements.results if years_with(r, "all_positive") or years_with(r, "all_positive_dropped")]
    no_catch = any(years_with(result, "no_catch") for result in statements.results)
    return [
        "A year with no catch was left out of both models and has no estimate." if no_catch else "",
        statements.of(fewest),
        statements.of(all_positive, affected),
    ]
