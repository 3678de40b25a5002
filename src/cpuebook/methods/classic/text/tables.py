"""The tables of selection and of the final models."""

from collections.abc import Callable, Iterable
from itertools import groupby

from cpuebook.figures.names import with_level_names
from cpuebook.methods.classic.stored import Candidate, ComponentBlock, DeltaName, WaldTest, components
from cpuebook.methods.classic.text.listings import title
from cpuebook.paper.markup import ref
from cpuebook.paper.numbers import count, fixed, p_value, significant
from cpuebook.paper.page import PageTable, Row, group
from cpuebook.paper.report import subject, table_label
from cpuebook.params.terms import YEAR, factors_of
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of, short_term_label, term_label, term_list
from cpuebook.wording import capitalized, counted

RESPONSES = {"binomial": "presence", "positive": "the positive catch rates"}
_OUTCOMES = {"null": "", "selected": "Entered", "forced": "Forced in", "passed": "Not best"}
LONGEST_SELECTION = 12
_NO_FIT = ("aliased", "saturated", "not_converged")


def term_cell(result: SetsResult, term: str) -> str:
    return capitalized(short_term_label(result, term))


def _outcome(row: Candidate, alpha: float) -> str:
    if row["status"] == "rejected":
        return "Not significant" if row["p_value"] is None or row["p_value"] >= alpha else "Small gain"
    return _OUTCOMES.get(row["status"], row["status"].replace("_", " ").capitalize())


def _candidate(result: SetsResult, row: Candidate, step: str) -> Row:
    statistics = [
        significant(row["deviance"], 5) if row["deviance"] < 100 else fixed(row["deviance"], 1),
        significant(row["deviance_per_df"], 4),
        *map(fixed, (row["below_null"], row["gain"], row["reduction"])),
        fixed(row["log_likelihood"], 1),
        fixed(row["chisq"]),
        p_value(row["p_value"]),
    ]
    shown = [""] * len(statistics) if row["status"] in _NO_FIT else statistics
    cells = [
        step,
        term_cell(result, row["term"]),
        count(row["df"]),
        *shown,
        _outcome(row, analysis_of(result).model.alpha),
    ]
    return Row(cells, "strong" if row["status"] in ("selected", "forced") else "plain")


def is_long(component: ComponentBlock) -> bool:
    return len(component["selection"]) > LONGEST_SELECTION


def stepwise_table(result: SetsResult, name: DeltaName, component: ComponentBlock, in_full: bool = False) -> PageTable:
    """A long one gives each term once, at the last step that tried it, unless it is asked for `in_full`."""
    null, *candidates = component["selection"]
    is_cut = is_long(component) and not in_full
    if is_cut:
        last = {row["term"]: row for row in candidates}
        candidates = [row for row in candidates if row is last[row["term"]]]
    rows = [_candidate(result, null, "")]
    for step, members in groupby(candidates, lambda row: row["step"]):
        rows += [_candidate(result, row, "" if number else str(step)) for number, row in enumerate(members)]
    faults = {row["term"]: with_level_names(result, row["reason"]) for row in candidates if row["reason"]}
    terms = dict.fromkeys(row["term"] for row in candidates if ":" not in row["term"])
    long_names = [(term_cell(result, term), term_label(result, term)) for term in terms]
    notes = [f"{short}: {long}." for short, long in long_names if short != capitalized(long)]
    notes += [f"{term_cell(result, term)}: {reason}." for term, reason in faults.items()]
    label = table_label(result, f"{name}-steps")
    cut = f" Each term stands at the last step that tried it; {ref(label + '-all')} has every step." if is_cut else ""
    headings = ["Step", "Term", "df", "Deviance", "Dev./df", "% below null", "Gain", "% below current", "Log lik."]
    return PageTable(
        label + ("-all" if in_full else ""),
        f"Forward selection of the {title(component)} model for {subject(result)}. Percentages are of deviance/df; "
        f"gain is the rise in the percentage below null. Terms that entered are bold.{cut}",
        [*headings, "χ²", "p", "Outcome"],
        rows,
        (0, 1, 11),
        " ".join(notes),
    )


def model_table(result: SetsResult) -> PageTable:
    def rows(component: ComponentBlock) -> Iterable[Row]:
        null, *added = component["deviance_analysis"]
        shares = {row["term"]: 100 * (row["change"] or 0) / null["deviance"] for row in added if null["deviance"]}
        tests, variances = {row["term"]: row for row in component["type3"]}, component["variances"]
        for term in component["terms"]:
            test = tests.get(term)
            cells = [count(test["df"]), fixed(test["chisq"]), p_value(test["p_value"])] if test else ["", "", ""]
            name = term_cell(result, term) + (" (random)" if term in component["random"] else "")
            yield Row([name, fixed(shares.get(term), 1), *cells, significant(variances.get(term))])
        yield Row(["Residual", "", count(component["residual_df"]), "", "", significant(variances["residual"])])

    untested = {row["term"]: _test_note(c, row) for _, c in components(result) for row in c["type3"] if row["note"]}
    notes = [f"{term_cell(result, term)}. {note.removesuffix('.')}." for term, note in untested.items()]
    if implied := dict.fromkeys(name for _, component in components(result) for name in implied_factors(component)):
        notes.append(
            f"The main effect of {term_list(result, implied)} is in the interaction's deviance, but not its test."
        )
    if any(_weakens(component, analysis_of(result).model.alpha) for _, component in components(result)):
        notes.append("A Wald test in the final model can be weaker than the test by which a term was selected.")
    return PageTable(
        table_label(result, "models"),
        f"The final models for {subject(result)}: the share of the deviance that each term explains in order of "
        "entry, Type III Wald tests, and variances.",
        ["Term", "% of deviance", "df", "χ²", "p", "Variance"],
        _by_component(result, rows),
        note=" ".join(notes),
    )


