"""Weighted linear mixed models with independent random intercepts, by REML.

The residual scale is profiled out, which leaves one variance ratio, gamma >= 0, per random term.
With P the REML projection at unit scale, the criterion's gradient is

    tr(Z'PZ) - df |Z'Pz|² / z'Pz,

which is finite at gamma = 0, so a variance of zero is reached exactly.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, lapack

from cpuebook.errors import FitError
from cpuebook.methods.classic.indicators import Indicators
from cpuebook.methods.classic.solver import NormalEquations
from cpuebook.model.observations import Floats


@dataclass(frozen=True)
class WorkingData:
    """A weighted response, collapsed to cells."""

    z: Floats
    w: Floats
    """The total weight of each cell."""
    within: float
    """The weighted sum of squares inside the cells."""
    count: int
    sum_log_weights: float


@dataclass(frozen=True)
class RemlFit:
    beta: Floats
    covariance: Floats
    eta: Floats
    """Fitted values, random effects included."""
    ratios: Floats
    scale: float
    df: int
    criterion: float
    """-2 residual log likelihood, constants included."""


def fit_reml(
    x: Indicators,
    random: Sequence[Indicators],
    data: WorkingData,
    start: Floats | None = None,
    scale_is_fixed: bool = False,
) -> RemlFit:
    """`x` has full column rank and the intercept first. `start` holds variance ratios to search from."""
    problem = _Problem(x, random, data, scale_is_fixed)
    try:
        ratios = problem.best_ratios(start) if random else np.zeros(0)
        return problem.fit(ratios)
    except LinAlgError:
        raise FitError("its equations are singular. Merge sparse levels, or drop a term") from None


@dataclass(frozen=True)
class _Solution:
    coefficients: Floats
    absorbed_effects: Floats
    inverse: Floats
    scale: float
    criterion: float
    gradient: Floats


class _Problem:
    def __init__(self, x: Indicators, random: Sequence[Indicators], data: WorkingData, scale_is_fixed: bool) -> None:
        self.fixed = x.width
        self.data, self.scale_is_fixed, self.df = data, scale_is_fixed, data.count - self.fixed
        self.sizes = np.array([block.width for block in random], dtype=int)
        self.largest = int(self.sizes.argmax()) if random else None
        self.others = [number for number in range(len(random)) if number != self.largest]
        self.absorbed = Indicators.side_by_side([], x.rows) if self.largest is None else random[self.largest]
        self.rest = Indicators.side_by_side([x, *(random[number] for number in self.others)], x.rows)
        # Centring keeps the residual sum of squares from being a small difference of large numbers.
        self.centre = float(np.average(data.z, weights=data.w))
        z = data.z - self.centre
        self.total = data.within + float(data.w @ z**2)
        self.equations = NormalEquations(self.rest, self.absorbed, data.w, z)

    def solve(self, ratios: Floats) -> _Solution:
        equations = self.equations
        ratio = 0.0 if self.largest is None else ratios[self.largest]
        kept = 1 / (1 + ratio * equations.diagonal)
        matrix, response = equations.eliminate(ratio * kept)
        spread = np.ones(len(matrix))
        spread[self.fixed :] = np.repeat(np.sqrt(ratios[self.others]), self.sizes[self.others])
        outer = np.outer(spread, spread)
        inverse, log_determinant = _invert(matrix * outer + np.diag(np.arange(len(matrix)) >= self.fixed))
        inverse *= outer
        coefficients = inverse @ response
        squares = self.total - ratio * kept @ equations.absorbed_response**2 - coefficients @ response
        if squares <= 1e-11 * self.total or squares <= 1e-22 * self.data.w.sum():
            raise FitError(
                "it fits the data exactly, so no variance can be estimated. This happens when every positive "
                "set has the same catch rate, or there are too few of them. Drop terms, or pool more data"
            )
        scale = 1.0 if self.scale_is_fixed else float(squares) / self.df
        criterion = self.df * np.log(2 * np.pi * scale) + squares / scale - self.data.sum_log_weights
        criterion += log_determinant - np.log(kept).sum()

        gradient = np.zeros(len(ratios))
        absorbed_score = kept * equations.unexplained(coefficients)
        if self.largest is not None:
            trace = equations.diagonal @ kept - np.sum(inverse * equations.sandwich(kept**2))
            gradient[self.largest] = trace - absorbed_score @ absorbed_score / scale
        end = self.fixed
        for number in self.others:
            block = slice(end, end := end + self.sizes[number])
            score = response[block] - matrix[block] @ coefficients
            trace = np.trace(matrix[block, block]) - np.sum((matrix[block] @ inverse) * matrix[block])
            gradient[number] = trace - score @ score / scale
        return _Solution(coefficients, ratio * absorbed_score, inverse, scale, float(criterion), gradient)

    def best_ratios(self, start: Floats | None) -> Floats:
        # On the scale ln(1 + gamma * weight per level), the criterion is close to quadratic.
        weight = self.data.w.sum() / self.sizes

        def objective(point: Floats) -> tuple[float, Floats]:
            solution = self.solve(np.expm1(point) / weight)
            return solution.criterion, solution.gradient * np.exp(point) / weight

        point = np.ones(len(weight)) if start is None else np.log1p(start * weight)
        return np.expm1(_minimize_nonnegative(objective, point)) / weight

    def fit(self, ratios: Floats) -> RemlFit:
        solution = self.solve(ratios)
        eta = self.centre + self.rest @ solution.coefficients + self.absorbed @ solution.absorbed_effects
        beta = solution.coefficients[: self.fixed].copy()
        beta[0] += self.centre
        covariance = solution.scale * solution.inverse[: self.fixed, : self.fixed]
        return RemlFit(beta, covariance, eta, ratios, solution.scale, self.df, solution.criterion)


def _invert(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and log determinant of a positive definite matrix."""
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise LinAlgError
    triangle, _ = lapack.dpotri(factor, lower=True)
    return triangle + np.tril(triangle, -1).T, 2 * float(np.log(factor.diagonal()).sum())


