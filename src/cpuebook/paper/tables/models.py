"""The final models."""

from collections.abc import Callable, Iterable

from cpuebook.paper.numbers import count, fixed, p_value, significant
from cpuebook.paper.page import Row, Table, group
from cpuebook.paper.report import subject, table_label
from cpuebook.paper.tables.selection import term_cell
from cpuebook.results.naming import component_name, components, short_term_label
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized, counted


def _by_component(result: Document, rows_of: Callable[[Document], Iterable[Row]]) -> list[Row]:
    rows = []
    for name, component in components(result):
        title = f"{capitalized(component_name(result, name))} model, {counted(component['sets'], 'set')}"
        rows += [group(title), *rows_of(component)]
    return rows


def deviance_table(result: Document) -> Table:
    def rows(component: Document) -> Iterable[Row]:
        for row in component["deviance_analysis"]:
            deviances = (fixed(row[key]) for key in ("deviance", "change", "percent_reduction", "percent_of_explained"))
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

    return Table(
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


def mixed_table(result: Document) -> Table:
    terms = list(dict.fromkeys(term for _, component in components(result) for term in component["random"]))

    def rows(component: Document) -> Iterable[Row]:
        for row in component["mixed_models"]:
            added = f"+ {short_term_label(result, row['random'][-1])}" if row["random"] else "Fixed terms"
            criteria = (fixed(row[key], 1) for key in ("minus2_res_ll", "aic", "bic"))
            variances = (significant(row["variances"].get(term)) for term in ("residual", *terms))
            is_final = terms and row is component["mixed_models"][-1]
            yield Row([added, *criteria, *variances], "strong" if is_final else "plain")

    random = " Each further row adds a random term, and the final model is bold." if terms else ""
    variances = [f"Variance of {short_term_label(result, term)}" for term in terms]
    return Table(
        table_label(result, "mixed"),
        f"Fit statistics and variances of the final models for {subject(result)}.{random} The statistics compare only "
        "within a component.",
        ["Model", "−2 res. log lik.", "AIC", "BIC", "Residual scale", *variances],
        _by_component(result, rows),
    )


def type3_table(result: Document) -> Table:
    def rows(component: Document) -> Iterable[Row]:
        for row in component["type3"]:
            test = count(row["df"]), fixed(row["chisq"]), p_value(row["p_value"])
            yield Row([term_cell(result, row["term"]), *test, row["note"] or ""])

    caption = f"Type III Wald tests of the fixed terms in the final models for {subject(result)}."
    headings = ["Term", "df", "Chi-square", "p", "Note"]
    return Table(table_label(result, "type3"), caption, headings, _by_component(result, rows), (0, 4))
