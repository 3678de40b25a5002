"""The search index of the HTML edition."""

from functools import lru_cache
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.search.en import SearchEnglish

from cpuebook.publish.problems import AUTHORS_FOLDER


class _English(SearchEnglish):
    """Sphinx would stem each word again on every page."""

    def init(self, options: dict[str, str]) -> None:
        super().init(options)
        self.stem = lru_cache(maxsize=50_000)(super().stem)  # type: ignore[method-assign]


def _skip_notebook(app: Sphinx, doctree: nodes.document) -> None:
    """An analysis's notebook repeats its pages, among megabytes of plots."""
    if Path(doctree["source"]).suffix == ".ipynb" and not app.env.docname.startswith(AUTHORS_FOLDER):
        app.env.metadata[app.env.docname]["nosearch"] = True


def _escape_titles(app: Sphinx) -> list[Any]:
    """The search page shows the index's section titles as HTML."""
    if isinstance(app.builder, StandaloneHTMLBuilder) and app.builder.indexer:
        for titles in app.builder.indexer._all_titles.values():
            titles[:] = [(escape(title, quote=False), anchor) for title, anchor in titles]
    return []


def register(app: Sphinx) -> None:
    app.add_search_language(_English)
    app.connect("doctree-read", _skip_notebook)
    app.connect("html-collect-pages", _escape_titles)
