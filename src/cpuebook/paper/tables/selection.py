"""How the terms were chosen."""

from itertools import groupby

from cpuebook.paper.numbers import count, fixed, p_value, significant
from cpuebook.paper.page import Row, Table, group
from cpuebook.paper.report import subject, table_label
from cpuebook.results.naming import component_name, components, short_term_label, term_label
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized

RESPONSES = {"binomial": "presence", "positive": "the positive catch rates"}
_OUTCOMES = {"null": "", "selected": "Entered", "forced": "Forced in", "passed": "Not best"}
_NO_FIT = ("aliased", "saturated", "not_converged")


def term_cell(result: Document, term: str) -> str:
    return capitalized(short_term_label(result, term))


def _outcome(row: Document, alpha: float) -> str:
    if row["status"] == "rejected":
        return "Not significant" if row["p_value"] is None or row["p_value"] >= alpha else "Small gain"
    return _OUTCOMES.get(row["status"], row["status"].replace("_", " ").capitalize())


def _candidate(result: Document, row: Document) -> Row:
    statistics = [
        significant(row["deviance"], 5) if row["deviance"] < 100 else fixed(row["deviance"], 1),
        significant(row["deviance_per_df"], 4),
        *(fixed(row[key]) for key in ("below_null", "gain", "reduction")),
        fixed(row["log_likelihood"], 1),
        fixed(row["chisq"]),
        p_value(row["p_value"]),
    ]
    shown = [""] * len(statistics) if row["status"] in _NO_FIT else statistics
    cells = [
        term_cell(result, row["term"]),
        count(row["df"]),
        *shown,
        _outcome(row, result["analysis"]["model"]["alpha"]),
    ]
    return Row(cells, "strong" if row["status"] in ("selected", "forced") else "plain")


def stepwise_table(result: Document, name: str) -> Table | None:
    if not result[name] or not result[name]["selection"]:
        return None
    null, *candidates = result[name]["selection"]
    rows = [_candidate(result, null)]
    entered: list[str] = []
    for step, members in groupby(candidates, lambda row: row["step"]):
        rows.append(group(f"Step {step}: added to {' + '.join(entered) or 'the null model'}"))
        for row in members:
            rows.append(_candidate(result, row))
            if row["status"] in ("selected", "forced"):
                entered.append(short_term_label(result, row["term"]))
    faults = {row["term"]: row for row in candidates if row["reason"]}
    terms = dict.fromkeys(row["term"] for row in candidates if ":" not in row["term"])
    long_names = [(term_cell(result, term), term_label(result, term)) for term in terms]
    notes = [f"{short}: {long}." for short, long in long_names if short != capitalized(long)]
    notes += [f"{term_cell(result, term)}: {row['reason']}. Remedy: {row['remedy']}." for term, row in faults.items()]
    return Table(
        table_label(result, f"{name}-steps"),
        f"Forward selection of the {component_name(result, name)} model of {RESPONSES[name]} for {subject(result)}. "
        "The percentages compare deviance/df with that of the null model and of the current model; gain is the rise "
        "in the first. The entering term is bold.",
        [
            "Term",
            "df",
            "Deviance",
            "Dev./df",
            "% below null",
            "Gain",
            "% below current",
            "Log lik.",
            "Chi-square",
            "p",
            "Outcome",
        ],
        rows,
        (0, 10),
        " ".join(notes),
    )


def random_selection_table(result: Document) -> Table | None:
    rows = []
    for name, component in components(result):
        if component["random_selection"]:
            rows.append(group(f"{capitalized(component_name(result, name))} model"))
        for row in component["random_selection"]:
            outcome = "Entered" if row["selected"] else row["note"] or ("Not best" if row["drop"] > 2 else "Small gain")
            cells = [term_cell(result, row["term"]), str(row["step"]), fixed(row["drop"]), outcome]
            rows.append(Row(cells, "strong" if row["selected"] else "plain"))
    caption = (
        f"Choice of random interactions with year for {subject(result)}. The best term enters if it lowers the −2 "
        "residual log likelihood by more than 2, and so lowers AIC."
    )
    headings = ["Random term", "Step", "Fall in −2 residual log likelihood", "Outcome"]
    return Table(table_label(result, "random"), caption, headings, rows, (0, 3)) if rows else None
