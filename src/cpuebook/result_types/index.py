"""What every result has, whatever made it."""

from typing import Any, Literal, TypedDict

Direction = Literal["increase", "decline", "unclear", "too_short", "ends_without_catch"]


class IndexRow(TypedDict):
    """Scaled values are divided by their mean over the estimated years."""

    year: int
    sets: int | None
    positive_sets: int | None
    proportion_positive: float | None
    nominal: float | None
    nominal_positive: float | None
    probability: float | None
    positive_rate: float | None
    index: float | None
    cv: float | None
    lower: float | None
    upper: float | None
    scaled_index: float | None
    scaled_lower: float | None
    scaled_upper: float | None
    scaled_nominal: float | None
    treatment: str
    note: str | None


class EstimatedRow(TypedDict):
    """The keys of an `IndexRow` that are sure to have a value in a year with an estimate."""

    year: int
    index: float
    cv: float
    lower: float
    upper: float


class Trend(TypedDict):
    first_year: int
    last_year: int
    years: int
    percent_change: float
    r: float
    r_lower: float | None
    r_upper: float | None
    slope: float
    slope_lower: float | None
    slope_upper: float | None


class PeriodTrend(TypedDict):
    period: list[int]
    standardized: Trend | None
    nominal: Trend | None
    direction: Direction


class CheckRow(TypedDict):
    check: str
    value: float | None
    finding: str
    threshold: str
    flagged: bool


class Estimates(TypedDict):
    """A result before its data are described and its fit is checked. A method adds blocks of its own."""

    format: int
    revision: int
    id: str
    analysis: dict[str, Any]
    """The stored parameters, which `results.naming.analysis_of` gives with their types."""
    index: list[IndexRow]
    trends: list[PeriodTrend]


class IndexResult(Estimates):
    checklist: list[CheckRow]
