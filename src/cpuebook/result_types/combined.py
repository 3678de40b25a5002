"""The result of a combined index, which has no sets of its own."""

from typing import TypedDict

from cpuebook.result_types.index import IndexResult
from cpuebook.result_types.sets import SetsResult


class Member(TypedDict):
    id: str
    """An analysis's id, or the name of a published index."""
    name: str
    is_published: bool
    years: list[int]
    index: list[float]
    cv: list[float]
    left_out: list[int]
    """Years with sets, but with no positive index and CV."""
    process_lower: float
    process_upper: float
    catchability: float
    """The series over its mean is about this multiple of the combined index."""
    weight: float
    """Its share of the precision of all the series' values."""


class Pair(TypedDict):
    first: str
    second: str
    shared_years: int
    correlation: float | None


class MonteCarlo(TypedDict):
    seed: int
    chains: int
    draws: int
    error: float
    """The largest standard error of any year's index, relative to that index."""


class CombinedResult(IndexResult):
    """In its index, `sets` is 0 for a year that no series covers, and otherwise None."""

    family: str
    process_sd: dict[str, float]
    members: list[Member]
    correlations: list[Pair]
    monte_carlo: MonteCarlo
    notices: list[str]


AnyResult = SetsResult | CombinedResult
"""`results.naming.is_combined` tells them apart."""
