"""The results by survey, the combined indices, and the addenda."""

from collections.abc import Iterator

from cpuebook.paper.captions import stored_figures
from cpuebook.paper.markup import link, ref, sentences
from cpuebook.paper.method_text import text_of
from cpuebook.paper.page import Exhibit, Page
from cpuebook.paper.pages.analysis import (
    add_paragraphs,
    combined_paragraphs,
    link_to_notebook,
    paragraphs_of,
    variant_page_name,
)
from cpuebook.paper.pages.comparison import variant_comparison
from cpuebook.paper.prose import caveats, index, variants
from cpuebook.paper.report import Report, combined_name, figure_label, subject, table_label
from cpuebook.paper.tables.index import index_table, run_table
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.changes import changed_terms
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized, joined, spelt


def results_pages(report: Report) -> Iterator[Page]:
    told: set[str] = set()
    pages = [_survey_page(report, survey, told) for survey in report.paper.surveys]
    for result in report.combined:
        page = Page(f"results/{result['id']}", f"Combined index for {combined_name(result)}")
        link_to_notebook(page, result)
        add_paragraphs(page, combined_paragraphs(report, result))
        pages.append(page)
    opening = Page("results", "Results")
    opening.say_in_html(f"The results are in {joined(link(page.title, f'{page.name}.md') for page in pages)}.")
    yield from (opening, *pages)


def _survey_page(report: Report, survey: str, told: set[str]) -> Page:
    results = report.in_survey(survey)
    page = Page(f"results/{survey}", capitalized(analysis_of(results[0]).survey_name))
    for result in (result for result in results if not analysis_of(result).variant):
        page.heading(capitalized(analysis_of(result).species_name))
        link_to_notebook(page, result)
        add_paragraphs(page, paragraphs_of(report, result, told))
        if len(report.family(result)) > 1:
            page.heading("Variants", 3)
            _add_variants(page, report, result)
    return page


def _add_variants(page: Page, report: Report, base: SetsResult) -> None:
    family = report.family(base)
    figure, runs = variant_comparison(report, base).figure(with_limits=True), run_table(family)
    subjects = "the variant" if len(family) == 2 else f"the {spelt(len(family) - 1)} variants"
    page.say(
        f"{ref(figure.label)} and {ref(runs.label)} set {subjects} beside the base run.",
        variants.agreement_text(base, family[1:]),
    )
    for result in family[1:]:
        name = f"“{analysis_of(result).variant_name}”"
        if analysis_of(result).addendum:
            page.say(f"The run {name} is reported in {link('an addendum', variant_page_name(result) + '.md')}.")
            continue
        text = sentences(
            f"The run {name} {variants.settings_text(base, result)}",
            variants.term_changes(base, result),
            variants.departure_text(base, result),
        )
        where = ref(table_label(result, "index"))
        page.say(f"{text.removesuffix('.')} ({where}).", caveats.new_caveats(base, result))
    page.show(figure, runs)


def addendum_exhibits(report: Report, result: SetsResult) -> list[Exhibit]:
    """What the paper prints of an addendum: its index, and its models if their terms are not the base run's."""
    models = []
    if any(changed_terms(report.family(result)[0], result)):
        tables = filter(None, text_of(result).models(result).tables)
        models = [table for table in tables if table.label == table_label(result, "models")]
    return [*stored_figures(result, report.results_folder, "index"), index_table(result), *models]


def addendum_page(report: Report, result: SetsResult) -> Page:
    base, exhibits = report.family(result)[0], addendum_exhibits(report, result)
    page = Page(variant_page_name(result), f"Addendum. {variant_title(report, result)}")
    link_to_notebook(page, result)
    page.say(
        f"This run repeats the analysis of {subject(base)}, but {variants.settings_text(base, result)}",
        f"{variants.outcome_text(base, result).removesuffix('.')} ({ref(figure_label(base, 'variants'))}).",
        *(text for text in index.gap_sentences(result) if text not in index.gap_sentences(base)),
        caveats.new_caveats(base, result),
        f"The results are in {joined(ref(exhibit.label) for exhibit in exhibits)}.",
    )
    page.show(*exhibits)
    return page


def variant_title(report: Report, result: SetsResult) -> str:
    return f"{capitalized(report.name(report.family(result)[0]))}: {analysis_of(result).variant_name}"
