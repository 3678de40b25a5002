"""The sections of one analysis: its results, its variants and its further diagnostics."""

from cpuebook.paper.captions import stored_figures
from cpuebook.paper.markup import link, ref
from cpuebook.paper.page import Figure, Page, Row, Table
from cpuebook.paper.prose import catches, diagnostics, index, models, variants
from cpuebook.paper.report import Report, subject, table_label
from cpuebook.paper.series import Comparison, Series, letter
from cpuebook.paper.tables.index import RUN_HEADINGS, index_table, run_cells, trend_table
from cpuebook.paper.tables.models import deviance_table, mixed_table, type3_table
from cpuebook.paper.tables.selection import random_selection_table, stepwise_table
from cpuebook.paper.tables.sets import exclusion_table, level_table
from cpuebook.results.naming import COMPONENTS
from cpuebook.results.stored import Document
from cpuebook.wording import joined, spelt

_FURTHER_FIGURES = {
    "quantile_residuals": "the quantile residuals",
    "influence": "the influence of each factor",
    "cdi": "what lies behind that influence",
    "retrospective": "the retrospective runs",
    "implied_trends": "the trends implied by each level",
}


def notebook_page_name(result: Document) -> str:
    return f"supplement/notebooks/{result['id']}"


def variant_page_name(result: Document) -> str:
    return f"{'addenda' if result['analysis']['addendum'] else 'supplement/variants'}/{result['id']}"


def add_results(page: Page, report: Report, result: Document, notices: list[str]) -> None:
    def figures(*kinds: str) -> list[Figure]:
        return stored_figures(result, report.results_folder, *kinds)

    page.say_in_html(
        f"This section is written from {link('the executed notebook', notebook_page_name(result) + '.ipynb')}."
    )
    page.say(catches.catch_text(result), *notices)
    page.say(catches.length_text(result))
    page.show(exclusion_table(result), *figures("catch", "lengths"))
    page.say(models.model_text(result), models.blocked_text(result))
    page.show(*(stepwise_table(result, name) for name in COMPONENTS), random_selection_table(result))
    page.show(deviance_table(result), mixed_table(result), type3_table(result))
    page.say(index.index_text(result))
    page.show(*figures("index"), index_table(result), trend_table(result))
    page.say(diagnostics.influence_text(result))
    page.show(*figures("steps"))
    page.say(diagnostics.fit_text(result))
    page.show(*figures("binomial", "positive"))


def add_variants(page: Page, report: Report, base: Document) -> None:
    family = report.family(base)
    names = ["Base run", *(result["analysis"]["variant_name"] for result in family[1:])]
    series = [Series.of(name, result) for name, result in zip(names, family, strict=True)]
    comparison = Comparison(base["id"], "variants", f"Variants of the index for {subject(base)}", series)
    rows = [Row([f"{letter(number)}: {names[number]}", *run_cells(result)]) for number, result in enumerate(family)]
    caption = f"The base run and its variants for {subject(base)}."
    runs = Table(table_label(base, "runs"), caption, ["Run", *RUN_HEADINGS], rows, (0, 8))
    tables = [runs, *comparison.tables()]
    minor = [result for result in family if result in report.minor_variants]
    in_html = f"Fuller results are in {link('the HTML edition', 'supplement/variants.md')}." if minor else None
    where = joined([ref(comparison.figure_label), *(ref(table.label) for table in tables)])
    subjects = "the variant" if len(family) == 2 else f"the {spelt(len(family) - 1)} variants"
    page.say(f"{where} set {subjects} beside the base run.", in_html)
    for result in family[1:]:
        page.say(
            f"“{result['analysis']['variant_name']}” {variants.settings_text(base, result, in_full=False)}",
            variants.outcome_text(base, result),
            models.blocked_text(result) if models.blocked_text(result) != models.blocked_text(base) else None,
            f"Its full results are in {link('an addendum', variant_page_name(result) + '.md')}."
            * result["analysis"]["addendum"],
        )
    page.show(comparison.figure(with_limits=True), *tables)


def add_further_diagnostics(page: Page, report: Report, result: Document) -> None:
    figures = {kind: stored_figures(result, report.results_folder, kind) for kind in _FURTHER_FIGURES}
    levels = level_table(result)
    shown = [
        f"{_FURTHER_FIGURES[kind]} ({'; '.join(ref(f.label) for f in own)})" for kind, own in figures.items() if own
    ]
    page.say(f"Shown here are {joined(shown)}.", f"{ref(levels.label)} gives the sets by level." if levels else None)
    page.show(*(figure for own in figures.values() for figure in own), levels)
