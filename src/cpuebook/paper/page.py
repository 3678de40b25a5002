"""One page of MyST, with the files of its tables and figures."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from cpuebook.paper.markup import ref, render, sentences
from cpuebook.results.stored import csv_text, for_excel

_PRINTED_NUMBER = re.compile(r"−?\d{1,3}(,\d{3})*(\.\d+)?")


@dataclass(frozen=True)
class Reference:
    label: str


Cell = str | Reference


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    style: Literal["plain", "strong", "group"] = "plain"


def group(title: str) -> Row:
    return Row([title], "group")


@dataclass(frozen=True)
class PageTable:
    """Headings, cells and the note are literal text. The caption is prose."""

    label: str
    caption: str
    headings: Sequence[str]
    rows: Sequence[Row]
    text_columns: Sequence[int] = (0,)
    """These align left. The others hold numbers."""
    note: str = ""

    def trimmed(self) -> "PageTable":
        """Without the columns that are blank throughout."""
        body = [row.cells for row in self.rows if row.style != "group"]
        kept = [number for number in range(len(self.headings)) if any(cells[number] for cells in body)]
        rows = [row if row.style == "group" else Row([row.cells[n] for n in kept], row.style) for row in self.rows]
        left = [kept.index(number) for number in self.text_columns if number in kept]
        return PageTable(self.label, self.caption, [self.headings[n] for n in kept], rows, left, self.note)

    def as_json(self, download: str) -> str:
        columns = [
            {"heading": heading, "align": "left" if number in self.text_columns else "right"}
            for number, heading in enumerate(self.headings)
        ]
        rows = [
            {"style": row.style, "cells": [c if isinstance(c, str) else {"ref": c.label} for c in row.cells]}
            for row in self.rows
        ]
        return json.dumps({"columns": columns, "rows": rows, "note": self.note, "download": download})

    def as_csv(self) -> str:
        """Groups become a column, and numbers lose their typography, so that a program can read them."""

        def value(number: int, cell: Cell) -> str:
            if isinstance(cell, Reference):
                return cell.label
            is_number = number not in self.text_columns and _PRINTED_NUMBER.fullmatch(cell)
            return cell.replace(",", "").replace("−", "-") if is_number else cell

        title = [""] if any(row.style == "group" for row in self.rows) else []
        lines = [["Group", *self.headings] if title else list(self.headings)]
        for row in self.rows:
            if row.style == "group":
                title = [value(0, row.cells[0])]
            else:
                lines.append(title + [value(number, cell) for number, cell in enumerate(row.cells)])
        return for_excel(csv_text(lines))


@dataclass(frozen=True)
class PageFigure:
    label: str
    svg: str
    caption: str
    alt: str


Exhibit = PageTable | PageFigure


def refs(exhibits: Sequence[Exhibit]) -> str:
    """Such as "Table 3; Table 4", for parentheses."""
    return "; ".join(ref(exhibit.label) for exhibit in exhibits)


@dataclass
class Page:
    name: str
    title: str
    blocks: list[str] = field(default_factory=list)
    attachments: dict[str, str] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
    """Of its tables and figures."""

    def heading(self, text: str, level: int = 2) -> None:
        self.blocks.append(f"{'#' * level} {render(text)}")

    def say(self, *parts: str | None) -> None:
        if text := sentences(*parts):
            self.blocks.append(render(text))

    def say_in_html(self, text: str) -> None:
        self.blocks.append(f"```{{only}} html\n{render(text)}\n```")

    def bullets(self, items: Sequence[str]) -> None:
        if items:
            self.blocks.append("\n".join(f"- {render(item)}" for item in items))

    def equation(self, label: str, tex: str) -> None:
        self.blocks.append(f"```{{math}}\n:label: equation-{label}\n\n{tex}\n```")

    def show(self, *exhibits: PageTable | PageFigure | None) -> None:
        for exhibit in exhibits:
            if isinstance(exhibit, PageTable):
                table, stem = exhibit.trimmed(), f"tables/{exhibit.label}"
                self.attachments |= {f"{stem}.json": table.as_json(f"/{stem}.csv"), f"{stem}.csv": table.as_csv()}
                self._float(f"{{paper-table}} /{stem}.json", exhibit)
            elif exhibit:
                self.attachments[f"figures/{exhibit.label}.svg"] = exhibit.svg
                alt = json.dumps(" ".join(exhibit.alt.split()), ensure_ascii=False)
                self._float(f"{{figure}} /figures/{exhibit.label}.svg\n:alt: {alt}", exhibit)

    def _float(self, opening: str, exhibit: PageTable | PageFigure) -> None:
        self.labels.append(exhibit.label)
        self.blocks.append(f"```{opening}\n:name: {exhibit.label}\n\n{render(exhibit.caption)}\n```")

    def files(self) -> dict[str, str]:
        return {f"{self.name}.md": "\n\n".join([f"# {render(self.title)}", *self.blocks]) + "\n", **self.attachments}
