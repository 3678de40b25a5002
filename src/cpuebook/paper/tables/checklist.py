"""The reviewer's checklist, for one index and across all."""

from cpuebook.paper.page import Reference, Row, Table, group
from cpuebook.paper.report import Report, figure_label, subject, table_label
from cpuebook.paper.tables.index import run_name
from cpuebook.results.checklist import blocked_terms, most_influential
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized

FLAGS_LABEL = "table-flags"
CHECK_NAMES = {
    "span": "span and gaps",
    "sample": "smallest yearly sample",
    "proportion": "proportion positive",
    "cv": "range of the CV",
    "jump": "largest year-to-year jump",
    "excluded": "share of sets excluded",
    "dispersion": "binomial dispersion",
    "normality": "normality of positive residuals",
    "convergence": "convergence",
    "ineligible": "ineligible terms",
    "influence": "most influential factor",
    "retrospective": "retrospective pattern",
}


def _evidence(result: Document) -> dict[str, str]:
    blocked = blocked_terms(result)
    has_peels = result["diagnostics"]["retrospective"]["mohn_rho"] is not None
    return {
        "excluded": table_label(result, "exclusions"),
        "dispersion": table_label(result, "mixed"),
        "normality": figure_label(result, "positive"),
        "convergence": table_label(result, "mixed"),
        "ineligible": table_label(result, f"{blocked[0][0]}-steps" if blocked else "deviance"),
        "influence": figure_label(result, "influence") if most_influential(result) else table_label(result, "deviance"),
        "retrospective": figure_label(result, "retrospective") if has_peels else table_label(result, "index"),
    }


def checklist_table(result: Document) -> Table:
    evidence = _evidence(result)
    rows = [
        Row(
            [
                *map(capitalized, (CHECK_NAMES[check["check"]], check["finding"], check["threshold"])),
                "Yes" if check["flagged"] else "No",
                Reference(evidence.get(check["check"], table_label(result, "index"))),
            ],
            "strong" if check["flagged"] else "plain",
        )
        for check in result["checklist"]
    ]
    headings = ["Check", "Value", "Flagged if", "Flag", "Evidence"]
    return Table(
        table_label(result, "checklist"), f"Reviewer's checklist for {subject(result)}.", headings, rows, range(5)
    )


def flag_table(report: Report) -> Table:
    rows = []
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        rows.append(group(capitalized(results[0]["analysis"]["survey_name"])))
        for result in results:
            flagged = [CHECK_NAMES[check["check"]] for check in result["checklist"] if check["flagged"]]
            rows.append(Row([run_name(result), str(len(flagged)), capitalized("; ".join(flagged)) or "None"]))
    caption = f"The checks, out of {len(CHECK_NAMES)}, that each index flags."
    return Table(FLAGS_LABEL, caption, ["Index", "Flags", "Flagged checks"], rows, (0, 2))
