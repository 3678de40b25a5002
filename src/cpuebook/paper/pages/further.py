"""For a reviewer who digs: every table and figure of an index that the paper does not print."""

from collections.abc import Iterator, Sequence

from cpuebook.paper.captions import stored_figures
from cpuebook.paper.markup import link, ref
from cpuebook.paper.method_text import combined_text, texts_of
from cpuebook.paper.page import Exhibit, Page, refs
from cpuebook.paper.pages.analysis import (
    add_paragraphs,
    link_to_notebook,
    paragraph_of,
    paragraphs_of,
    variant_page_name,
)
from cpuebook.paper.pages.comparison import comparisons, variant_comparison
from cpuebook.paper.pages.results import addendum_exhibits, variant_title
from cpuebook.paper.prose import variants
from cpuebook.paper.report import Report, combined_name, subject
from cpuebook.paper.tables.index import full_index_table, trend_table
from cpuebook.paper.tables.sets import exclusion_table, level_table
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized, joined

_DIAGNOSTICS = {
    "influence": "the influence of each factor",
    "cdi": "what lies behind that influence",
    "implied_trends": "the trends implied by each level",
    "retrospective": "the retrospective runs",
}


def further_results_page(report: Report) -> Page:
    page = Page("appendix/diagnostics", "Further results")
    for result in (result for result in report.results if result not in report.minor_variants):
        page.heading(capitalized(report.name(result)))
        if analysis_of(result).addendum:
            printed = [exhibit.label for exhibit in addendum_exhibits(report, result)]
            add_paragraphs(page, paragraphs_of(report, result, set()), printed)
        _add_further(page, report, result)
    for combined in report.combined:
        page.heading(f"Combined index for {combined_name(combined)}")
        _add_listed(page, {"the index in full": [full_index_table(combined)], "its trend": [trend_table(combined)]})
        add_paragraphs(page, [paragraph_of(report, combined, combined_text().further(combined))])
    if compared := list(comparisons(report)):
        page.heading("Comparisons")
        for comparison, _ in compared:
            page.say(f"The values of {ref(comparison.figure_label)} are in {refs(comparison.tables())}.")
            page.show(*comparison.tables())
    return page


def variant_pages(report: Report) -> Iterator[Page]:
    """Of the variants that have no addendum."""
    listing = Page("supplement/variants", "Variants in full")
    listing.bullets([link(capitalized(subject(run)), variant_page_name(run) + ".md") for run in report.minor_variants])
    yield listing
    for result in report.minor_variants:
        page, base = Page(variant_page_name(result), variant_title(report, result)), report.family(result)[0]
        link_to_notebook(page, result)
        page.say(f"This run repeats the analysis of {subject(base)}, but {variants.settings_text(base, result)}")
        add_paragraphs(page, paragraphs_of(report, result, set()))
        _add_further(page, report, result)
        yield page


def _add_listed(page: Page, topics: dict[str, Sequence[Exhibit | None]]) -> None:
    shown = {topic: own for topic, exhibits in topics.items() if (own := list(filter(None, exhibits)))}
    if shown:
        page.say(f"Shown here are {joined(f'{topic} ({refs(own)})' for topic, own in shown.items())}.")
        page.show(*(exhibit for own in shown.values() for exhibit in own))


def _add_further(page: Page, report: Report, result: SetsResult) -> None:
    def figures(kind: str) -> Sequence[Exhibit]:
        return stored_figures(result, report.results_folder, kind)

    base = report.family(result)[0]
    notices = [text for text in result["data"]["notices"] if result is base or text not in base["data"]["notices"]]
    if notices:
        page.say("The checks of the data made these remarks.")
        page.bullets(notices)
    has_variants = result is base and len(report.family(result)) > 1
    _add_listed(
        page,
        {
            "the sets removed": [exclusion_table(result)],
            "the catches": figures("catch"),
            "the sets by level": [level_table(result)],
            "the index in full": [full_index_table(result)],
            "its trends": [trend_table(result)],
            "the variants by year": variant_comparison(report, result).tables() if has_variants else [],
        },
    )
    add_paragraphs(page, [paragraph_of(report, result, text.further(result)) for text in texts_of(result)])
    _add_listed(page, {topic: figures(kind) for kind, topic in _DIAGNOSTICS.items()})
