"""A fitted model, as diagnostics and the notebook see it. Each method implements these two classes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict

from cpuebook.model.observations import Floats, Levels, Observations
from cpuebook.model.privacy import Privacy
from cpuebook.model.r_refit import RRefit
from cpuebook.model.trend import period_trend
from cpuebook.result_types.index import IndexRow, PeriodTrend
from cpuebook.result_types.sets import ComponentName

RESIDUAL_SEED = 1992
Series = dict[int, float]


@dataclass(frozen=True)
class MainEffect:
    levels: Levels
    """Of each set. A slope or a smooth is shown by classes of its variable."""
    contribution: Floats
    """To each set's linear predictor."""
    errors: Floats | None = None
    """Of each level's contribution less the mean over all sets, unless the method draws its own intervals."""


@dataclass(frozen=True)
class Departures:
    """The year effect, and how far each set lies from what the fixed terms predict."""

    year_effect: Floats
    of_sets: Floats
    are_ratios: bool
    """If so, the logarithm of their mean is on the year effect's scale."""


@dataclass(frozen=True)
class Coefficient:
    term: str
    level: str
    estimate: float
    se: float


class Agreement(TypedDict):
    """A component against its refit by statsmodels."""

    component: str
    terms: list[str]
    df: int
    statsmodels_df: int
    deviance: float
    statsmodels_deviance: float
    largest_difference: float
    """Between the two linear predictors, over all sets."""


class Component(ABC):
    """One linear predictor with its distribution."""

    sets: Observations
    """Its own sets, with its response."""

    @property
    @abstractmethod
    def terms(self) -> list[str]:
        """Their names, in order of entry."""

    @abstractmethod
    def residuals(self) -> Floats:
        """Quantile residuals of `sets`, seeded where they are randomized."""

    @abstractmethod
    def main_effects(self) -> dict[str, MainEffect]:
        """All but year."""

    @abstractmethod
    def coefficients(self) -> list[Coefficient]:
        """Of the fixed terms."""

    def departures(self) -> Departures | None:
        """For implied trends, where they mean something."""
        return None

    def diagnostics(self, privacy: Privacy) -> Mapping[str, object]:
        """Keys of this method's own, for its block under `diagnostics`."""
        return {}


class Fit(ABC):
    """Each stage is computed when it is first needed. One that cannot be trusted raises FitError."""

    components: Mapping[ComponentName, Component]
    """Empty if the index needs no model."""
    is_nominal = False
    """Whether the index is a plain mean of sets, which confidentiality treats as a raw value."""

    @property
    @abstractmethod
    def index(self) -> list[IndexRow]:
        """Every year from the first to the last."""

    @abstractmethod
    def blocks(self, privacy: Privacy) -> Mapping[str, object]:
        """Keys of this method's own, for the top of result.json."""

    @abstractmethod
    def refit(self, terms: Mapping[ComponentName, Sequence[str]], through: int | None = None) -> Series:
        """The index with some of each component's final terms, on the years up to `through`."""

    def trend(self, rows: Sequence[IndexRow], first: int, last: int) -> PeriodTrend:
        """`rows` are those of the index that may be published."""
        return period_trend(rows, first, last)

    def in_r(self) -> RRefit | None:
        """The final model for `cpuebook export --format r`, if this method can give it."""
        return None

    def second_opinion(self) -> list[Agreement]:
        """What statsmodels can refit. Disagreement is a FitError."""
        return []
