"""The reviewer's checklist: the flags in the paper, and every check in the supplement."""

from collections.abc import Collection

from cpuebook.paper.markup import ref
from cpuebook.paper.page import Page
from cpuebook.paper.report import Report
from cpuebook.paper.tables.checklist import FLAGS_LABEL, checklist_table, flag_table
from cpuebook.wording import joined


def checklist_pages(report: Report, labels: Collection[str]) -> tuple[Page, Page]:
    """`labels` are those of every table and figure."""
    tables = [checklist_table(result, labels) for result in report.everything]
    first, last = ref(tables[0].label), ref(tables[-1].label)
    where = first if len(tables) == 1 else f"{first} {'and' if len(tables) == 2 else 'to'} {last}"
    page = Page("appendix/checklist", "Reviewer's checklist")
    page.say(
        f"{ref(FLAGS_LABEL)} gives the checks of data, model and precision whose value is beyond a threshold. A flag "
        "asks the panel to look at the evidence, and is no verdict; nor are the checks an official SEDAR form.",
        f"Every check, flagged or not, is in {where}.",
    )
    page.show(flag_table(report, labels))
    details = Page("appendix/checks", "Every check")
    details.say(f"The checks of each index are in {joined(ref(table.label) for table in tables)}.")
    details.show(*tables)
    return page, details
