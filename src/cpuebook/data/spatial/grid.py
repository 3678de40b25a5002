"""The cells that an index is predicted over: their areas, and the factors' values in each."""

from copy import copy

import numpy as np
import pandas as pd

from cpuebook.data.cells import Codes, Floats, Mask, folded
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.levels import FactorValues
from cpuebook.data.rows import columns_in
from cpuebook.data.spatial.positions import Plane, Rows, extent_text
from cpuebook.data.spatial.prepared import Grid
from cpuebook.data.store import DataStore
from cpuebook.data.survey import SurveyTable
from cpuebook.data.table import Table
from cpuebook.errors import InputError, Problems
from cpuebook.params.analysis import Analysis
from cpuebook.wording import abridged, counted

# A grid may go beyond the data, and is then flagged. With this share of its cells beyond, it is a mistake.
_MOST_BEYOND = 0.9
_MOST_TIMES_WIDER = 50


class GridReader:
    def __init__(self, analysis: Analysis, store: DataStore, survey: SurveyTable, kept: Mask) -> None:
        assert analysis.grid
        self._analysis, self._source, self._survey, self._kept = analysis, analysis.grid, survey, kept
        table = store.table(self._source, analysis.where("grid.file"), columns_in(self._source.area))
        self._table = _renamed(table, self._source.columns, f"{analysis.where('grid.columns')}: grid.columns")
        survey.tables.append(self._table)

    def read(self, factors: dict[str, pd.Categorical], plane: Plane | None) -> tuple[Grid, Rows | None]:
        problems, area, cells = Problems(), np.empty(0), None
        like_sets: dict[str, Codes] = {}
        covariates: dict[str, Floats] = {}
        beyond: dict[str, Mask] = {}
        with problems.gathering():
            area = self._areas()
        for name in self._source.factors:
            with problems.gathering():
                if plane and name == plane.name:
                    cells = self._positions(plane)
                elif name in factors:
                    like_sets[name], beyond[name] = self._levels(name, factors[name])
                else:
                    covariates[name], beyond[name] = self._numbers(name)
        problems.raise_any()
        if plane and not cells:
            self._table.notice(
                "The field is not evaluated on the grid, and is held at its mean over the sets.",
                f"To predict it in each cell, add {plane.name} to grid.factors.",
            )
        return Grid(area, like_sets, covariates, beyond, cells.points if cells else None), cells

    def _expression(self, text: str, name: str) -> Expression:
        user = f'{self._analysis.where("grid.factors")}: factor "{name}"'
        if not self._table.has(text):
            for column in (column for column in columns_in(text) if column.lower() not in ("true", "false")):
                if not self._table.has(column):
                    raise InputError(
                        f'{user} uses column "{column}", which is not in {self._table.place}. Its columns are '
                        f"{abridged([own.name for own in self._table.columns], 12)}. If it has another name there, "
                        f"add columns: {{{column}: NAME}} under grid. Otherwise remove {name} from grid.factors."
                    )
        return Expression(text, user, self._table)

    def _require_values(self, missing: Mask, what: str, remedy: str = "Fill it in") -> None:
        if missing.any():
            raise InputError(
                f"{self._table.place}, {self._table.rows_text(missing)}: {what} in "
                f"{counted(int(missing.sum()), 'cell')} of the grid. {remedy}, or remove those cells."
            )

    def _areas(self) -> Floats:
        expression = Expression(self._source.area, f"{self._analysis.where('grid.area')}: grid.area", self._table)
        area = expression.numbers()
        self._require_values(~np.isfinite(area), f'the area ("{expression.text}") has no value')
        if (area < 0).any():
            raise expression.column().refusal(area < 0, "is a negative area. Correct it, or remove the cell.")
        if not area.any():
            raise InputError(f'{expression.user} ("{expression.text}") is zero in every cell. Give each cell\'s area.')
        return area

    def _in_sets(self, name: str) -> Floats:
        return self._survey.factor_expressions[name].numbers()[self._kept]

    def _numbers(self, name: str) -> tuple[Floats, Mask]:
        """Also the cells that lie outside the range of the sets."""
        factor, of_sets = self._analysis.factors[name], self._in_sets(name)
        expression = self._expression(factor.value or "", name)
        numbers = expression.numbers()
        self._require_values(~np.isfinite(numbers), f'factor "{name}" ("{expression.text}") has no finite value')
        low, high = factor.cycle or (of_sets.min(), of_sets.max())
        beyond = (numbers < low) | (numbers > high)
        if factor.cycle and beyond.any():
            complaint = f'is outside the cycle [{low:g}, {high:g}] of factor "{name}". Correct it.'
            raise expression.column().refusal(beyond, complaint)
        if beyond.mean() > _MOST_BEYOND:
            raise InputError(
                f"{expression.user} runs from {numbers.min():.6g} to {numbers.max():.6g} in {self._table.place}, and "
                f"from {low:.6g} to {high:.6g} in the sets. Give the grid the same unit and sign as the sets."
            )
        return numbers, beyond

    def _levels(self, name: str, of_sets: pd.Categorical) -> tuple[Codes, Mask]:
        """For each cell, a set with its level, or -1. Also the cells that lie outside the sets' levels or range."""
        factor, beyond = self._analysis.factors[name], np.zeros(len(self._table), bool)
        if factor.breaks or factor.quantiles:
            numbers, beyond = self._numbers(name)
        if factor.quantiles:
            own = self._in_sets(name)
            tops = pd.Series(own).groupby(of_sets.codes).max().to_numpy()[:-1]
            cuts = np.r_[np.quantile(own, np.arange(1, factor.quantiles) / factor.quantiles), own.max()]
            codes: Codes = np.searchsorted(
                np.maximum(cuts[np.searchsorted(cuts, tops - 1e-9 * np.abs(tops))], tops), numbers
            )
        else:
            codes = self._labelled(name, [folded(label) for label in of_sets.categories])
        examples = np.append(np.unique(of_sets.codes, return_index=True)[1], -1)
        return examples[codes], beyond | (codes < 0)

    def _labelled(self, name: str, known: list[str]) -> Codes:
        factor = self._analysis.factors[name]
        values = FactorValues(factor, self._expression(factor.value or "", name))
        self._require_values(values.missing, f'factor "{name}" ("{factor.value}") has no value')
        self._require_values(
            values.ungrouped, f'factor "{name}" is outside all its groups', "Add the values to a group"
        )
        levels = values.levels(~values.missing)
        position = {label: code for code, label in enumerate(known)}
        codes = np.array([position.get(folded(label), -1) for label in levels.categories])
        if (codes[levels.codes] < 0).mean() > _MOST_BEYOND:
            new = abridged([f'"{label}"' for label in levels.categories[codes < 0]])
            raise InputError(
                f'{self._analysis.where("grid.factors")}: factor "{name}" has levels in {self._table.place} that no '
                f"set has: {new}. Spell them as the sets do."
            )
        return codes[levels.codes]

    def _positions(self, plane: Plane) -> Rows:
        x, y = (self._expression(text, plane.name) for text in plane.expressions)
        given = plane.read(x, y, "Give the grid in degrees, or give the field x and y in the grid's projection.")
        cells, sets = plane.to_km(given), plane.sets.points
        wider = np.ptp(cells, axis=0).max() / np.ptp(sets, axis=0).max()
        if max(_share_within(cells, sets), _share_within(sets, cells)) < 1 - _MOST_BEYOND or wider > _MOST_TIMES_WIDER:
            raise InputError(
                f"{self._analysis.where('grid.file')}: the grid does not lie where the sets do. {self._table.place} "
                f"has {extent_text(given)}, and the sets have {extent_text(plane.given)}. Give the grid the same "
                "unit and projection as the sets, and check that its two coordinates are not swapped."
            )
        repeated = pd.DataFrame(given).duplicated(keep=False).to_numpy()
        if repeated.all():
            raise InputError(
                f"{self._table.place}, {self._table.rows_text((given == given[0]).all(axis=1))}: these cells share a "
                "position, as every cell does with some other. One grid serves every year, so keep one row for each "
                "cell."
            )
        if repeated.any():
            summary = f"{counted(int(repeated.sum()), 'cell')} of the grid share a position, and each kept its area."
            self._table.notice(summary, f"See {self._table.rows_text(repeated)}.")
        return Rows(cells, self._table, np.ones(len(cells), bool))


def _share_within(points: Floats, others: Floats) -> float:
    return float(((points >= others.min(axis=0)) & (points <= others.max(axis=0))).all(axis=1).mean())


def _renamed(table: Table, names: dict[str, str], user: str) -> Table:
    """With some of its columns under the sets' names too, in place of any that had those names."""
    renamed = [copy(table.column(own, user)) for own in names.values()]
    for column, name in zip(renamed, names, strict=True):
        column.name = name
    table.columns = [c for c in table.columns if folded(c.name) not in map(folded, names)] + renamed
    return table
