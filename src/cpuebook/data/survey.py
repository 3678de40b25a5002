"""The table of sets, with every expression of one analysis evaluated on all its rows."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cpuebook.data.catches import CatchTable
from cpuebook.data.cells import Floats
from cpuebook.data.expressions.evaluation import Expression, both
from cpuebook.data.expressions.syntax import parse
from cpuebook.data.geography import checked_ring, contains, is_possible, read_areas
from cpuebook.data.labels import Labels
from cpuebook.data.levels import FactorValues
from cpuebook.data.prepared import Area
from cpuebook.data.store import DataStore
from cpuebook.errors import InputError, Problems
from cpuebook.params.analysis import Analysis
from cpuebook.params.schema import Filter
from cpuebook.wording import abridged, counted


def columns_in(*expressions: str) -> list[str]:
    """A faulty expression is reported later, when it is evaluated."""
    names: list[str] = []
    for text in expressions:
        with suppress(InputError):
            names += parse(text, "").columns()
    return names


@dataclass(frozen=True)
class Verdict:
    """A filter's verdict on each set: 1 to keep, 0 to remove, NaN if unknown."""

    rule: Filter
    keep: Floats
    closure: Area | None = None


class SurveyTable:
    def __init__(self, analysis: Analysis, store: DataStore) -> None:
        self._analysis, self._store = analysis, store
        needed = columns_in(analysis.sets.year, analysis.effort.value, analysis.catch)
        self.table = store.table(analysis.sets, analysis.where("sets.file"), needed)
        self.tables = [self.table]
        self.expressions: dict[str, Expression] = {}
        self.values: dict[str, Floats | pd.Categorical] = {}
        self.factors: dict[str, FactorValues] = {}
        self.verdicts: list[Verdict] = []
        problems = Problems()
        self._read_values(problems)
        for name, factor in analysis.factors.items():
            with problems.gathering():
                expression = self._expression(factor.value, f"factors.{name}.value", f'factor "{name}"')
                self.factors[name] = FactorValues(factor, expression)
        for number, rule in enumerate(analysis.filters):
            with problems.gathering():
                self.verdicts.append(self._verdict(rule, f"filters.{number}"))
        problems.raise_any()

    def _expression(self, text: str, key: str, name: str) -> Expression:
        def totals(species: str, user: str) -> Floats:
            return self._catch_table.totals(species, user)

        user = f"{self._analysis.where(key)}: {name}"
        return Expression(text, user, self.table, totals if self._analysis.catch_table else None)

    @cached_property
    def _catch_table(self) -> CatchTable:
        source, where = self._analysis.catch_table, self._analysis.where
        assert source
        table = self._store.table(source, where("catch_table.file"), [*source.key, source.species])
        self.tables.append(table)
        return CatchTable(source, table, self.table, where("catch_table"))

    def _read_values(self, problems: Problems) -> None:
        analysis, sets = self._analysis, self._analysis.sets
        readers: dict[str, tuple[str | None, str, Callable[[Expression], Floats | pd.Categorical]]] = {
            "year": (sets.year, "sets.year", Expression.numbers),
            "catch": (analysis.catch, "catch", Expression.numbers),
            "effort": (analysis.effort.value, "effort.value", Expression.numbers),
            "month": (sets.month, "sets.month", Expression.months),
            "latitude": (sets.latitude, "sets.latitude", Expression.numbers),
            "longitude": (sets.longitude, "sets.longitude", Expression.numbers),
            "vessel": (sets.vessel, "sets.vessel", _vessels),
        }
        for name, (text, key, read) in readers.items():
            if text is not None:
                with problems.gathering():
                    self.expressions[name] = self._expression(text, key, name)
                    self.values[name] = read(self.expressions[name])
        if "latitude" in self.values and "longitude" in self.values:
            self._blank_impossible_positions()

    def numbers(self, name: str) -> Floats:
        """All unknown if the expression failed, which has then been reported."""
        return np.asarray(self.values[name], dtype=float) if name in self.values else np.full(len(self.table), np.nan)

    def _blank_impossible_positions(self) -> None:
        longitude, latitude = self.numbers("longitude"), self.numbers("latitude")
        impossible = ~is_possible(np.nan_to_num(longitude), np.nan_to_num(latitude))
        if impossible.any():
            examples = [
                f"latitude {y:.10g}, longitude {x:.10g}"
                for x, y in zip(longitude[impossible], latitude[impossible], strict=True)
            ]
            self.table.notice(
                f"The position of {counted(int(impossible.sum()), 'set')} in {self.table.file} is impossible, and "
                "counts as missing for maps and closures.",
                f"Check {self.table.rows_text(impossible)}: {abridged(examples, 3)}.",
            )
            self.values |= {
                name: np.where(impossible, np.nan, self.numbers(name)) for name in ("longitude", "latitude")
            }

    def _verdict(self, rule: Filter, key: str) -> Verdict:
        if rule.closure is None:
            return Verdict(rule, self._expression(rule.keep or "", f"{key}.keep", "keep").truths())
        polygon, place = rule.closure.polygon, self._analysis.where(f"{key}.closure.polygon")
        if isinstance(polygon, str):
            areas = read_areas(self._store.path(polygon, place), polygon)
            area = Area(rule.reason, [rings for member in areas for rings in member.polygons])
        else:
            area = Area(rule.reason, [[checked_ring(polygon, place)]])
        longitude, latitude = self.numbers("longitude"), self.numbers("latitude")
        closed = np.where(np.isnan(longitude + latitude), np.nan, contains(area, longitude, latitude))
        if not (closed == 1).any():
            advice = "Its corners are [longitude, latitude], and west is negative."
            self.table.notice(f'No set lies inside the closure "{rule.reason}".', advice)
        if rule.closure.months:
            month = self.numbers("month")
            closed = both(closed, np.where(np.isnan(month), np.nan, np.isin(month, rule.closure.months)))
        if rule.closure.unless:
            closed = both(closed, 1 - self._expression(rule.closure.unless, f"{key}.closure.unless", "unless").truths())
        return Verdict(rule, 1 - closed, area)


def _vessels(expression: Expression) -> pd.Categorical:
    labels = Labels.of(expression.column())
    return pd.Categorical.from_codes(labels.codes, labels.names)
