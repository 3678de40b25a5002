"""The reviewer's checklist: the flags in the paper, and every check in the supplement."""

from collections.abc import Collection

from cpuebook.paper.markup import ref
from cpuebook.paper.page import Page
from cpuebook.paper.report import Report
from cpuebook.paper.tables.checklist import FLAGS_LABEL, checklist_table, flag_table
from cpuebook.results.checklist import findings
from cpuebook.wording import joined


def checklist_pages(report: Report, labels: Collection[str]) -> tuple[Page, Page]:
    """`labels` are those of every table and figure."""
    tables = [checklist_table(result, labels) for result in report.everything]
    first, last = ref(tables[0].label), ref(tables[-1].label)
    where = first if len(tables) == 1 else f"{first} {'and' if len(tables) == 2 else 'to'} {last}"
    titles = dict.fromkeys(one.title for result in report.everything for one in findings(result))
    page = Page("appendix/checklist", "Reviewer's checklist")
    page.say(
        f"The checks cover {'; '.join(titles) if len(titles) > 3 else joined(titles)}. They are no official SEDAR "
        "form. A flag marks a value beyond its threshold: it asks the panel to look at the evidence, and leaves the "
        "verdict to the panel.",
        f"{ref(FLAGS_LABEL)} gives the flags, and the value of every check is in {where}.",
    )
    page.show(flag_table(report, labels))
    details = Page("appendix/checks", "Every check")
    details.say(f"The checks of each index are in {joined(ref(table.label) for table in tables)}.")
    details.show(*tables)
    return page, details
