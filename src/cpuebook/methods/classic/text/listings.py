"""The models' names and formulas, and what the notebook shows of them."""

from cpuebook.methods.classic.families import FAMILIES
from cpuebook.methods.classic.stored import ComponentBlock, components
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentName
from cpuebook.results.method import Listing, ModelSummary


def title(block: ComponentBlock) -> str:
    """binomial, lognormal, gamma or Poisson."""
    return FAMILIES[block["family"]].title if block["family"] in FAMILIES else block["family"]


def _formula(block: ComponentBlock) -> str:
    response = {"binomial": "cpue > 0", "lognormal": "log(cpue)"}.get(block["family"], "cpue")
    terms = " + ".join([*block["fixed"], *(f"(1 | {term})" for term in block["random"])])
    return f"{response} ~ {terms}" + ("" if block["link"] == "identity" else f", with a {block['link']} link")


def models(result: Estimates) -> list[ModelSummary]:
    return [
        ModelSummary(name, title(block), block["terms"], block["random"], _formula(block))
        for name, block in components(result)
    ]


def selection(result: Estimates, component: ComponentName) -> list[Listing]:
    block = next(block for name, block in components(result) if name == component)
    by_aic = [row["term"] for row in block["random_selection"]]
    terms = " + ".join(term for term in block["terms"] if term not in by_aic)
    if not block["selection"]:
        return [Listing(f"The {title(block)} model was given, with no selection: {terms}")]
    rule = (
        f"The {title(block)} model. At each step the eligible term with the lowest deviance per degree of freedom "
        "enters, if it passes both the test and the threshold for the reduction. Year is always kept."
    )
    columns = "step term df deviance deviance_per_df reduction chisq p_value status"
    return [Listing(rule, block["selection"], columns), Listing(f"Selected: {terms}")]


def final_models(result: Estimates) -> list[Listing]:
    listings = []
    for _, block in components(result):
        variances = [{"term": term, "variance": value} for term, value in block["variances"].items()]
        listings += [
            Listing(f"The {title(block)} model, on {block['sets']:,} sets: fit, variances and Type III Wald tests."),
            Listing("", block["random_selection"], "step term drop selected"),
            Listing("", block["mixed_models"], "random minus2_res_ll aic bic"),
            Listing("", variances, "term variance"),
            Listing("", block["type3"], "term df chisq p_value note"),
        ]
        if block["ls_means"]:
            means = "Its least-squares means of year, on the scale of the link, from which the index is made:"
            listings.append(Listing(means, block["ls_means"], "year estimate variance"))
    return listings
