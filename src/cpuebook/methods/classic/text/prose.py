"""The final models of one analysis, and how well they fit."""

from cpuebook.methods.classic.stored import (
    ComponentBlock,
    DeltaName,
    components,
    delta_blocks,
)
from cpuebook.methods.classic.text.listings import title
from cpuebook.methods.classic.text.tables import RESPONSES
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import fixed, p_value
from cpuebook.paper.report import figure_label, table_label
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.checklist import findings
from cpuebook.results.naming import analysis_of, percent, term_label, term_list
from cpuebook.wording import capitalized, joined

_NO_BINOMIAL = (
    "No modelled year had both empty and positive sets, so there is no binomial model, and the index is the "
    "standardized positive catch rate."
)


def model_text(result: SetsResult) -> str:
    parts: list[str | None] = [] if delta_blocks(result)["binomial"] else [_NO_BINOMIAL]
    for name, component in components(result):
        parts += [_terms(result, name, component), _explained(result, component), _forced_year(result, component)]
    fit, tests = (ref(table_label(result, kind)) for kind in ("mixed", "type3"))
    deviance = ref(table_label(result, "deviance"))
    parts.append(f"{deviance}, {fit} and {tests} give the deviances, fit statistics and tests.")
    return sentences(*parts)


def _terms(result: SetsResult, name: DeltaName, component: ComponentBlock) -> str:
    model = f"{title(component)} model of {RESPONSES[name]}"
    terms = "year alone" if component["terms"] == [YEAR] else term_list(result, component["fixed"])
    if random := component["random"]:
        terms += f", with {term_list(result, random)} as {'random effects' if len(random) > 1 else 'a random effect'}"
    if not component["selection"]:
        return f"The {model} was specified in advance as {terms}."
    tables = [f"{name}-steps", "random"] if component["random_selection"] else [f"{name}-steps"]
    where = "; ".join(ref(table_label(result, kind)) for kind in tables)
    other = delta_blocks(result)["binomial"]
    if name == "positive" and other and other["selection"]:
        if set(other["terms"]) == set(component["terms"]):
            return f"The {model} ended with the same {'terms' if len(other['terms']) > 1 else 'term'} ({where})."
        return f"The {model} took {terms} ({where})."
    return f"Selection gave {terms}{',' if random else ''} for the {model} ({where})."


def _explained(result: SetsResult, component: ComponentBlock) -> str:
    if not component["variances"]["residual"]:
        return "The positive catch rates do not vary about it, so all the uncertainty of the index is that of presence."
    null, *rows = component["deviance_analysis"]
    share = percent(1 - rows[-1]["deviance"] / null["deviance"]) if null["deviance"] else percent(0)
    text = f"It explains {share} of the deviance"
    if component["random"]:
        text = f"With all terms fixed it explains {share} of the deviance"
    if len(rows) > 1:
        largest = max(rows, key=lambda row: row["change"] or 0)
        text += f", {term_label(result, largest['term'])} accounting for the largest part"
    zero = [term for term in component["random"] if component["variances"][term] < 1e-8]
    return f"{text}." + (f" The variance of {term_list(result, zero)} was estimated as zero." if zero else "")


def _forced_year(result: SetsResult, component: ComponentBlock) -> str | None:
    forced = [row for row in component["selection"] if row["term"] == YEAR and row["status"] == "forced"]
    if not forced or forced[0]["met_criteria"] or forced[0]["p_value"] is None:
        return None
    p = p_value(forced[0]["p_value"])
    evidence = f"p {p.replace('<', '< ')}" if p.startswith("<") else f"p = {p}"
    if forced[0]["p_value"] < analysis_of(result).model.alpha:
        return f"Year was significant ({evidence}) but explained too little to be selected, and was forced in."
    return f"Year was not significant ({evidence}) and was forced in."


def fit_text(result: SetsResult) -> str:
    checks = {finding.check: finding for finding in findings(result) if finding.value is not None}
    passes = {
        "normality": lambda value: f"the shape of the {title(delta_blocks(result)['positive'])} residuals",
        "dispersion": lambda value: f"the binomial scale ({fixed(value)})",
        "retrospective": lambda value: f"Mohn's rho ({fixed(value, 3)})",
    }
    made = [checks[name] for name in passes if name in checks]
    passed = [passes[one.check](one.value) for one in made if not one.flagged]
    figures = [ref(figure_label(result, name)) for name, _ in components(result)]
    verdict = f"{capitalized(joined(passed))} {'raise' if len(passed) > 1 else 'raises'} no flag"
    return sentences(
        f"{joined(figures)} {'show' if len(figures) > 1 else 'shows'} the residuals.",
        *(one.caveat for one in made if one.flagged),
        f"{verdict if passed else 'The checklist has the thresholds'} ({ref(table_label(result, 'checklist'))}).",
    )
