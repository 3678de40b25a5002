"""The final models of one analysis."""

from cpuebook.figures.names import year_name
from cpuebook.methods.classic.stored import (
    ComponentBlock,
    DeltaName,
    components,
    delta_blocks,
)
from cpuebook.methods.classic.text.listings import title
from cpuebook.methods.classic.text.tables import RESPONSES, implied_factors, is_long
from cpuebook.model.privacy import WITHHELD
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import count, fixed
from cpuebook.paper.report import figure_label, table_label
from cpuebook.params.terms import YEAR
from cpuebook.result_types.index import IndexRow
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of, percent, term_list, years_with
from cpuebook.wording import joined

_NO_BINOMIAL = (
    "No modelled year had both empty and positive sets, so there is no binomial model, and the index is the "
    "standardized positive catch rate."
)


def only_year_with_empty_sets(result: SetsResult) -> IndexRow | None:
    """If there is just one, the model of presence says next to nothing."""
    mixed = [row for row in result["index"] if row["treatment"] == "both"]
    is_open = not years_with(result, WITHHELD)
    return mixed[0] if len(mixed) == 1 and is_open and years_with(result, "all_positive") else None


def model_text(result: SetsResult) -> str:
    parts: list[str | None] = [] if delta_blocks(result)["binomial"] else [_NO_BINOMIAL]
    told = []
    for name, component in components(result):
        if name == "binomial" and (row := only_year_with_empty_sets(result)):
            counts = (
                f" ({count(row['positive_sets'])} of {count(row['sets'])} positive)" if row["positive_sets"] else ""
            )
            year = year_name(result, row["year"])
            parts.append(
                f"Only {year} had any empty set{counts}, so in every other year the probability of a catch is 1."
            )
        else:
            parts.append(_terms(result, name, component))
            told.append(component)
    return sentences(
        *parts,
        _forced_years(result, told),
        f"{ref(table_label(result, 'models'))} gives the shares of deviance, the tests and the variances.",
    )


def _terms(result: SetsResult, name: DeltaName, component: ComponentBlock) -> str:
    model = f"The {title(component)} model of {RESPONSES[name]}"
    terms = "year alone" if component["terms"] == [YEAR] else term_list(result, component["fixed"])
    if random := component["random"]:
        terms += f", with {term_list(result, random)} as {'random effects' if len(random) > 1 else 'a random effect'}"
    tables = [f"{name}-steps"] if component["selection"] else []
    if component["random_selection"]:
        tables.append("random")
    where = f" ({'; '.join(ref(table_label(result, kind)) for kind in tables)})" if tables else ""
    verb = "includes" if component["selection"] else "was specified with"
    if not component["variances"]["residual"]:
        return (
            f"{model} {verb} {terms}{where}. It fits those rates exactly, so all the uncertainty of the index is that "
            "of presence."
        )
    null, *rows = component["deviance_analysis"]
    share = percent(1 - rows[-1]["deviance"] / null["deviance"]) if null["deviance"] else percent(0)
    fixed_too = " with every term fixed" if random else ""
    text = f"{model} {verb} {terms}{where}, and explains {share} of the deviance{fixed_too}."
    if implied := implied_factors(component):
        text += f" The main effect of {term_list(result, implied)} came in with an interaction."
    zero = [term for term in random if component["variances"][term] < 1e-8]
    return text + (f" The variance of {term_list(result, zero)} was estimated as zero." if zero else "")


def _forced_years(result: SetsResult, models: list[ComponentBlock]) -> str:
    """Of the models that would not have selected year."""
    reasons: dict[bool, dict[str, str]] = {}
    for model in models:
        row = next((row for row in model["selection"] if row["term"] == YEAR and row["status"] == "forced"), None)
        if row and not row["met_criteria"] and (p := row["p_value"]) is not None:
            evidence = "p < 0.001" if p < 0.001 else f"p = {fixed(p, 3 if p < 0.1 else 2)}"
            reasons.setdefault(p < analysis_of(result).model.alpha, {})[title(model)] = evidence
    parts = []
    for is_significant, own in reasons.items():
        where = "both models" if len(own) > 1 else f"the {joined(own)} model"
        why = "was significant but explained too little to be selected" if is_significant else "was not significant"
        parts.append(f"Year was forced into {where}, where it {why} ({joined(own.values())}).")
    return sentences(*parts)


def further_text(result: SetsResult) -> str:
    deviance, fit, tests = (ref(table_label(result, kind)) for kind in ("deviance", "mixed", "type3"))
    figures = [ref(figure_label(result, name)) for name, _ in components(result)]
    selections = components_with_selection(result)
    aside = only_year_with_empty_sets(result) and "binomial" in selections
    in_full = [ref(table_label(result, f"{name}-steps-all")) for name, block in selections.items() if is_long(block)]
    return sentences(
        f"{deviance}, {fit} and {tests} give the deviances, fit statistics and tests of the final models, and "
        f"{joined(figures)} more of their residuals.",
        f"The selection for presence is in {ref(table_label(result, 'binomial-steps'))}." if aside else None,
        f"Every step of the selection is in {joined(in_full)}." if in_full else None,
    )


def components_with_selection(result: SetsResult) -> dict[DeltaName, ComponentBlock]:
    return {name: component for name, component in components(result) if component["selection"]}
