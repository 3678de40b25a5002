"""The final models of one analysis, and what was kept out of them."""

from collections.abc import Iterable

from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import p_value
from cpuebook.paper.report import table_label
from cpuebook.params.terms import YEAR, is_interaction
from cpuebook.results.checklist import blocked_terms
from cpuebook.results.naming import component_name, components, percent, term_label
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized, joined

_ROLES = {"binomial": "presence", "positive": "the positive catch rates"}


def term_list(result: Document, terms: Iterable[str]) -> str:
    return joined(term_label(result, term) for term in terms)


def model_text(result: Document) -> str:
    parts: list[str | None] = [] if result["binomial"] else [_why_no_binomial(result)]
    for name, component in components(result):
        parts += [_terms(result, name, component), _explained(result, component), _forced_year(result, component)]
    fit, tests = (ref(table_label(result, kind)) for kind in ("mixed", "type3"))
    deviance = ref(table_label(result, "deviance"))
    parts.append(f"{deviance}, {fit} and {tests} give the deviances, fit statistics and tests.")
    return sentences(*parts)


def _why_no_binomial(result: Document) -> str:
    rule = "No modelled year had both empty and positive sets"
    return f"{rule}, so there is no binomial model, and the index is the standardized positive catch rate."


def _terms(result: Document, name: str, component: Document) -> str:
    model = f"{component_name(result, name)} model of {_ROLES[name]}"
    terms = "year alone" if component["terms"] == [YEAR] else term_list(result, component["fixed"])
    if random := component["random"]:
        terms += f", with {term_list(result, random)} as {'random effects' if len(random) > 1 else 'a random effect'}"
    if not component["selection"]:
        return f"The {model} was specified in advance as {terms}."
    tables = [f"{name}-steps", *["random"] * bool(component["random_selection"])]
    where = "; ".join(ref(table_label(result, kind)) for kind in tables)
    other = result["binomial"]
    if name == "positive" and other and other["selection"]:
        if set(other["terms"]) == set(component["terms"]):
            return f"The {model} ended with the same {'terms' if len(other['terms']) > 1 else 'term'} ({where})."
        return f"The {model} took {terms} ({where})."
    return f"Selection gave {terms}{',' if random else ''} for the {model} ({where})."


def _explained(result: Document, component: Document) -> str:
    null, *rows = component["deviance_analysis"]
    share = percent(1 - rows[-1]["deviance"] / null["deviance"]) if null["deviance"] else percent(0)
    text = f"It explains {share} of the deviance"
    if component["random"]:
        text = f"With all terms fixed it explains {share} of the deviance"
    if len(rows) > 1:
        text += (
            f", {term_label(result, max(rows, key=lambda row: row['change'])['term'])} accounting for the largest part"
        )
    zero = [term for term in component["random"] if component["variances"][term] < 1e-8]
    return f"{text}." + (f" The variance of {term_list(result, zero)} was estimated as zero." if zero else "")


def _forced_year(result: Document, component: Document) -> str | None:
    forced = [row for row in component["selection"] if row["term"] == YEAR and row["status"] == "forced"]
    if not forced or forced[0]["met_criteria"] or forced[0]["p_value"] is None:
        return None
    p = p_value(forced[0]["p_value"])
    evidence = f"p {p.replace('<', '< ')}" if p.startswith("<") else f"p = {p}"
    if forced[0]["p_value"] < result["analysis"]["model"]["alpha"]:
        return f"Year was significant ({evidence}) but explained too little to be selected, and was forced in."
    return f"Year was not significant ({evidence}) and was forced in."


def blocked_text(result: Document) -> str:
    terms: dict[tuple[str, str], list[str]] = {}
    for name, row in blocked_terms(result):
        # The list of an interaction's cells is long, and stands under the table.
        in_cells = row["status"] == "separated" and is_interaction(row["term"])
        reason = "some cells have only empty or only positive sets" if in_cells else row["reason"]
        terms.setdefault((name, reason), []).append(row["term"])
    parts = [
        f"{capitalized(term_list(result, own))} met both criteria in the {component_name(result, name)} model but "
        f"could not enter, because {reason}."
        for (name, reason), own in terms.items()
    ]
    consequence = f"The index is not fully corrected for {'them' if len(blocked_terms(result)) > 1 else 'it'}."
    return sentences(*parts, consequence) if parts else ""
