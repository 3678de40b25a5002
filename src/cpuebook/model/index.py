"""The table of an index: a row for every year, with nominal values, limits and scaled values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import exp, log1p, sqrt

import numpy as np

from cpuebook.model.years import NOTES, Year
from cpuebook.result_types.index import EstimatedRow, IndexRow


@dataclass(frozen=True)
class YearEstimate:
    index: float
    cv: float
    probability: float | None = None
    positive_rate: float | None = None


def limits(index: float, cv: float, z: float) -> tuple[float, float]:
    spread = exp(z * sqrt(log1p(cv**2)))
    return index / spread, index * spread


def blank_row(year: int, treatment: str, note: str | None = None) -> IndexRow:
    return IndexRow(
        year=year,
        sets=None,
        positive_sets=None,
        proportion_positive=None,
        nominal=None,
        nominal_positive=None,
        probability=None,
        positive_rate=None,
        index=None,
        cv=None,
        lower=None,
        upper=None,
        scaled_index=None,
        scaled_lower=None,
        scaled_upper=None,
        scaled_nominal=None,
        treatment=treatment,
        note=note,
    )


def index_rows(years: Sequence[Year], estimates: Mapping[int, YearEstimate], z: float) -> list[IndexRow]:
    rows = []
    for year in years:
        row = blank_row(year.year, year.treatment, NOTES[year.treatment])
        row["sets"], row["positive_sets"] = year.sets, year.positive_sets
        if year.sets:
            row["proportion_positive"], row["nominal"] = year.positive_sets / year.sets, year.total_cpue / year.sets
        if year.positive_sets:
            row["nominal_positive"] = year.total_cpue / year.positive_sets
        if estimate := estimates.get(year.year):
            row["probability"], row["positive_rate"] = estimate.probability, estimate.positive_rate
            row["index"], row["cv"] = estimate.index, estimate.cv
            row["lower"], row["upper"] = limits(estimate.index, estimate.cv, z)
        rows.append(row)
    return with_scaled_values(rows)


def with_scaled_values(rows: Sequence[IndexRow]) -> list[IndexRow]:
    """Each series is divided by its mean over the years that have it and an estimate."""

    def divided(value: float | None, values: list[float]) -> float | None:
        return None if value is None or not any(values) else value / float(np.mean(values))

    indices = [row["index"] for row in rows if row["index"] is not None]
    nominals = [row["nominal"] for row in rows if row["index"] is not None and row["nominal"] is not None]
    return [
        row
        | {
            "scaled_index": divided(row["index"], indices),
            "scaled_lower": divided(row["lower"], indices),
            "scaled_upper": divided(row["upper"], indices),
            "scaled_nominal": divided(row["nominal"], nominals),
        }
        for row in rows
    ]


def estimated(rows: Sequence[IndexRow]) -> list[EstimatedRow]:
    """The years with an estimate and its CV, which a design-based zero lacks."""
    return [
        EstimatedRow(year=row["year"], index=row["index"], cv=row["cv"], lower=row["lower"], upper=row["upper"])
        for row in rows
        if row["index"] is not None and row["cv"] is not None and row["lower"] is not None and row["upper"] is not None
    ]
