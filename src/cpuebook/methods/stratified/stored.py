"""What the stratified mean adds to result.json."""

from typing import TypedDict, cast

from cpuebook.result_types.index import Estimates, IndexRow


class Stratum(TypedDict):
    level: str
    area: float
    sets: int
    years: int
    """In how many it was sampled."""
    share_of_total: float | None
    """Of the yearly totals, added up."""


class Coverage(TypedDict):
    """One sampled year. Shares are of the area of all strata."""

    year: int
    unsampled_strata: int
    unsampled_share: float
    single_set_strata: int
    single_set_share: float
    largest_set_share: float | None
    """Of the year's total, from one set."""


class Design(TypedDict):
    factor: str
    strata: list[Stratum]
    coverage: list[Coverage]


class StratifiedBlocks(TypedDict):
    """Of an analysis whose family is stratified."""

    family: str
    design: Design


class Beside(TypedDict):
    """The block `stratified` of a model-based analysis."""

    index: list[IndexRow]
    shared_years: int
    correlation: float | None
    design: Design


def beside_of(result: Estimates) -> Beside:
    return cast(dict[str, Beside], result)["stratified"]


def design_of(result: Estimates) -> Design:
    return beside_of(result)["design"] if "stratified" in result else cast(StratifiedBlocks, result)["design"]


def shared_values(result: Estimates) -> dict[int, tuple[float, float]]:
    """The model's index and the stratified mean, in the years that have both."""
    means = {row["year"]: row["index"] for row in beside_of(result)["index"]}
    return {
        row["year"]: (row["index"], mean)
        for row in result["index"]
        if row["index"] is not None and (mean := means.get(row["year"])) is not None
    }
