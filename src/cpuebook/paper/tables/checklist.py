"""The reviewer's checklist, for one index and across all."""

from collections.abc import Collection

from cpuebook.paper.page import PageTable, Reference, Row, group
from cpuebook.paper.prose.caveats import worded_findings
from cpuebook.paper.report import Report, subject, table_label
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.method import Finding
from cpuebook.results.naming import is_combined
from cpuebook.wording import capitalized

FLAGS_LABEL = "table-flags"


def _cells(finding: Finding) -> list[str]:
    return [capitalized(text) for text in (finding.title, finding.finding, finding.threshold)]


def _evidence(result: AnyResult, finding: Finding, labels: Collection[str]) -> Reference:
    label = f"{result['id']}-{finding.evidence.replace('_', '-')}"
    return Reference(label if label in labels else table_label(result, "index"))


def checklist_table(result: AnyResult, labels: Collection[str]) -> PageTable:
    rows = [
        Row(
            [*_cells(one), "Yes" if one.flagged else "No", _evidence(result, one, labels)],
            "strong" if one.flagged else "plain",
        )
        for one in worded_findings(result)
    ]
    headings = ["Check", "Value", "Flagged if", "Flag", "Evidence"]
    return PageTable(
        table_label(result, "checklist"), f"Reviewer's checklist for {subject(result)}.", headings, rows, range(5)
    )


def flag_table(report: Report, labels: Collection[str]) -> PageTable:
    """A variant lists only what its base run does not flag."""
    rows = []
    for result in report.everything:
        base = result if is_combined(result) else report.family(result)[0]
        usual = set() if base is result else {one.check for one in worded_findings(base) if one.flagged}
        flags = [one for one in worded_findings(result) if one.flagged and one.check not in usual]
        if flags or base is result:
            rows.append(group(capitalized(subject(result))))
            own = [Row([*_cells(one), _evidence(result, one, labels)]) for one in flags]
            rows += own or [Row(["No flag", "", "", ""])]
    caption = "The flagged checks of each index."
    if len(report.results) > len(report.base_runs):
        caption += " A variant is listed only with the flags that its base run lacks."
    return PageTable(FLAGS_LABEL, caption, ["Check", "Value", "Flagged if", "Evidence"], rows, range(4))
