"""The reviewer's checklist, for one index and across all."""

from cpuebook.paper.page import PageTable, Reference, Row, group
from cpuebook.paper.report import Report, subject, table_label
from cpuebook.paper.tables.index import run_name
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.checklist import findings
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized

FLAGS_LABEL = "table-flags"


def checklist_table(result: SetsResult) -> PageTable:
    rows = [
        Row(
            [
                *map(capitalized, (one.title, one.finding, one.threshold)),
                "Yes" if one.flagged else "No",
                Reference(f"{result['id']}-{one.evidence}"),
            ],
            "strong" if one.flagged else "plain",
        )
        for one in findings(result)
    ]
    headings = ["Check", "Value", "Flagged if", "Flag", "Evidence"]
    return PageTable(
        table_label(result, "checklist"), f"Reviewer's checklist for {subject(result)}.", headings, rows, range(5)
    )


def flag_table(report: Report) -> PageTable:
    rows = []
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        rows.append(group(capitalized(analysis_of(results[0]).survey_name)))
        for result in results:
            flagged = [one.title for one in findings(result) if one.flagged]
            rows.append(Row([run_name(result), str(len(flagged)), capitalized("; ".join(flagged)) or "None"]))
    most = max(len(result["checklist"]) for result in report.results)
    caption = f"The checks, out of {most}, that each index flags."
    return PageTable(FLAGS_LABEL, caption, ["Index", "Flags", "Flagged checks"], rows, (0, 2))
