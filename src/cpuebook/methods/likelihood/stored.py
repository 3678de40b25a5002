"""This method's blocks of result.json."""

from typing import TypedDict, cast

from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentDiagnostics, ComponentName, NormalQuantiles, SetsResult


class Candidate(TypedDict):
    step: int
    term: str
    edf: float | None
    aic: float | None
    drop: float | None
    """By how much it lowers the AIC."""
    status: str
    """start, selected, passed, rejected, or why it is ineligible."""
    met_criteria: bool
    """For a term with a level that has no catch: whether it would enter as a random effect."""
    reason: str | None
    remedy: str | None
    levels: list[str] | None


class TermRow(TypedDict):
    term: str
    kind: str
    levels: int | None
    knots: int | None
    edf: float
    df: int | None
    chisq: float | None
    p_value: float | None
    sd: float | None
    """Of a random term."""


class Parameters(TypedDict, total=False):
    theta: float | None
    """None is infinity: the Poisson."""
    power: float
    scale: float


class ComponentBlock(TypedDict):
    distribution: str
    link: str
    sets: int
    terms: list[str]
    edf: float
    log_likelihood: float
    aic: float
    parameters: Parameters
    variances: dict[str, float]
    """Of the random terms."""
    abundance: list[str]
    """The interactions with year that are part of the index."""
    term_table: list[TermRow]
    selection: list[Candidate]
    has_second_opinion: bool
    held_in_second_opinion: list[str]
    """The terms that statsmodels takes as an offset."""


class SeriesRow(TypedDict):
    year: int
    index: float | None
    cv: float | None
    lower: float | None
    upper: float | None
    scaled_index: float | None


class FamilyResiduals(TypedDict):
    skewness: float
    excess_kurtosis: float
    qq: NormalQuantiles


class FamilyBlock(TypedDict):
    """All but the note is empty if it could not be fitted."""

    aic: float | None
    """Comparable between families."""
    note: str | None
    """Why it could not give the index."""
    terms: dict[ComponentName, list[str]]
    edf: float | None
    observed_zeros: int | None
    expected_zeros: float | None
    zeros_sd: float | None
    mean_ratio: float | None
    """Mean fitted over mean observed catch rate; in a delta family, of the positive sets."""
    residuals: FamilyResiduals | None
    """Of the whole catch, where families are compared."""
    index: list[SeriesRow]


class ModelTrend(TypedDict):
    slope: float
    slope_se: float
    lower: float | None
    upper: float | None
    first_year: int
    last_year: int
    years: int
    year_sd: float


class Overlap(TypedDict):
    term: str
    share: float
    years: list[int]


class Averaging(TypedDict):
    """What the index is a mean, or a sum, over."""

    sets: int
    sets_left_out: int
    area_factor: str | None
    area: float | None
    levels_left_out: list[str]
    """Those with an area and no set in the mean."""


class LikelihoodBlocks(TypedDict):
    family: str
    are_counts: bool
    families: dict[str, FamilyBlock]
    components: dict[ComponentName, ComponentBlock]
    averaging: Averaging
    overlaps: list[Overlap]
    model_trend: ModelTrend | None


class Effect(TypedDict):
    """On the scale of the link, centred on its mean over the sets. It has `levels` or else `values`."""

    term: str
    includes: list[str]
    """Slopes in a square or a cube of the term, whose effects are added to its curve."""
    kind: str
    levels: list[str]
    values: list[float]
    estimate: list[float | None]
    se: list[float | None]
    of_levels: int | None
    """How many levels there are, if `levels` is only a sample across their range."""


class YearlyZeros(TypedDict):
    """Shares of the sets."""

    years: list[int]
    observed: list[float | None]
    expected: list[float | None]


class OwnDiagnostics(TypedDict):
    effects: list[Effect]
    zeros: YearlyZeros | None


class LikelihoodDiagnostics(ComponentDiagnostics, OwnDiagnostics):
    pass


def blocks_of(result: Estimates) -> LikelihoodBlocks:
    return cast(LikelihoodBlocks, result)


def components(result: Estimates) -> dict[ComponentName, ComponentBlock]:
    return blocks_of(result)["components"]


def compares(result: Estimates) -> bool:
    return len(blocks_of(result)["families"]) > 1


def diagnostics_of(result: SetsResult, component: ComponentName) -> LikelihoodDiagnostics:
    return cast(LikelihoodDiagnostics, result["diagnostics"][component])
