"""What only the HTML holds: downloads and the executed notebooks."""

import json
from collections.abc import Iterator

from cpuebook.paper.markup import download, escaped, link
from cpuebook.paper.page import Page
from cpuebook.paper.pages.analysis import notebook_page_name
from cpuebook.paper.report import Report, subject
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.records import all_indices_csv
from cpuebook.results.stored import EXECUTED_NOTEBOOK, RESULT_FILE, for_excel
from cpuebook.wording import capitalized


def html_pages(report: Report) -> Iterator[Page]:
    yield _downloads(report)
    page = Page("supplement/notebooks", "Executed notebooks")
    page.say("Each analysis ran in its own copy of one notebook. The paper is written from what these stored.")
    page.bullets([link(capitalized(subject(r)), notebook_page_name(r) + ".ipynb") for r in report.everything])
    yield page


def _downloads(report: Report) -> Page:
    page = Page("supplement/downloads", "Downloads")
    page.attachments["downloads/indices.csv"] = for_excel(all_indices_csv(report.everything))
    page.say(
        f"{download('indices.csv', 'downloads/indices.csv')} holds every index at full precision. Each table also has "
        f"its own download, and {link('the cover', 'index.md')} links to the other formats of the paper."
    )
    items = []
    for result in report.everything:
        links = []
        for name in ("index.csv", RESULT_FILE):
            file = f"downloads/{result['id']}-{name}"
            page.attachments[file] = (report.results_folder / result["id"] / name).read_text(encoding="utf-8")
            links.append(download(name, file))
        links.append(download("notebook", notebook_page_name(result) + ".ipynb"))
        items.append(f"{capitalized(subject(result))}: {', '.join(links)}")
    page.bullets(items)
    return page


def notebook_text(report: Report, result: AnyResult) -> str:
    """The executed notebook, under a title that tells it from the others."""
    notebook = json.loads((report.results_folder / result["id"] / EXECUTED_NOTEBOOK).read_text(encoding="utf-8"))
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"):
        cell["source"] = [f"#{line}" if line.startswith("# ") else line for line in cell["source"]]
    # IPython's own lexer takes seconds to import.
    notebook["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "python"}
    title = {"cell_type": "markdown", "id": "title", "metadata": {}, "source": [f"# {escaped(result['id'])}"]}
    return json.dumps(notebook | {"cells": [title, *notebook["cells"]]}, indent=1)
