"""The Laplace approximation to the restricted likelihood, with its derivatives (Wood 2011).

Its arguments are each variance v, as t = ln(1 + v/unit), and then the family's working parameters. A term's `unit`
is the variance that would halve its best determined coefficient. In t the criterion is nearly a parabola, and a
variance of zero is an ordinary bound.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.families import Family
from cpuebook.methods.likelihood.fitted import NotConverged
from cpuebook.methods.likelihood.frame import Response
from cpuebook.methods.likelihood.solver.hessian import Hessian, Layout
from cpuebook.methods.likelihood.solver.products import Products
from cpuebook.model.observations import Floats

# During the search a variance of zero is this many units, at which its derivatives still have digits.
VARIANCE_FLOOR = 1e-6
MOST_NEWTON_STEPS = 60
# A Newton step that moves no predictor further than this cannot overshoot.
SAFE_STEP = 0.5
LONGEST_STEP = 30.0


class Problem:
    def __init__(self, response: Response, design: Design) -> None:
        self.y, self.offset = response.y, response.offset
        self.products = Products(design, response.frame)
        self.layout = Layout(design, self.products)
        self.groups = np.zeros((design.width, len(design.penalized)))
        for number, span in enumerate(design.penalized.values()):
            self.groups[span, number] = 1

    def factor(self, weight: Floats, penalty: Floats) -> Hessian:
        return Hessian(self.layout, self.products.gram(weight), penalty)


class _Multiplies(Protocol):
    def times(self, coefficients: Floats) -> Floats: ...

    def totals(self, values: Floats) -> Floats: ...


class _AnyProblem(Protocol):
    y: Floats
    offset: Floats
    groups: Floats

    @property
    def products(self) -> _Multiplies: ...

    def factor(self, weight: Floats, penalty: Floats) -> Any: ...


class _Solves(Protocol):
    def solve(self, values: Floats) -> Floats: ...


P = TypeVar("P", bound=_AnyProblem)
H = TypeVar("H", bound=_Solves)


@dataclass(frozen=True, eq=False)
class PenalizedMode(ABC, Generic[P, H]):
    """The coefficients that maximize the penalized likelihood, whichever algebra the problem uses."""

    problem: P
    family: Family
    variances: Floats
    coefficients: Floats
    eta: Floats
    weight: Floats
    weight_slope: Floats
    hessian: H
    remaining: Floats
    """The Newton step in eta that was too small to take."""
    gain: float
    """What that step would add to the penalized log likelihood."""
    settled: Floats
    """The coefficients after it. Derivatives need it, since under a variance near zero it exceeds them."""

    @classmethod
    def find(
        cls, problem: P, family: Family, variances: Floats, start: Floats, near: H | None, tolerance: float
    ) -> Self:
        """Newton's method. While the Hessian `near` gives steps that shrink fast, no new one is made."""
        products, y, penalty = problem.products, problem.y, problem.groups @ (1 / variances)

        def objective(coefficients: Floats, eta: Floats) -> float:
            return float(family.kernel(y, eta).sum() - penalty @ coefficients**2 / 2)

        coefficients, eta, last = start, products.times(start) + problem.offset, SAFE_STEP
        for _ in range(MOST_NEWTON_STEPS):
            score, weight, weight_slope = family.derivatives(y, eta)
            gradient = products.totals(score) - penalty * coefficients
            hessian = near or problem.factor(weight, penalty)
            step = hessian.solve(gradient)
            change = products.times(step)
            size = float(np.abs(change).max())
            if near and not size < last / 3:
                near, last = None, SAFE_STEP
                continue
            if not near and size < tolerance:
                last_step = change, float(gradient @ step / 2), coefficients + step
                return cls(problem, family, variances, coefficients, eta, weight, weight_slope, hessian, *last_step)
            if not np.isfinite(size):
                break
            share = min(1, LONGEST_STEP / max(size, 1))
            if size > SAFE_STEP:
                before = objective(coefficients, eta)
                while (
                    share * size > SAFE_STEP
                    and not objective(coefficients + share * step, eta + share * change) > before
                ):
                    share /= 2
            coefficients, eta = coefficients + share * step, eta + share * change
            # A new Hessian is due when the next step looks like being the last, or this one was long.
            expected = size * (size / last if near else size)
            near, last = (hessian if tolerance / 3 < expected and size < SAFE_STEP else None), size
        raise NotConverged("a coefficient grows without limit")

    @cached_property
    def roughness(self) -> Floats:
        return self.coefficients**2 @ self.problem.groups / self.variances

    @cached_property
    @abstractmethod
    def criterion(self) -> float:
        """Minus the restricted log likelihood, but for a constant."""

    @abstractmethod
    def derivatives(self, units: Floats, family_curvature: Floats) -> tuple[Floats, Floats, Floats]:
        """The criterion's gradient; an approximation to its Hessian; and the coefficients' Jacobian."""

    def family_curvature(self) -> Floats:
        """Minus the Hessian of the log likelihood in the family's parameters, by differences of its gradient."""
        working, step = np.array(self.family.working), 1e-4
        slopes = [
            self.family.at(working + shift).sensitivity(self.problem.y, self.eta).log_likelihood
            for shift in (0, *step * np.eye(len(working)))
        ]
        differences = (slopes[0] - np.reshape(slopes[1:], (len(working), len(working)))) / step
        return (differences + differences.T) / 2


