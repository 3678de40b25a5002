"""The tables of selection, of the final models and of the families compared."""

from itertools import groupby

from cpuebook.figures.names import year_name
from cpuebook.methods.likelihood.families import family_label
from cpuebook.methods.likelihood.selection import LEAST_DROP
from cpuebook.methods.likelihood.stored import Candidate, ComponentBlock, TermRow, blocks_of, components
from cpuebook.methods.likelihood.text.checks import chosen_family
from cpuebook.methods.likelihood.text.listings import title
from cpuebook.paper.numbers import count, fixed, p_value, significant
from cpuebook.paper.page import PageTable, Row, group
from cpuebook.paper.report import subject, table_label
from cpuebook.params.terms import is_interaction
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.naming import analysis_of, short_term_label, term_label
from cpuebook.wording import capitalized, counted, joined

RESPONSES = {"catch": "the catch", "binomial": "presence", "positive": "the positive catches"}
_OUTCOMES = {"start": "", "selected": "Entered", "passed": "Not best", "not_converged": "Did not converge"}


def _terms_cell(result: SetsResult, terms: list[str]) -> str:
    return " + ".join(short_term_label(result, term) for term in terms)


def _candidate(result: SetsResult, row: Candidate) -> Row:
    outcome = _OUTCOMES.get(row["status"], row["status"].capitalize())
    if row["status"] == "rejected":
        outcome = "Small gain" if (row["drop"] or 0) > 0 else "No gain"
    term = capitalized(_terms_cell(result, row["term"].split(" + ")))
    cells = [term, *(fixed(value, 1) for value in (row["edf"], row["aic"], row["drop"])), outcome]
    return Row(cells, "strong" if row["status"] == "selected" else "plain")


def stepwise_table(result: SetsResult, name: ComponentName, block: ComponentBlock) -> PageTable | None:
    if len(block["selection"]) < 2:
        return None
    start, *candidates = block["selection"]
    rows, entered = [_candidate(result, start)], start["term"].split(" + ")
    for step, members in groupby(candidates, lambda row: row["step"]):
        rows.append(group(f"Step {step}: added to {_terms_cell(result, entered)}"))
        for row in members:
            rows.append(_candidate(result, row))
            if row["status"] == "selected":
                entered.append(row["term"])
    names = [(short_term_label(result, r["term"]), r["term"]) for r in candidates if not is_interaction(r["term"])]
    notes = {short: term_label(result, term) for short, term in names if short != term_label(result, term)}
    faults = {short_term_label(result, row["term"]): row["reason"] for row in candidates if row["reason"]}
    return PageTable(
        table_label(result, f"{name}-steps"),
        f"Forward selection of the {title(block)} model of {RESPONSES[name]} for {subject(result)}. At each step the "
        f"best term enters, in bold, if it lowers AIC by more than {LEAST_DROP:g}. The effective degrees of freedom "
        "(edf) are those of the whole model.",
        ["Term", "edf", "AIC", "Fall in AIC", "Outcome"],
        rows,
        (0, 4),
        " ".join(f"{capitalized(term)}: {text}." for term, text in (*notes.items(), *faults.items())),
    )


def _form(result: SetsResult, row: TermRow) -> str:
    if row["levels"]:
        return f"{'Random' if row['kind'] == 'random' else 'Fixed'}, {counted(row['levels'], 'level')}"
    if row["knots"]:
        return (
            f"{'Cyclic spline' if analysis_of(result).factors[row['term']].cycle else 'Spline'}, {row['knots']} knots"
        )
    return "Spatial field" if row["kind"] == "field" else "Straight line"


def _parameters(block: ComponentBlock) -> list[str]:
    values, said = block["parameters"], []
    if "theta" in values:
        said.append(f"θ = {significant(values['theta'])}" if values["theta"] else "θ infinite (Poisson)")
    if "power" in values:
        said.append(f"power = {fixed(values['power'])}")
    if "scale" in values:
        said.append(f"φ = {significant(values['scale'])}")
    return said


