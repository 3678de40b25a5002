"""The result of one analysis, for use in Python."""

import copy
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from cpuebook.errors import InputError, suggestion
from cpuebook.figures.catalog import figures_of
from cpuebook.figures.style import styled, svg
from cpuebook.notebook.display import Display
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.method import model_lines
from cpuebook.results.naming import cpue_unit
from cpuebook.results.records import tables_of
from cpuebook.results.stored import RESULT_FILE, read_result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INDEX_COLUMNS = "year sets positive_sets nominal index cv lower upper note"


class Result:
    """An index with its models and diagnostics. Get one from `standardize`, `Workflow` or `Result.read`."""

    def __init__(self, document: AnyResult) -> None:
        self._document = document

    @classmethod
    def read(cls, path: str | PathLike[str]) -> "Result":
        """Open a result.json, or the folder that holds one."""
        path = Path(path)
        return cls(read_result(path / RESULT_FILE if path.is_dir() else path))

    @property
    def index(self) -> pd.DataFrame:
        """One row per year, with NaN where there is no estimate."""
        return self.table("index")

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables that a build stores as CSV, such as "selection" or "type3"."""
        tables = tables_of(self._document)
        if name not in tables:
            raise InputError(f'There is no table "{name}".' + suggestion(name, tables))
        return pd.DataFrame(tables[name])

    def plot(self, name: str = "index") -> "Figure":
        """One of the figures that a build stores, such as "steps" or "positive"."""
        figures = figures_of(self._document)
        if name not in figures:
            raise InputError(f'This result has no plot "{name}".' + suggestion(name, figures))
        with styled():
            figure = figures[name]()
            figure.draw_without_rendering()  # Ticks are made when first drawn, and take the style in force.
        # Without pyplot, a notebook does not know how to show a figure.
        figure._repr_svg_ = lambda: svg(lambda: figure)  # type: ignore[attr-defined]
        return figure

    def to_dict(self) -> dict[str, Any]:
        """The contents of result.json."""
        return copy.deepcopy(dict(self._document))

    def _summary(self) -> Display:
        document, display = self._document, Display()
        for line in model_lines(document):
            display.say(f"The {line}")
        return display.say(f"CPUE is {cpue_unit(document)}.").table(document["index"], INDEX_COLUMNS)

    def _repr_html_(self) -> str:
        return self._summary().plot(svg(figures_of(self._document)["index"]), "The index by year")._repr_html_()

    def __repr__(self) -> str:
        return repr(self._summary())
