"""The methods of choosing and fitting the models."""

from collections.abc import Sequence

from cpuebook.methods.likelihood.families import DISTRIBUTIONS, family_label
from cpuebook.methods.likelihood.families.tweedie import HIGHEST_POWER, LOWEST_POWER
from cpuebook.methods.likelihood.selection import LEAST_DROP
from cpuebook.methods.likelihood.stored import blocks_of, compares, components
from cpuebook.paper.markup import cite, math
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.params.schema import Factor
from cpuebook.params.terms import is_interaction, is_year_interaction
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, term_label, term_list
from cpuebook.wording import joined

_STATUSES = {
    "aliased": "added nothing to the terms already in (aliased)",
    "saturated": "left no residual degree of freedom (saturated)",
    "confounded": "could not be told apart from year (confounded)",
    "separated": "had a fixed level with no catch or, for presence, no empty set (separated)",
    "not_converged": "did not converge",
}


def selects(result: SetsResult) -> bool:
    return any(block["selection"] for block in components(result).values())


def _families(results: Sequence[SetsResult]) -> set[str]:
    return {name for result in results for name in blocks_of(result)["families"]}


def describe_models(page: Page, statements: Statements) -> None:
    results, alpha = statements.results, math(r"\alpha_y")
    page.say(f"The catch of set {math('i')} was modelled with its effort {math('E_i')} as an offset:")
    page.equation("predictor", r"\ln \mu_i = \ln E_i + \alpha_{y(i)} + \sum_k f_k(x_{ik}),")
    page.say(
        f"where {alpha} is a fixed effect of year and the {math('f_k')} are the other terms.",
        statements.of(_rate),
        *_distributions(_families(results)),
        statements.of(_family),
    )
    page.say(
        *_terms(results),
        "The coefficients maximized the penalized likelihood. All other parameters were estimated by restricted "
        f"maximum likelihood (REML), in the Laplace approximation {cite('cpuebook-wood2011')}.",
    )
    page.say(*_selection(statements), *_comparison([result for result in results if compares(result)]))


def _rate(result: SetsResult) -> str | None:
    is_rate = analysis_of(result).is_rate
    return "the response was the recorded catch rate, with no offset" if is_rate else None


def _distributions(families: set[str]) -> list[str]:
    mu, said = math(r"\mu"), []
    if "negative_binomial" in families:
        variance = math(r"\mu + \mu^2 / \theta")
        said.append(f"A negative binomial catch has mean {mu} and variance {variance}.")
    if "tweedie" in families:
        variance = math(r"\phi \mu^p")
        said.append(
            f"A Tweedie catch, which can be exactly zero, has mean {mu} and variance {variance}, with the power "
            f"{math('p')} between {LOWEST_POWER} and {HIGHEST_POWER}."
        )
    variance, centre, phi, mean = map(math, (r"\phi \mu^2", r"\ln \mu", r"\phi", r"\mu e^{\phi / 2}"))
    positives = {
        "delta_gamma": f"gamma, with mean {mu} and variance {variance}",
        "delta_lognormal": f"lognormal: its logarithm has mean {centre} and variance {phi}, and its own mean is {mean}",
    }
    if used := [text for name, text in positives.items() if name in families]:
        said.append(
            "In a delta model, presence is binomial, with a logit link, terms of its own and no offset, and a "
            f"positive catch is {', or '.join(used)}."
        )
    return said


def _family(result: SetsResult) -> str:
    labels = joined(map(family_label, blocks_of(result)["families"]))
    return f"the {labels} models were compared" if compares(result) else f"the model was {labels}"


def _candidates(result: SetsResult) -> dict[str, Factor]:
    """The factors that were in some model that was fitted."""
    blocks = blocks_of(result)
    tried = {row["term"] for block in blocks["components"].values() for row in block["selection"]}
    tried |= {term for family in blocks["families"].values() for terms in family["terms"].values() for term in terms}
    names = {name for term in tried for name in term.split(":")}
    return {name: factor for name, factor in analysis_of(result).factors.items() if name in names}


def _terms(results: Sequence[SetsResult]) -> list[str]:
    factors = [(term_label(r, name), factor) for r in results for name, factor in _candidates(r).items()]
    blocks = [block for result in results for block in components(result).values()]
    terms = {row["term"] for block in blocks for row in (*block["selection"], *block["term_table"])}
    fields = {f"year:{analysis_of(result).field}" for result in results}
    crossed = {term for text in terms for term in text.split(" + ") if is_interaction(term)} - fields
    random, said = [label for label, factor in factors if factor.kind == "random"], []
    kinds = [f"the effects of {joined(dict.fromkeys(random))}"] if random else []
    if any(row["kind"] == "random" and is_year_interaction(row["term"]) for b in blocks for row in b["term_table"]):
        kinds.append("interactions of factors with year")
    elif any(map(is_year_interaction, crossed)):
        kinds.append("any interaction of a factor with year")
    if random and any(not is_year_interaction(term) for term in crossed):
        kinds.append("any interaction with a random factor")
    if kinds:
        said.append(
            f"Random intercepts, independent and normal with one variance to a term, stood for {joined(kinds)}."
        )
    if slopes := [label for label, factor in factors if factor.kind == "linear"]:
        said.append(
            f"One slope was fitted for {'each of ' if len(set(slopes)) > 1 else ''}{joined(dict.fromkeys(slopes))}."
        )
    if smooths := dict.fromkeys(_smooth(label, factor) for label, factor in factors if factor.kind == "smooth"):
        said.append(
            f"Cubic regression splines, penalized by their curvature {cite('cpuebook-wood2017')}, stood for "
            f"{joined(smooths)}."
        )
    return said


