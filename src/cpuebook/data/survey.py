"""The table of sets, with every expression of one analysis evaluated on all its sets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpuebook.data.catches import CatchTable
from cpuebook.data.cells import Cells, Floats, Mask
from cpuebook.data.covariates import CovariateValues
from cpuebook.data.expressions.evaluation import Expression, both
from cpuebook.data.geography import checked_ring, contains, is_possible, read_areas
from cpuebook.data.labels import Labels
from cpuebook.data.levels import FactorValues
from cpuebook.data.prepared import Area, Notice
from cpuebook.data.rows import SetRows, columns_in, columns_used
from cpuebook.data.store import DataStore
from cpuebook.data.years import read_years
from cpuebook.errors import Problems
from cpuebook.params.analysis import Analysis
from cpuebook.params.schema import Factor, Filter
from cpuebook.wording import abridged, counted


@dataclass(frozen=True)
class Verdict:
    """A filter's verdict on each set: 1 to keep, 0 to remove, NaN if unknown.

    A targeted filter keeps all here, since it is settled among the sets that the earlier filters leave.
    """

    rule: Filter
    keep: Floats
    closure: Area | None = None


class SurveyTable:
    def __init__(self, analysis: Analysis, store: DataStore) -> None:
        self._analysis, self._store = analysis, store
        needed = columns_in(analysis.sets.year, analysis.effort.value, analysis.catch)
        self.rows = rows = SetRows(analysis, store.table(analysis.sets, analysis.where("sets.file"), needed))
        self.table = rows.sets
        self.tables = [rows.file, rows.parts, rows.sets]
        self.catch_table: CatchTable | None = None
        """Once an expression has used it."""
        self.expressions: dict[str, Expression] = {}
        self.values: dict[str, Floats | pd.Categorical] = {}
        self.factors: dict[str, FactorValues] = {}
        self.covariates: dict[str, CovariateValues] = {}
        self.factor_expressions: dict[str, Expression] = {}
        self.level_areas: dict[str, Expression] = {}
        self.year_labels: dict[int, str] = {}
        self.verdicts: list[Verdict] = []
        problems = Problems()
        self._read_values(problems)
        for name, factor in analysis.factors.items():
            with problems.gathering():
                self._read_factor(name, factor)
        for number, rule in enumerate(analysis.filters):
            with problems.gathering():
                self.verdicts.append(self._verdict(rule, f"filters.{number}"))
        problems.raise_any()

    def _expression(self, text: str, key: str, name: str, of_parts: bool = False) -> Expression:
        """Catch and effort are evaluated on each part of a set, and all else on the sets."""

        def totals(species: str, user: str) -> Floats:
            by_part = self.opened_catch_table().totals(species, user)
            return by_part if of_parts else self.rows.totals(by_part)

        user, table = f"{self._analysis.where(key)}: {name}", self.rows.parts if of_parts else self.table
        unit = self._analysis.effort.unit if name == "effort" else ""
        return Expression(text, user, table, totals if self._analysis.catch_table else None, unit=unit)

    def opened_catch_table(self) -> CatchTable:
        if self.catch_table is None:
            source, where = self._analysis.catch_table, self._analysis.where
            assert source
            table = self._store.table(source, where("catch_table.file"), [*source.key_in_table, source.species])
            self.tables.append(table)
            self.catch_table = CatchTable(source, table, self.rows, where("catch_table"))
        return self.catch_table

    def notices(self) -> list[Notice]:
        return list(dict.fromkeys(notice for table in self.tables for notice in table.notices))

    def require_distinct(self, in_survey: Mask) -> None:
        """Ids and keys need be unique only among the sets that pass the survey's own filters."""
        self.rows.require_distinct(in_survey)
        if self.catch_table:
            conditions = [rule.keep for rule in self._analysis.filters[: self._analysis.survey_filters]]
            choosing = columns_used(self.rows.file, self._analysis.sets.keep, *conditions)
            self.catch_table.require_distinct(in_survey, choosing)

    def _read_factor(self, name: str, factor: Factor) -> None:
        if factor.value is None:
            for axis, text in (("x", factor.x), ("y", factor.y)):
                if text:
                    self.values[axis] = self._expression(
                        text, f"factors.{name}.{axis}", f'{axis} of "{name}"'
                    ).numbers()
            return
        expression = self._expression(factor.value, f"factors.{name}.value", f'factor "{name}"')
        self.factor_expressions[name] = expression
        if factor.is_covariate:
            self.covariates[name] = CovariateValues(factor, expression)
        else:
            self.factors[name] = FactorValues(factor, expression)
        if isinstance(factor.area, str):
            self.level_areas[name] = self._expression(factor.area, f"factors.{name}.area", f'the area of "{name}"')

    def _read_catch_and_effort(self, problems: Problems) -> None:
        analysis, per = self._analysis, self._analysis.effort.per
        by_part = dict.fromkeys(("catch", "effort"), np.full(len(self.rows.parts), per, float))
        for name, text, key, user in (
            ("catch", analysis.catch, "catch", "cpue" if analysis.is_rate else "catch"),
            ("effort", analysis.effort.value, "effort.value", "effort"),
        ):
            if text is not None:
                with problems.gathering():
                    self.expressions[name] = self._expression(text, key, user, of_parts=True)
                    by_part[name] = self.expressions[name].numbers()
                    if self.rows.adds_rows and text in self.rows.added_expressions():
                        self._show_totals(self.expressions[name], by_part[name])
        with np.errstate(all="ignore"):
            # A set whose rate is known and whose effort is not is removed for its effort.
            scale = np.nan_to_num(by_part["effort"] / per, nan=1.0) if analysis.is_rate else 1.0
            catch, effort = self.rows.totals(by_part["catch"] * scale), self.rows.totals(by_part["effort"])
            cpue = by_part["catch"] if analysis.is_rate and not self.rows.adds_rows else catch / (effort / per)
        known = (catch >= 0) & (effort > 0) & np.isfinite(cpue)
        self.values |= {"catch": catch, "effort": effort, "cpue": np.where(known, cpue, np.nan)}

    def _show_totals(self, expression: Expression, by_part: Floats) -> None:
        """A filter or factor that names the very column that is added up sees each set's total."""
        if expression.tree.kind == "column" and self.table.has(expression.tree.text):
            column, columns = self.table.column(expression.tree.text, ""), self.table.columns
            columns[columns.index(column)] = self.table.derived(column.name, Cells.of(self.rows.totals(by_part)))

    def _read_values(self, problems: Problems) -> None:
        self._read_catch_and_effort(problems)
        sets = self._analysis.sets
        readers: dict[str, tuple[str | None, str, Callable[[Expression], Floats | pd.Categorical]]] = {
            "year": (sets.year, "sets.year", self._years),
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

    def _years(self, expression: Expression) -> Floats:
        years = read_years(expression)
        self.year_labels = years.labels
        return years.numbers

    def numbers(self, name: str) -> Floats:
        """All unknown if the expression failed, which has then been reported."""
        return np.asarray(self.values[name], dtype=float) if name in self.values else np.full(len(self.table), np.nan)

    def positions(self) -> Floats:
        """For the field: its x and y, or else longitude and latitude."""
        names = ("x", "y") if "x" in self.values else ("longitude", "latitude")
        return np.column_stack([self.numbers(name) for name in names])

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
        if rule.targeted:
            if not rule.targeted.species:
                self.opened_catch_table()
            return Verdict(rule, np.ones(len(self.table)))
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
