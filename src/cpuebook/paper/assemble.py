"""source/: every page of the paper, ready for jupyter-book."""

import io
import re
from contextlib import suppress
from datetime import date
from pathlib import Path

from ruamel.yaml import YAML

from cpuebook.errors import Problems
from cpuebook.packaged import AUTHORS_SECTIONS, TOC
from cpuebook.paper.contents import resolve_contents
from cpuebook.paper.page import Page
from cpuebook.paper.pages.analysis import notebook_page_name
from cpuebook.paper.pages.checklist import checklist_pages
from cpuebook.paper.pages.comparison import comparison_page
from cpuebook.paper.pages.data import data_page
from cpuebook.paper.pages.further import further_results_page, variant_pages
from cpuebook.paper.pages.html_only import html_pages, notebook_text
from cpuebook.paper.pages.methods import methods_pages
from cpuebook.paper.pages.provenance import provenance_page
from cpuebook.paper.pages.results import addendum_page, results_pages
from cpuebook.paper.pages.summary import overview_page, summary_page
from cpuebook.paper.report import Report
from cpuebook.paper.substitutions import substitute
from cpuebook.params.yaml_file import decode_text
from cpuebook.results.stored import write_json, write_text
from cpuebook.wording import MONTHS

SUPPLEMENT = (
    "appendix/methods",
    "appendix/diagnostics",
    "supplement/variants",
    "appendix/checks",
    "appendix/provenance",
)
_BIBLIOGRAPHY = Path(__file__).with_name("methods.bib")
_NO_TEXT = re.compile(r"\A---\n.*?\n---$|<!--.*?-->|^(?:%|#+ |\(\S+\)=)[^\n]*", re.DOTALL | re.MULTILINE)


def assemble(report: Report, texts: dict[str, bytes], source: Path) -> None:
    """`texts` are the project's files by name, _toc.yml and book/ among them."""
    book = {name: content for name, content in texts.items() if name.startswith("book/")}
    authors = _authors_pages(report, book)
    written = {name: text for name, text in authors.items() if has_text(text)}
    pages = pages_of(report)
    notebooks = {notebook_page_name(result): notebook_text(report, result) for result in report.everything}
    optional = {"data", "comparison", *SUPPLEMENT, *authors, *(f"book/{name}" for name in AUTHORS_SECTIONS)}
    contents = resolve_contents(texts[TOC], [*(page.name for page in pages), *written, *notebooks], optional)

    files = {name: text for page in pages for name, text in page.files().items()}
    files |= {f"{name}.md": text for name, text in written.items()}
    files |= {f"{name}.ipynb": text for name, text in notebooks.items()}
    files |= {name: decode_text(content) for name, content in book.items() if name.endswith(".bib")}
    files[_BIBLIOGRAPHY.name] = _BIBLIOGRAPHY.read_text(encoding="utf-8")
    for name, text in files.items():
        write_text(source / name, text)
    for name in (name for name in book if not name.endswith((".md", ".bib"))):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_bytes(book[name])
    toc = io.StringIO()
    YAML(pure=True).dump(contents, toc)
    write_text(source / TOC, toc.getvalue())
    supplement = {"supplement": [page.name for page in pages if page.name in SUPPLEMENT]}
    write_json(source / "paper.json", report.paper.model_dump(mode="json") | _dates(report.day) | supplement)


def has_text(page: str) -> bool:
    """More than headings and comments."""
    return bool(_NO_TEXT.sub("", page).strip())


def _authors_pages(report: Report, book: dict[str, bytes]) -> dict[str, str]:
    results, problems, pages = {result["id"]: result for result in report.everything}, Problems(), {}
    for name in (name for name in book if name.endswith(".md")):
        with problems.gathering():
            pages[name.removesuffix(".md")] = substitute(decode_text(book[name]), name, results)
    problems.raise_any()
    return pages


def _dates(day: str) -> dict[str, str]:
    with suppress(ValueError):
        parsed = date.fromisoformat(day)
        return {"date": f"{parsed.day} {MONTHS[parsed.month - 1]} {parsed.year}", "timestamp": parsed.isoformat()}
    return {"date": day}


def pages_of(report: Report) -> list[Page]:
    """Those with nothing to say are left out."""
    pages = [
        Page("index", report.paper.title, ["```{paper-cover}\n```"]),
        summary_page(report),
        overview_page(report),
        data_page(report),
        *methods_pages(report),
        *results_pages(report),
        comparison_page(report),
        *(addendum_page(report, result) for result in report.addenda),
        Page("references", "References", ["```{bibliography}\n```"]),
        further_results_page(report),
        *variant_pages(report),
        provenance_page(report),
        *html_pages(report),
    ]
    # Last, since its evidence must be a table or figure that exists.
    checklist, details = checklist_pages(report, {label for page in pages for label in page.labels})
    return [page for page in (*pages, checklist, details) if page.blocks]
