"""The sections of one analysis: its results, its variants and its further diagnostics."""

from cpuebook.paper.captions import stored_figures
from cpuebook.paper.markup import link, ref
from cpuebook.paper.method_text import Passage, text_of
from cpuebook.paper.page import Page, PageFigure, PageTable, Row
from cpuebook.paper.prose import catches, diagnostics, index, variants
from cpuebook.paper.report import Report, subject, table_label
from cpuebook.paper.series import Comparison, NamedIndex, letter
from cpuebook.paper.tables.index import RUN_HEADINGS, index_table, run_cells, trend_table
from cpuebook.paper.tables.sets import exclusion_table, level_table
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of
from cpuebook.wording import joined, spelt

_FURTHER_FIGURES = {
    "quantile_residuals": "the quantile residuals",
    "influence": "the influence of each factor",
    "cdi": "what lies behind that influence",
    "retrospective": "the retrospective runs",
    "implied_trends": "the trends implied by each level",
}


def notebook_page_name(result: SetsResult) -> str:
    return f"supplement/notebooks/{result['id']}"


def variant_page_name(result: SetsResult) -> str:
    return f"{'addenda' if analysis_of(result).addendum else 'supplement/variants'}/{result['id']}"


def add_results(page: Page, report: Report, result: SetsResult, notices: list[str]) -> None:
    def figures(*kinds: str) -> list[PageFigure]:
        return stored_figures(result, report.results_folder, *kinds)

    page.say_in_html(
        f"This section is written from {link('the executed notebook', notebook_page_name(result) + '.ipynb')}."
    )
    page.say(catches.catch_text(result), *notices)
    page.say(catches.length_text(result))
    page.show(exclusion_table(result), *figures("catch", "lengths"))
    _add_passage(page, report, result, text_of(result).models(result), diagnostics.blocked_text(result))
    page.say(index.index_text(result))
    page.show(*figures("index"), index_table(result), trend_table(result))
    page.say(diagnostics.influence_text(result))
    page.show(*figures("steps"))
    _add_passage(page, report, result, text_of(result).fit(result), diagnostics.precision_text(result))


def _add_passage(page: Page, report: Report, result: SetsResult, passage: Passage, ending: str | None = None) -> None:
    page.say(passage.text, ending)
    page.show(*passage.tables, *stored_figures(result, report.results_folder, *passage.figures))


def add_variants(page: Page, report: Report, base: SetsResult) -> None:
    family = report.family(base)
    names = ["Base run", *(analysis_of(result).variant_name or "" for result in family[1:])]
    series = [NamedIndex.of(name, result) for name, result in zip(names, family, strict=True)]
    comparison = Comparison(base["id"], "variants", f"Variants of the index for {subject(base)}", series)
    rows = [Row([f"{letter(number)}: {names[number]}", *run_cells(result)]) for number, result in enumerate(family)]
    caption = f"The base run and its variants for {subject(base)}."
    runs = PageTable(table_label(base, "runs"), caption, ["Run", *RUN_HEADINGS], rows, (0, 8))
    tables = [runs, *comparison.tables()]
    minor = [result for result in family if result in report.minor_variants]
    in_html = f"Fuller results are in {link('the HTML edition', 'supplement/variants.md')}." if minor else None
    where = joined([ref(comparison.figure_label), *(ref(table.label) for table in tables)])
    subjects = "the variant" if len(family) == 2 else f"the {spelt(len(family) - 1)} variants"
    page.say(f"{where} set {subjects} beside the base run.", in_html)
    for result in family[1:]:
        page.say(
            f"“{analysis_of(result).variant_name}” {variants.settings_text(base, result, in_full=False)}",
            variants.outcome_text(base, result),
            diagnostics.blocked_text(result)
            if diagnostics.blocked_text(result) != diagnostics.blocked_text(base)
            else None,
            f"Its full results are in {link('an addendum', variant_page_name(result) + '.md')}."
            if analysis_of(result).addendum
            else None,
        )
    page.show(comparison.figure(with_limits=True), *tables)


def add_further_diagnostics(page: Page, report: Report, result: SetsResult) -> None:
    figures = {kind: stored_figures(result, report.results_folder, kind) for kind in _FURTHER_FIGURES}
    levels = level_table(result)
    shown = [
        f"{_FURTHER_FIGURES[kind]} ({'; '.join(ref(f.label) for f in own)})" for kind, own in figures.items() if own
    ]
    page.say(
        f"Shown here are {joined(shown)}." if shown else None,
        f"{ref(levels.label)} gives the sets by level." if levels else None,
    )
    page.show(*(figure for own in figures.values() for figure in own), levels)
    _add_passage(page, report, result, text_of(result).further(result))
