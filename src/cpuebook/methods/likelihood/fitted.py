"""One component at its estimates, whichever solver found them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from cpuebook.errors import FitError
from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.families import Family
from cpuebook.methods.likelihood.frame import Response
from cpuebook.model.observations import Floats


class NotConverged(FitError):
    """Its message is a clause, such as "the variances did not settle"."""


class Unfit(FitError):
    """A family that gives no index. `reason` is a clause fit for the paper: it names no level and no remedy."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Fitted:
    response: Response
    design: Design
    family: Family
    coefficients: Floats
    eta: Floats
    """Of its own sets, with the offset."""
    variances: dict[str, float]
    """Of the penalized coefficients of each random term and smooth. At the boundary it is exactly 0."""
    term_edf: dict[str, float]
    covariance_times: Callable[[Floats], Floats]
    """Multiplies a vector, or each column of a matrix, by the covariance of the coefficients."""

    @property
    def terms(self) -> list[str]:
        return self.design.names

    @property
    def edf(self) -> float:
        return sum(self.term_edf.values())

    @cached_property
    def log_likelihood(self) -> float:
        return float(self.family.log_density(self.response.y, self.eta).sum())

    @property
    def aic_penalty(self) -> float:
        return 2 * (self.edf + len(self.family.working))

    @property
    def aic(self) -> float:
        return self.aic_penalty - 2 * self.log_likelihood

    def contribution(self, term: str) -> Floats:
        """To the linear predictor of each of its own sets."""
        return self.design[term].columns(self.response.frame) @ self.coefficients[self.design.spans[term]]