def implied_factors(component: ComponentBlock) -> list[str]:
    """Those that are fitted only as part of a fixed interaction."""
    return [name for name in factors_of(component["fixed"]) if name not in component["fixed"]]


def _weakens(component: ComponentBlock, alpha: float) -> bool:
    """Whether a term that was selected is not significant in the final model."""
    selected = {row["term"] for row in component["selection"] if row["status"] == "selected"}
    return any(row["term"] in selected and (row["p_value"] or 0) >= alpha for row in component["type3"])


def _test_note(component: ComponentBlock, test: WaldTest) -> str:
    is_alone = test["note"] and test["term"] == YEAR and len(component["ls_means"] or ()) == 1
    return "Not tested: this model has only one year" if is_alone else test["note"] or ""


def random_selection_table(result: SetsResult) -> PageTable | None:
    rows = []
    for _, component in components(result):
        if component["random_selection"]:
            rows.append(group(f"{capitalized(title(component))} model"))
        for row in component["random_selection"]:
            outcome = "Entered" if row["selected"] else row["note"] or ("Not best" if row["drop"] > 2 else "Small gain")
            cells = [term_cell(result, row["term"]), str(row["step"]), fixed(row["drop"]), outcome]
            rows.append(Row(cells, "strong" if row["selected"] else "plain"))
    caption = (
        f"Choice of random interactions with year for {subject(result)}. The best term enters if it lowers the −2 "
        "residual log likelihood by more than 2, and so lowers AIC."
    )
    headings = ["Random term", "Step", "Fall in −2 residual log likelihood", "Outcome"]
    return PageTable(table_label(result, "random"), caption, headings, rows, (0, 3)) if rows else None


def _by_component(result: SetsResult, rows_of: Callable[[ComponentBlock], Iterable[Row]]) -> list[Row]:
    rows = []
    for _, component in components(result):
        heading = f"{capitalized(title(component))} model, {counted(component['sets'], 'set')}"
        rows += [group(heading), *rows_of(component)]
    return rows


def deviance_table(result: SetsResult) -> PageTable:
    def rows(component: ComponentBlock) -> Iterable[Row]:
        for row in component["deviance_analysis"]:
            deviances = map(
                fixed, (row["deviance"], row["change"], row["percent_reduction"], row["percent_of_explained"])
            )
            degrees = count(row["df_change"]), count(row["df"])
            yield Row(
                [
                    term_cell(result, row["term"]),
                    *degrees,
                    *deviances,
                    fixed(row["log_likelihood"], 1),
                    p_value(row["p_value"]),
                ]
            )

    return PageTable(
        table_label(result, "deviance"),
        f"Analysis of deviance of the final models for {subject(result)}. Each row adds one term, taken as fixed, "
        "to those above it.",
        [
            "Term",
            "df",
            "Residual df",
            "Residual deviance",
            "Change in deviance",
            "% reduction",
            "% of all explained",
            "Log lik.",
            "p",
        ],
        _by_component(result, rows),
    )


def mixed_table(result: SetsResult) -> PageTable:
    terms = list(dict.fromkeys(term for _, component in components(result) for term in component["random"]))

    def rows(component: ComponentBlock) -> Iterable[Row]:
        for row in component["mixed_models"]:
            added = f"+ {short_term_label(result, row['random'][-1])}" if row["random"] else "Fixed terms"
            criteria = (fixed(value, 1) for value in (row["minus2_res_ll"], row["aic"], row["bic"]))
            variances = (significant(row["variances"].get(term)) for term in ("residual", *terms))
            is_final = terms and row is component["mixed_models"][-1]
            yield Row([added, *criteria, *variances], "strong" if is_final else "plain")

    random = " Each further row adds a random term, and the final model is bold." if terms else ""
    variances = [f"Variance of {short_term_label(result, term)}" for term in terms]
    return PageTable(
        table_label(result, "mixed"),
        f"Fit statistics and variances of the final models for {subject(result)}.{random} The statistics compare only "
        "within a component.",
        ["Model", "−2 res. log lik.", "AIC", "BIC", "Residual scale", *variances],
        _by_component(result, rows),
    )


def type3_table(result: SetsResult) -> PageTable:
    def rows(component: ComponentBlock) -> Iterable[Row]:
        for row in component["type3"]:
            test = count(row["df"]), fixed(row["chisq"]), p_value(row["p_value"])
            yield Row([term_cell(result, row["term"]), *test, _test_note(component, row)])

    caption = f"Type III Wald tests of the fixed terms in the final models for {subject(result)}."
    headings = ["Term", "df", "Chi-square", "p", "Note"]
    return PageTable(table_label(result, "type3"), caption, headings, _by_component(result, rows), (0, 4))
