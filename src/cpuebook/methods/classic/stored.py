"""What the classic method adds to result.json."""

from collections.abc import Iterator
from typing import Literal, TypedDict, cast

from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentDiagnostics, Histogram, SetsResult

DeltaName = Literal["binomial", "positive"]
SecondOpinion = Literal["refit", "one_step", "none"]
"""A model too large for statsmodels gets one step of scoring from our estimates. An exact fit gets no check."""


class Candidate(TypedDict):
    """One row of the stepwise table. Percents are of deviance/df."""

    step: int
    term: str
    df: int
    deviance: float
    status: str
    deviance_per_df: float | None
    log_likelihood: float | None
    below_null: float | None
    gain: float | None
    reduction: float | None
    chisq: float | None
    p_value: float | None
    met_criteria: bool
    reason: str | None
    remedy: str | None
    levels: list[str] | None


class RandomCandidate(TypedDict):
    step: int
    term: str
    drop: float
    """The fall in -2 residual log likelihood, on the larger model's working response and weights."""
    selected: bool
    note: str | None


class DevianceRow(TypedDict):
    term: str
    df: int
    deviance: float
    log_likelihood: float | None
    df_change: int | None
    change: float | None
    percent_reduction: float | None
    percent_of_explained: float | None
    p_value: float | None


class Criteria(TypedDict):
    random: list[str]
    variances: dict[str, float]
    minus2_res_ll: float | None
    """The three are None for a model that fits exactly."""
    aic: float | None
    bic: float | None


class WaldTest(TypedDict):
    term: str
    df: int | None
    chisq: float | None
    p_value: float | None
    note: str | None


class YearMean(TypedDict):
    year: int
    estimate: float
    variance: float


class ComponentBlock(Criteria):
    family: str
    link: str
    sets: int
    terms: list[str]
    fixed: list[str]
    residual_df: int
    selection: list[Candidate]
    random_selection: list[RandomCandidate]
    deviance_analysis: list[DevianceRow]
    mixed_models: list[Criteria]
    type3: list[WaldTest]
    ls_means: list[YearMean] | None
    second_opinion: SecondOpinion


class DeltaBlocks(TypedDict):
    binomial: ComponentBlock | None
    positive: ComponentBlock
    correlation: float
    narrow_limits: list[int]
    """Years in which the limits rest on a smaller log-scale standard error than the models give."""


class YearlyProportions(TypedDict):
    years: list[int]
    observed: list[float | None]
    predicted: list[float | None]


class PresenceFit(TypedDict):
    pearson_scale: float
    by_year: YearlyProportions


class RateFit(TypedDict):
    log_cpue: Histogram


class PresenceDiagnostics(ComponentDiagnostics, PresenceFit):
    pass


class RateDiagnostics(ComponentDiagnostics, RateFit):
    pass


def delta_blocks(result: Estimates) -> DeltaBlocks:
    return cast(DeltaBlocks, result)


def components(result: Estimates) -> Iterator[tuple[DeltaName, ComponentBlock]]:
    blocks = delta_blocks(result)
    if blocks["binomial"]:
        yield "binomial", blocks["binomial"]
    yield "positive", blocks["positive"]


def presence_diagnostics(result: SetsResult) -> PresenceDiagnostics:
    """Of a result that has a binomial model."""
    return cast(PresenceDiagnostics, result["diagnostics"]["binomial"])


def rate_diagnostics(result: SetsResult) -> RateDiagnostics:
    return cast(RateDiagnostics, result["diagnostics"]["positive"])
