"""source/: every page of the paper, ready for jupyter-book."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path

from ruamel.yaml import YAML

from cpuebook.errors import Problems
from cpuebook.packaged import AUTHORS_SECTIONS, TOC
from cpuebook.paper.contents import resolve_contents
from cpuebook.paper.markup import bold
from cpuebook.paper.page import Page
from cpuebook.paper.pages.analysis import notebook_page_name
from cpuebook.paper.pages.appendices import appendix_pages
from cpuebook.paper.pages.methods import methods_page
from cpuebook.paper.pages.results import comparison_page, results_pages, variant_page
from cpuebook.paper.pages.supplement import notebook_text, supplement_pages
from cpuebook.paper.prose import summary
from cpuebook.paper.report import Report
from cpuebook.paper.substitutions import substitute
from cpuebook.params.yaml_file import decode_text
from cpuebook.results.stored import write_json, write_text
from cpuebook.wording import MONTHS

_BIBLIOGRAPHY = Path(__file__).with_name("methods.bib")
_NO_TEXT = re.compile(r"\A---\n.*?\n---$|<!--.*?-->|^(?:%|#+ |\(\S+\)=)[^\n]*", re.DOTALL | re.MULTILINE)


def assemble(report: Report, texts: dict[str, bytes], source: Path) -> None:
    """`texts` are the project's files by name, _toc.yml and book/ among them."""
    book = {name: content for name, content in texts.items() if name.startswith("book/")}
    authors = _authors_pages(report, book)
    written = {name: text for name, text in authors.items() if _NO_TEXT.sub("", text).strip()}
    pages = list(_pages(report))
    notebooks = {notebook_page_name(result): notebook_text(report, result) for result in report.results}
    optional = {"comparison", "supplement/variants", *authors, *(f"book/{name}" for name in AUTHORS_SECTIONS)}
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
    write_json(source / "paper.json", report.paper.model_dump(mode="json") | _dates(report.day))


def _authors_pages(report: Report, book: dict[str, bytes]) -> dict[str, str]:
    results, problems, pages = {result["id"]: result for result in report.results}, Problems(), {}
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


def _pages(report: Report) -> Iterator[Page]:
    yield Page("index", report.paper.title, ["```{paper-cover}\n```"])
    page = Page("summary", "Summary")
    page.say(summary.scope_text(report))
    for survey in report.paper.surveys:
        page.say(summary.survey_text(report, survey))
    if report.paper.keywords:
        page.say(bold("Keywords:"), "; ".join(report.paper.keywords))
    yield page
    yield methods_page(report)
    yield from results_pages(report)
    yield from filter(None, [comparison_page(report)])
    yield from (variant_page(report, result) for result in report.addenda)
    yield Page("references", "References", ["```{bibliography}\n```"])
    yield from appendix_pages(report)
    yield from supplement_pages(report)
