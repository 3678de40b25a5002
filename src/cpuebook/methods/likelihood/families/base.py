"""What a distribution knows. Everywhere, `eta` is the linear predictor with its offset."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from scipy import special

from cpuebook.model.observations import Floats

TINY = float(np.finfo(float).tiny)
LOG_SCALE_BOUNDS = (-25.0, 25.0)


class Derivatives(NamedTuple):
    """Of each set's log density l in eta."""

    score: Floats
    weight: Floats
    """-l'', the observed information. It is never negative."""
    weight_slope: Floats


class Sensitivity(NamedTuple):
    """Derivatives in the working parameters, with a row for each parameter."""

    log_likelihood: Floats
    """Summed over the sets."""
    score: Floats
    weight: Floats


@dataclass(frozen=True)
class Family(ABC):
    """A distribution at given values of its parameters. Its link is the logarithm unless it says otherwise."""

    working: tuple[float, ...]
    """The parameters, on scales on which a step of 1 is large but not absurd."""

    name: ClassVar[str]
    label: ClassVar[str]
    in_mgcv: ClassVar[str]
    in_glmmtmb: ClassVar[str]
    link: ClassVar[str] = "log"
    bounds: ClassVar[tuple[tuple[float, float], ...]]
    is_discrete: ClassVar[bool] = False
    degeneracy: ClassVar[str] = "it fits the catches exactly, which leaves no variance to estimate"
    """What `is_degenerate` means, as a clause."""

    @classmethod
    @abstractmethod
    def guess(cls, y: Floats, eta: Floats) -> Self:
        """Starting values, given a rough predictor."""

    def at(self, working: Floats) -> Self:
        return replace(self, working=tuple(map(float, working)))

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """As they are reported."""

    @property
    def is_degenerate(self) -> bool:
        """Whether the parameters have run to where the fit means nothing."""
        return False

    @abstractmethod
    def kernel(self, y: Floats, eta: Floats) -> Floats:
        """The part of the log density that depends on eta."""

    @abstractmethod
    def normalizer(self, y: Floats) -> Floats:
        """The rest of the log density."""

    def log_density(self, y: Floats, eta: Floats) -> Floats:
        return self.kernel(y, eta) + self.normalizer(y)

    @abstractmethod
    def derivatives(self, y: Floats, eta: Floats) -> Derivatives: ...

    @abstractmethod
    def sensitivity(self, y: Floats, eta: Floats) -> Sensitivity: ...

    @abstractmethod
    def tail(self, q: Floats, eta: Floats, upper: bool) -> Floats:
        """P(Y > q) if `upper`, and else P(Y <= q)."""

    @abstractmethod
    def in_statsmodels(self, families: Any, y: Floats) -> tuple[Any, Floats, float]:
        """The same distribution from statsmodels' module `families`, with its response and its scale."""

    def deviance(self, y: Floats, eta: Floats) -> float:
        """Not divided by the scale."""
        caught = y[y > 0]
        saturated = self.kernel(caught, np.log(caught)).sum() if self.link == "log" else 0
        return float(2 * self.parameters.get("scale", 1) * (saturated - self.kernel(y, eta).sum()))

    @classmethod
    def level_predictor(cls, y: Floats, offset: Floats, groups: np.ndarray) -> Floats:
        """A rough eta, with one level for each group."""
        totals = np.bincount(groups, y)
        floor = totals[totals > 0].min() / 2
        return np.log(np.maximum(totals, floor) / np.bincount(groups, np.exp(offset)))[groups] + offset

    def mean(self, eta: Floats) -> Floats:
        return np.exp(eta)

    def mean_slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        """The first and second derivatives of the mean in eta, each over the mean."""
        return np.ones_like(eta), np.ones_like(eta)

    def log_empty(self, eta: Floats) -> Floats:
        """The log probability of a zero."""
        return np.full_like(eta, -np.inf)

    def log_mass(self, y: Floats, eta: Floats) -> Floats:
        """The log probability of each whole number. A density is taken over the catches that round to it."""
        if self.is_discrete:
            return self.log_density(y, eta)
        result, caught = self.log_empty(eta), y > 0
        y, eta = y[caught], eta[caught]
        low, high = np.where(y > 1, y - 0.5, 0.0), y + 0.5
        # Differences are taken in the nearer tail, where they keep their digits.
        mass, is_high = np.empty_like(y), y > self.mean(eta)
        for rows, upper in ((is_high, True), (~is_high, False)):
            mass[rows] = np.abs(self.tail(high[rows], eta[rows], upper) - self.tail(low[rows], eta[rows], upper))
        result[caught] = np.log(np.maximum(mass, TINY))
        return result

    def quantile_residuals(self, y: Floats, eta: Floats, uniform: Floats, are_counts: bool) -> Floats:
        """Dunn and Smyth's. `uniform` places each set within the probability of its own value."""
        if are_counts or self.is_discrete:
            atom = np.exp(self.log_mass(y, eta))
            y = y if self.is_discrete else np.where(y > 0, y + 0.5, 0)
        else:
            atom = np.where(y > 0, 0, np.exp(self.log_empty(eta)))
        below = self.tail(y, eta, upper=False) - uniform * atom
        residuals, high = special.ndtri(np.clip(below, TINY, 1)), below > 0.999
        above = self.tail(y[high], eta[high], upper=True) + (uniform * atom)[high]
        residuals[high] = -special.ndtri(np.maximum(above, TINY))
        return residuals
