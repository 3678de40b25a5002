"""The models' names and formulas, and what the notebook shows of them."""

from cpuebook.methods.likelihood.families import DISTRIBUTIONS, family_label
from cpuebook.methods.likelihood.selection import LEAST_DROP
from cpuebook.methods.likelihood.stored import ComponentBlock, blocks_of, components
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentName
from cpuebook.results.method import Listing, ModelSummary, Records

_NOTATION = {"random": "(1 | {})", "smooth": "s({})", "field": "field({})"}


def title(block: ComponentBlock) -> str:
    return DISTRIBUTIONS[block["distribution"]].label


def _formula(block: ComponentBlock) -> str:
    terms = " + ".join(_NOTATION.get(row["kind"], "{}").format(row["term"]) for row in block["term_table"])
    if block["link"] == "logit":
        return f"catch > 0 ~ {terms}, with a logit link"
    if block["distribution"] == "lognormal":
        return f"log(catch) ~ {terms} + offset(log(effort))"
    return f"catch ~ {terms} + offset(log(effort)), with a log link"


def models(result: Estimates) -> list[ModelSummary]:
    return [
        ModelSummary(name, title(block), block["terms"], list(block["variances"]), _formula(block))
        for name, block in components(result).items()
    ]


def family_records(result: Estimates) -> Records:
    return [
        {"family": name, "chosen": name == blocks_of(result)["family"]}
        | {key: value for key, value in block.items() if key not in ("terms", "residuals", "index")}
        | {"terms": "; ".join(" + ".join(terms) for terms in block["terms"].values())}
        for name, block in blocks_of(result)["families"].items()
    ]


def selection(result: Estimates, component: ComponentName) -> list[Listing]:
    block = components(result)[component]
    terms = " + ".join(block["terms"])
    if not block["selection"]:
        return [Listing(f"The {title(block)} model was given, with no selection: {terms}")]
    rule = (
        f"The {title(block)} model. At each step the eligible term with the lowest AIC enters, if it lowers the AIC "
        f"by more than {LEAST_DROP:g}."
    )
    return [Listing(rule, block["selection"], "step term edf aic drop status"), Listing(f"Selected: {terms}")]


def final_models(result: Estimates) -> list[Listing]:
    blocks, listings = blocks_of(result), []
    if len(blocks["families"]) > 1:
        columns = "family terms edf aic observed_zeros expected_zeros mean_ratio note"
        sentence = f"The families compared. The {family_label(blocks['family'])} model gives the index."
        listings.append(Listing(sentence, family_records(result), columns))
    for block in blocks["components"].values():
        sentence = f"The {title(block)} model, on {block['sets']:,} sets: its terms, Wald tests and parameters."
        parameters = [
            {"parameter": name, "value": "infinite (Poisson)" if value is None else value}
            for name, value in block["parameters"].items()
        ]
        listings.append(Listing(sentence, block["term_table"], "term kind edf df chisq p_value sd"))
        listings.append(Listing("", parameters, "parameter value"))
    if blocks["model_trend"]:
        sentence = "The trend in ln CPUE per year, from a refit in which year is a slope and a random intercept:"
        listings.append(Listing(sentence, [blocks["model_trend"]], "slope slope_se lower upper years"))
    return listings
