"""Output for a notebook cell."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import pandas as pd

from cpuebook.results.method import Listing
from cpuebook.results.naming import significant


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.2e}" if 0 < abs(value) < 1e-4 else significant(value, 5)
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "" if value is None else str(value)


class Display:
    """Sentences, tables and plots, in order. Users' text is escaped in all of them."""

    def __init__(self) -> None:
        self._html: list[str] = []
        self._text: list[str] = []

    def say(self, text: str) -> "Display":
        self._html.append(f"<p>{escape(text)}</p>")
        self._text.append(text)
        return self

    def code(self, text: str) -> "Display":
        self._html.append(f"<pre>{escape(text)}</pre>")
        self._text.append(text)
        return self

    def table(self, records: Iterable[Mapping[str, Any]], columns: str) -> "Display":
        names = columns.split()
        rows = [[_cell(record.get(name)) for name in names] for record in records]
        if rows:
            frame = pd.DataFrame(rows, columns=[name.replace("_", " ") for name in names])
            self._html.append(frame.to_html(index=False, border=0))
            self._text.append(frame.to_string(index=False))
        return self

    def listings(self, listings: Iterable[Listing]) -> "Display":
        for listing in listings:
            if listing.sentence:
                self.say(listing.sentence)
            self.table(listing.records, listing.columns)
        return self

    def plot(self, svg: str, description: str) -> "Display":
        source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
        self._html.append(f'<p><img src="{source}" alt="{escape(description)}"></p>')
        return self

    def _repr_html_(self) -> str:
        # The classes stop MathJax from reading dollar signs in names as equations.
        return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(self._html) + "</div>"

    def __repr__(self) -> str:
        return "\n\n".join(self._text)
