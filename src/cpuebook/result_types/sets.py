"""What a result adds when it is made from sets: a description of them, and diagnostics."""

from typing import Literal, NotRequired, TypedDict

from cpuebook.result_types.index import IndexResult

ComponentName = Literal["binomial", "positive", "catch"]
ByYear = dict[str, float]
"""JSON's keys are text."""


class ExclusionRow(TypedDict):
    kind: str
    reason: str
    removed: int
    remaining: int


class Catches(TypedDict):
    sets: int
    positive_sets: int | None
    catch: float | None
    mean_cpue: float | None
    se: float | None
    withheld: bool


class LevelCatches(Catches):
    level: str


class YearCatches(Catches):
    year: int
    effort: float | None
    """The mean per set."""
    top_two_share: float | None
    is_dominated: bool
    """Whether two sets hold more than half of the catch."""


class AreaCatches(Catches):
    area: str
    year: int


class LostYear(TypedDict):
    """A year whose sets were all removed, with the step that removed most."""

    year: int
    sets: int
    kind: str
    reason: str


class ConfoundedFactor(TypedDict):
    factor: str
    reason: str


class MonthCatches(Catches):
    month: int
    used: bool


class Box(TypedDict):
    level: str
    n: int
    quantiles: list[float] | None


class SexLengths(TypedDict):
    sex: str
    n: int
    mean: float | None
    sd: float | None
    maturity: float | None
    percent_mature: float | None
    counts: list[int] | None


class LengthTrend(TypedDict):
    slope: float
    lower: float
    upper: float


class Lengths(TypedDict):
    n: int
    edges: list[float]
    sexes: list[SexLengths]
    by_year: list[Box]
    trend: LengthTrend | None


class EarlierIndex(TypedDict):
    name: str
    years: list[int]
    index: list[float]


class Positions(TypedDict):
    cell_degrees: float | None
    without_position: int
    far_away: int
    withheld: int
    longitude: list[float]
    latitude: list[float]
    sets: list[int]


class Outline(TypedDict):
    name: str
    polygons: list[list[list[tuple[float, float]]]]


class SurveySets(TypedDict):
    sets_by_year: dict[str, int]
    effort_by_year: ByYear
    map: Positions | None
    closures: list[Outline]
    areas: list[Outline]


class Places(TypedDict):
    """The factor whose levels label the map, with the longitude and latitude of each."""

    factor: str
    centres: dict[str, list[float]]


class DataSummary(TypedDict):
    sets_read: int
    exclusions: list[ExclusionRow]
    sets: int
    positive_sets: int
    is_rate: bool
    """If so, no amount of catch is known."""
    are_counts: bool
    """Whether every catch is a whole number."""
    trace_sets: int
    """Positive, but under a hundredth of the median positive catch rate."""
    total_catch: float | None
    notices: list[str]
    levels: dict[str, list[LevelCatches]]
    by_area_and_year: list[AreaCatches] | None
    area_centres: dict[str, list[float]]
    """Longitude and latitude of each area's sets, to put north at the top. Empty if they are confidential."""
    places: Places | None
    by_year: list[YearCatches]
    by_month: list[MonthCatches] | None
    year_labels: dict[str, str]
    """Of the years that the data write as seasons, such as 2010/11."""
    lost_years: list[LostYear]
    confounded: list[ConfoundedFactor]
    lengths: Lengths | None
    previous: list[EarlierIndex]
    survey: SurveySets


class Histogram(TypedDict):
    edges: list[float]
    counts: list[int]


class NormalQuantiles(TypedDict):
    normal: list[float]
    observed: list[float]


class Residuals(TypedDict):
    n: int
    skewness: float
    excess_kurtosis: float
    histogram: Histogram
    qq: NormalQuantiles
    by_factor: dict[str, list[Box]]


class Influence(TypedDict):
    factor: str
    overall: float
    """exp(mean |d|) - 1."""
    years: list[int]
    d: list[float | None]
    """The factor's mean contribution to the linear predictor in each year, less its mean over all sets."""
    levels: list[str]
    coefficients: list[float | None]
    """Centred on their mean over all sets."""
    se: list[float | None]
    sets: list[list[int]]
    """By year, then level."""


class ImpliedTrends(TypedDict):
    factor: str
    years: list[int]
    year_effect: list[float | None]
    levels: list[str]
    other_levels: int
    implied: list[list[float | None]]


class ComponentDiagnostics(TypedDict):
    residuals: Residuals
    influence: list[Influence]
    implied_trends: list[ImpliedTrends]


class Step(TypedDict):
    component: ComponentName | None
    term: str
    scaled_index: ByYear | None
    mean_change: float | None
    """exp(mean |ln ratio|) - 1 against the step before."""
    slope_change: float | None
    """The slope of that ln ratio on year: how the term tilts the index."""
    note: str | None


class Peel(TypedDict):
    years_removed: int
    last_year: int
    scaled_index: ByYear | None
    difference: float | None
    """Relative to the full series, in this run's last year."""
    note: str | None


class Retrospective(TypedDict):
    shared_years: list[int]
    scaled_index: ByYear
    peels: list[Peel]
    mohn_rho: float | None


class Diagnostics(TypedDict):
    steps: list[Step]
    retrospective: Retrospective
    binomial: ComponentDiagnostics | None
    positive: NotRequired[ComponentDiagnostics]
    catch: NotRequired[ComponentDiagnostics]


class SetsResult(IndexResult):
    data: DataSummary
    diagnostics: Diagnostics