def model_table(result: SetsResult) -> PageTable:
    rows, blocks = [], components(result).values()
    for block in blocks:
        facts = [f"{capitalized(title(block))} model", counted(block["sets"], "set"), *_parameters(block)]
        rows.append(group(", ".join(facts)))
        for row in block["term_table"]:
            test = count(row["df"]), fixed(row["chisq"], 1), p_value(row["p_value"])
            name = capitalized(term_label(result, row["term"]))
            rows.append(Row([name, _form(result, row), fixed(row["edf"], 1), *test, significant(row["sd"])]))
    terms = [row for block in blocks for row in block["term_table"]]
    shown = ["effective degrees of freedom (edf)", "Wald tests of the fixed terms"]
    if any(row["kind"] == "random" for row in terms):
        shown.append("standard deviations (SD) of the random terms on the scale of the link")
    untested = any(row["kind"] in ("levels", "linear") and row["df"] is None for row in terms)
    return PageTable(
        table_label(result, "models"),
        f"The final model{'s' if len(blocks) > 1 else ''} for {subject(result)}: {joined(shown)}.",
        ["Term", "Form", "edf", "Test df", "Chi-square", "p", "SD"],
        rows,
        (0, 1),
        "A fixed term has no test if it has one level, or if another contains it." if untested else "",
    )


def family_table(result: SetsResult) -> PageTable:
    blocks, best = blocks_of(result), chosen_family(result)
    rows, notes = [], []
    for name, family in blocks["families"].items():
        label, aic, residuals = capitalized(family_label(name)), family["aic"], family["residuals"]
        distinct = {frozenset(terms): terms for terms in family["terms"].values()}
        terms = "; ".join(_terms_cell(result, terms) for terms in distinct.values())
        cells = [
            label,
            terms or "Not fitted",
            fixed(family["edf"], 1),
            fixed(aic, 1),
            "" if aic is None or family["note"] else fixed(aic - (best["aic"] or 0), 1),
            count(family["expected_zeros"]),
            fixed(family["mean_ratio"]),
            fixed(residuals and residuals["skewness"]),
            fixed(residuals and residuals["excess_kurtosis"]),
        ]
        rows.append(Row(cells, "strong" if family is best else "plain"))
    families = blocks["families"].values()
    if any(family["note"] for family in families):
        notes.append("A distribution with no ΔAIC was set aside.")
    if blocks["are_counts"] and blocks["family"] != "negative_binomial":
        notes.append("Here AIC rests on the probabilities of whole catches, and so differs from that of the selection.")
    if any("binomial" in family["terms"] for family in families):
        notes.append(
            "A delta model fits the number of empty sets by construction, and its mean ratio is that of the positive "
            "sets."
        )
    if any(len(set(map(frozenset, family["terms"].values()))) > 1 for family in families):
        notes.append("Where its parts differ in their terms, those of presence come first.")
    empty = {0: "none was", 1: "one was"}.get(best["observed_zeros"] or 0, f"{count(best['observed_zeros'])} were")
    return PageTable(
        table_label(result, "families"),
        f"The distributions compared for {subject(result)}, with the one that gives the index in bold. Of the modelled "
        f"sets, {empty} empty. The mean ratio is the fitted over the observed catch rate. "
        "Skewness and excess kurtosis are those of the quantile residuals, and are near 0 in a good fit.",
        ["Distribution", "Terms", "edf", "AIC", "ΔAIC", "Empty sets expected", "Mean ratio", "Skew", "Kurtosis"],
        rows,
        (0, 1),
        " ".join(notes),
    )


def family_index_table(result: SetsResult) -> PageTable:
    families = {name: family["index"] for name, family in blocks_of(result)["families"].items() if family["index"]}
    rows = []
    for same_year in zip(*families.values(), strict=True):
        cells = [text for row in same_year for text in (significant(row["index"]), fixed(row["cv"]))]
        if any(cells):
            rows.append(Row([year_name(result, same_year[0]["year"]), *cells]))
    return PageTable(
        table_label(result, "family-indices"),
        f"The index under each distribution for {subject(result)}, with its coefficient of variation (CV).",
        ["Year", *(heading for name in families for heading in (capitalized(family_label(name)), "CV"))],
        rows,
    )