class Mode(PenalizedMode[Problem, Hessian]):
    @cached_property
    def _inverse(self) -> tuple[Floats, Floats]:
        return self.hessian.invert(self.problem.groups / self.variances)

    @cached_property
    def leverage(self) -> Floats:
        """The variance of each set's predictor."""
        return self.problem.products.quadratic_forms(self._inverse[0])

    @cached_property
    def shrunk(self) -> Floats:
        """For each variance, the degrees of freedom that the penalty takes away."""
        return self._inverse[0][self.problem.products.diagonal] @ self.problem.groups / self.variances

    @cached_property
    def criterion(self) -> float:
        prior = self.roughness.sum() + self.problem.groups.sum(axis=0) @ np.log(self.variances)
        determinant = self.hessian.log_determinant + (self.leverage * self.weight_slope) @ self.remaining
        return float((prior + determinant) / 2 - self.family.log_density(self.problem.y, self.eta).sum() - self.gain)

    def derivatives(self, units: Floats, family_curvature: Floats) -> tuple[Floats, Floats, Floats]:
        """The Hessian is exact but for changes in the weights."""
        problem, count = self.problem, len(units)
        sensitivity = self.family.sensitivity(problem.y, self.eta)
        pulls = problem.groups * self.settled[:, None] / self.variances
        roughness = self.settled @ pulls
        pulls = np.column_stack([pulls, *map(problem.products.totals, sensitivity.score)])
        jacobian = self.hessian.solve(pulls)
        in_log_variance = (problem.groups.sum(axis=0) - self.shrunk - roughness) / 2
        in_weights = sensitivity.weight @ self.leverage
        in_likelihood = sensitivity.log_likelihood + sensitivity.score @ self.remaining
        gradient = np.concatenate([in_log_variance, in_weights / 2 - in_likelihood])
        gradient += problem.products.totals(self.leverage * self.weight_slope) @ jacobian / 2

        # To the determinant, scaling all weights is the same as scaling all variances.
        scaling = np.hstack([np.eye(count), np.tile(in_weights / (self.weight @ self.leverage), (count, 1))])
        curvature = scaling.T @ (np.diag(self.shrunk) - self._inverse[1]) @ scaling / 2 - pulls.T @ jacobian
        curvature[:count, :count] += np.diag(roughness / 2)
        curvature[count:, count:] += family_curvature

        chain = np.ones(len(gradient))
        chain[:count] = 1 + units * (1 - VARIANCE_FLOOR) / self.variances
        curvature *= np.outer(chain, chain)
        curvature[:count, :count] += np.diag(in_log_variance * (chain - chain**2)[:count])
        return gradient * chain, curvature, jacobian * chain
