"""The section of one index, as paragraphs with their tables and figures."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from cpuebook.paper.captions import stored_figures
from cpuebook.paper.markup import link, ref, sentences
from cpuebook.paper.method_text import Passage, added_texts, combined_text, text_of
from cpuebook.paper.page import Exhibit, Page
from cpuebook.paper.prose import catches, caveats, diagnostics, index
from cpuebook.paper.prose.nominal import nominal_text
from cpuebook.paper.report import Report
from cpuebook.paper.tables.checklist import FLAGS_LABEL
from cpuebook.paper.tables.index import index_table
from cpuebook.result_types.combined import AnyResult, CombinedResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of


@dataclass(frozen=True)
class Paragraph:
    text: str
    exhibits: Sequence[Exhibit] = ()


def notebook_page_name(result: AnyResult) -> str:
    return f"supplement/notebooks/{result['id']}"


def variant_page_name(result: SetsResult) -> str:
    return f"{'addenda' if analysis_of(result).addendum else 'supplement/variants'}/{result['id']}"


def paragraph_of(report: Report, result: AnyResult, passage: Passage, ending: str | None = None) -> Paragraph:
    figures = stored_figures(result, report.results_folder, *passage.figures)
    return Paragraph(sentences(passage.text, ending), [*filter(None, passage.tables), *figures])


def add_paragraphs(page: Page, paragraphs: Sequence[Paragraph], elsewhere: Collection[str] = ()) -> None:
    """The exhibits labelled in `elsewhere` are on another page."""
    for paragraph in paragraphs:
        page.say(paragraph.text)
        page.show(*(exhibit for exhibit in paragraph.exhibits if exhibit.label not in elsewhere))


def link_to_notebook(page: Page, result: AnyResult) -> None:
    notebook = link("the executed notebook", notebook_page_name(result) + ".ipynb")
    page.say_in_html(f"This section is written from {notebook}.")


def _flagged(text: str) -> str:
    return f"{text.removesuffix('.')} ({ref(FLAGS_LABEL)})." if text else ""


def paragraphs_of(report: Report, result: SetsResult, told: set[str]) -> list[Paragraph]:
    """`told` is as for `caveats.caveat_text`."""

    def figures(*kinds: str) -> list[Exhibit]:
        return [*stored_figures(result, report.results_folder, *kinds)]

    method, added = text_of(result), added_texts(result)
    drawn = figures("effects")
    effects = (
        sentences(diagnostics.effect_text(result), *(f"{ref(f.label)} has more." for f in drawn[1:])) if drawn else None
    )
    return [
        Paragraph(sentences(catches.catch_text(result), catches.length_text(result)), figures("lengths")),
        *(paragraph_of(report, result, text.models(result)) for text in added),
        paragraph_of(report, result, method.models(result), diagnostics.blocked_text(result)),
        Paragraph(index.index_text(result)),
        Paragraph(
            sentences(nominal_text(result), diagnostics.influence_text(result), effects),
            [*figures("index"), index_table(result), *figures("steps"), *drawn],
        ),
        *(paragraph_of(report, result, text.fit(result)) for text in (method, *added)),
        Paragraph(
            sentences(
                diagnostics.residual_text(result, caveats.residual_caveats(result)),
                _flagged(caveats.caveat_text(result, told)),
            ),
            figures("quantile_residuals"),
        ),
    ]


def combined_paragraphs(report: Report, result: CombinedResult) -> list[Paragraph]:
    text, figures = combined_text(), stored_figures(result, report.results_folder, "index")
    return [
        paragraph_of(report, result, text.members(result)),
        Paragraph(index.course_text(result), [*figures, index_table(result)]),
        paragraph_of(report, result, text.fit(result)),
        Paragraph(_flagged(caveats.caveat_text(result, set()))),
    ]
