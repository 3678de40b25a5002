"""The block `targeting` of result.json."""

from typing import Literal, NamedTuple, TypedDict, cast

from cpuebook.result_types.index import Estimates

Status = Literal["estimated", "separating", "aliased", "withheld"]


class Predictor(TypedDict):
    species: str
    sets: int | None
    positive_sets: int | None
    """Those of its sets that also caught the target."""
    coefficient: float | None
    se: float | None
    status: Status


class LeftOut(TypedDict):
    species: str
    why: str
    """target, excluded or missing_count."""


class Selected(TypedDict):
    sets_before: int
    positive_before: int | None
    sets_after: int
    positive_after: int | None


class SelectedYear(Selected):
    year: int


class TargetingBlock(Selected):
    threshold: float
    predictors: int
    intercept: float | None
    deviance_explained: float
    sets_above: list[int]
    """At each threshold from 0.01 to 0.99."""
    coefficients: list[Predictor]
    left_out: list[LeftOut]
    rare_species: int
    by_year: list[SelectedYear]


def targeting_of(result: Estimates) -> TargetingBlock:
    return cast(dict[str, TargetingBlock], result)["targeting"]


def proportion(positive_sets: int | None, sets: int) -> float | None:
    return positive_sets / sets if sets and positive_sets is not None else None


class Effect(NamedTuple):
    species: str
    coefficient: float
    se: float


def effects(block: TargetingBlock) -> list[Effect]:
    """The predictors that have a coefficient, the highest first."""
    found = [
        Effect(row["species"], row["coefficient"], row["se"])
        for row in block["coefficients"]
        if row["coefficient"] is not None and row["se"] is not None
    ]
    return sorted(found, key=lambda effect: -effect.coefficient)