def _minimize_nonnegative(objective: Callable[[Floats], tuple[float, Floats]], point: Floats) -> Floats:
    """Projected Newton's method, which stops on the gradient.

    SciPy's bounded methods stop once rounding hides changes in the criterion. With 100,000 sets that is
    too early for the pseudo-likelihood iterations around this one to settle.
    """
    value, gradient = objective(point)
    for _ in range(100):
        free = np.flatnonzero((point > 0) | (gradient < 0))
        if not len(free) or np.abs(gradient[free]).max() < 1e-7:
            return point
        nudges = 1e-5 * np.eye(len(point))[free]
        hessian = np.array([(objective(point + nudge)[1] - gradient)[free] / 1e-5 for nudge in nudges])
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        step = np.zeros_like(point)
        step[free] = -axes @ (axes.T @ gradient[free] / np.maximum(np.abs(curvatures), 1e-4))
        if np.abs(step).max() < 1e-6:
            return np.maximum(point + step, 0)
        step /= max(1.0, np.abs(step).max() / 2)
        descent = -np.where((point > 0) | (gradient < 0), gradient, 0) / np.abs(gradient[free]).max()
        # Cutting a Newton step at zero can turn it uphill. The gradient's direction cannot be.
        for move in (direction / 2**k for direction in (step, descent) for k in range(20)):
            trial = np.maximum(point + move, 0)
            trial_value, trial_gradient = objective(trial)
            if gradient @ (trial - point) < 0 and trial_value <= value + 1e-12 * (abs(value) + 1e3):
                point, value, gradient = trial, trial_value, trial_gradient
                break
        else:
            break
    raise FitError("its random-effect variances did not converge. Drop a year interaction")
