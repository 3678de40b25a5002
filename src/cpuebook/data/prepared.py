"""What the data stage hands to the rest of cpuebook."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import pandas as pd

from cpuebook.data.cells import Floats
from cpuebook.data.targeting import Targeting

if TYPE_CHECKING:
    from cpuebook.data.spatial.prepared import Grid, Space

_FEWEST_CONFIDENTIAL_SETS = 3

Ring = list[tuple[float, float]]
ExclusionKind = Literal["repeated", "filter", "closure", "unknown", "missing", "zero_effort", "sparse_level"]


@dataclass(frozen=True)
class Exclusion:
    """One step that removes sets. Filters are listed even when they remove none."""

    kind: ExclusionKind
    reason: str
    removed: int
    remaining: int


@dataclass(frozen=True)
class EmptiedYear:
    """A year that was fished, but whose sets were all removed."""

    sets: int
    positive_sets: int
    survey_sets: int
    """How many of its sets pass the survey's own filters."""
    cause: Exclusion
    """The step that removed most of them."""


@dataclass(frozen=True)
class Strata:
    """The factor that has areas."""

    factor: str
    areas: dict[str, float]
    """By level, in the factor's order."""
    unsampled: dict[str, float] = field(default_factory=dict)
    """The levels that have an area, but no set to model."""


@dataclass(frozen=True)
class Notice:
    """Something the analyst should know about the data, which does not stop the analysis."""

    summary: str
    """A sentence fit for the paper: counts and column names, but no value of any one set."""
    detail: str = ""
    """Rows and values, for the analyst's console only."""


@dataclass(frozen=True)
class Area:
    """A named region: polygons, each an outer ring and then its holes, in (longitude, latitude)."""

    name: str
    polygons: list[list[Ring]]


@dataclass(frozen=True)
class PreparedSets:
    sets: pd.DataFrame
    """The sets to model: year (int64), catch, effort, cpue (float64), and where the survey gives them
    month, latitude, longitude (float64, NaN if missing or impossible) and vessel (categorical).
    Effort is not divided by `per`. Where only a rate is given, effort is `per` and catch is the rate."""
    factors: dict[str, pd.Categorical]
    """Each candidate that has levels, aligned with `sets`: ordered text labels, none unused, none missing."""
    survey_sets: pd.DataFrame
    """The same columns for the sets with a year that pass the survey's own filters, before the species'.
    Catch, effort and cpue are NaN where unknown."""
    sets_read: int
    """The rows that belong to the survey, before those that share an id are made one set."""
    exclusions: list[Exclusion]
    notices: list[Notice] = field(default_factory=list)
    closures: list[Area] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    lengths: pd.DataFrame | None = None
    """One row per animal used: year (float64, NaN if its key spans years), length (float64), sex
    ("female", "male" or "unknown") and set (the row in `sets` of the first set with its key)."""
    maturity: dict[str, float] = field(default_factory=dict)
    """Length at maturity by the sexes of `lengths`."""
    previous: dict[str, dict[int, float]] = field(default_factory=dict)
    """Each earlier index by name, then by year."""
    covariates: dict[str, Floats] = field(default_factory=dict)
    """Each linear or smooth candidate's values, aligned with `sets`: none missing."""
    strata: Strata | None = None
    space: "Space | None" = None
    """If a candidate is a field."""
    grid: "Grid | None" = None
    is_rate: bool = False
    """Whether catch is declared a rate, or evidently is one, so that its total would mean nothing."""
    removed_by_year: list[dict[int, int]] = field(default_factory=list)
    """For each of `exclusions`, how many it removed from each year."""
    emptied_years: dict[int, EmptiedYear] = field(default_factory=dict)
    year_labels: dict[int, str] = field(default_factory=dict)
    """The years that the data write as seasons, such as 2010/11."""
    targeting: Targeting | None = None


def as_hints(notices: Iterable[Notice]) -> str:
    """For the end of an error that the notices may explain, since they are not shown after one."""
    return "".join(f" {notice.summary} {notice.detail}".rstrip() for notice in notices)


def reveals_a_set(sets: int) -> bool:
    """Whether a mean of so few sets could give one of them away."""
    return 0 < sets < _FEWEST_CONFIDENTIAL_SETS