def _smooth(label: str, factor: Factor) -> str:
    return f"{label} (cyclic)" if factor.cycle else label


def _selection(statements: Statements) -> list[str]:
    results = statements.results
    selecting = [result for result in results if selects(result)]
    aic = (
        "AIC is −2 times the log likelihood, plus twice the effective degrees of freedom (edf) and twice the number "
        "of the distribution's parameters."
    )
    if not selecting:
        return ["The terms were specified in advance.", aic if any(map(compares, results)) else ""]
    statuses = {row["status"] for r in selecting for block in components(r).values() for row in block["selection"]}
    faults = [text for status, text in _STATUSES.items() if status in statuses]
    has_given = not all(block["selection"] for result in results for block in components(result).values())
    return [
        f"{'Where terms were not specified in advance, they' if has_given else 'Terms'} were selected forward, "
        f"starting from year. The term with the lowest AIC entered if it lowered AIC by more than {LEAST_DROP:g}.",
        aic,
        statements.of(_included, selecting),
        statements.of(_interactions, selecting),
        f"A term was not eligible if it {joined(faults, 'or')}." if faults else "",
    ]


def _included(result: SetsResult) -> str | None:
    terms = [term for term in analysis_of(result).model.include if term != "year"]
    return f"{term_list(result, terms)} {'were' if len(terms) > 1 else 'was'} in from the start" if terms else None


def _interactions(result: SetsResult) -> str:
    listed = analysis_of(result).model.interactions
    if listed == "selected":
        field = ", and year with the field," if analysis_of(result).field else ""
        return f"all pairs of the categorical terms that had entered{field} were then tried as interactions"
    if listed == "none" or not listed:
        return "no interaction was tried"
    return f"{term_list(result, listed)} {'were' if len(listed) > 1 else 'was'} tried after the main effects"


def _comparison(results: Sequence[SetsResult]) -> list[str]:
    if not results:
        return []
    own = "each had its terms selected apart, and " if any(map(selects, results)) else ""
    said = [f"Of the distributions compared, {own}the one with the lowest AIC gave the index."]
    if any(blocks_of(result)["are_counts"] for result in results):
        said.append(
            "A density cannot be set beside a probability, so where catches were whole numbers a continuous "
            "distribution was scored by the probability of rounding to each catch, anything positive under 1½ "
            "counting as 1."
        )
    if any(name.startswith("delta") for name in _families(results)):
        said.append("A delta model's AIC is the sum of those of its parts, plus 2 for each year with no empty set.")
    return said


def _second_opinion(result: SetsResult) -> str:
    """What statsmodels checked. A result is stored only if it agreed."""
    blocks = components(result).values()
    checked = [block for block in blocks if block["has_second_opinion"]]
    if not checked:
        return "the final model had too many fixed coefficients to be checked with the statsmodels package"
    titles = joined(DISTRIBUTIONS[block["distribution"]].label for block in checked)
    models = "the final models" if len(checked) == len(blocks) else f"the {titles} model"
    text = f"the statsmodels package, given the variances and the distribution's parameters, refitted {models}"
    if held := dict.fromkeys(term for block in checked for term in block["held_in_second_opinion"]):
        return f"{text} with the effects of {term_list(result, held)} as an offset, and found the same coefficients"
    return f"{text} and found the same coefficients and edf"


def describe_numerics(page: Page, statements: Statements) -> None:
    families = _families(statements.results)
    hessian, smoother = math("H = X' W X + S"), math("H^{-1} X' W X")
    page.heading("Estimation of the likelihood models")
    page.say(
        f"Let {math('X')} be a model's design, {math('W')} the observed information of each set and {math('S')} the "
        f"penalty of the random terms and splines. With {hessian} at the estimates, the coefficients have covariance "
        f"{math('H^{-1}')}, and the edf are the trace of {smoother}. Standard errors and Wald tests "
        "take the other parameters and the choice of terms as known.",
        f"The Tweedie density was summed as a series {cite('cpuebook-dunn2005')}. A fit whose power fell to "
        f"{LOWEST_POWER} could not give the index, since the density then spikes at evenly spaced catches."
        if "tweedie" in families
        else None,
        statements.of(_second_opinion),
    )
