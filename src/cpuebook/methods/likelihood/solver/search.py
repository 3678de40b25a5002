"""The search for the variances and the family's parameters: Newton's method within bounds."""

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.linalg import LinAlgError

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.fitted import Fitted, NotConverged
from cpuebook.methods.likelihood.frame import Response
from cpuebook.methods.likelihood.solver.laplace import VARIANCE_FLOOR, Mode, PenalizedMode, Problem
from cpuebook.model.observations import Floats, Mask
from cpuebook.params.terms import YEAR

MOST_STEPS = 100
LONGEST_STEP = 2.0
TOLERANCE = 3e-7
MODE_TOLERANCE = 1e-8
LARGEST_ARGUMENT = 40.0


def solve(response: Response, design: Design, start: Fitted | None = None) -> Fitted:
    """`start` is a fit of the same family to other terms, or to other sets of the sample."""
    try:
        with np.errstate(all="ignore"):
            mode, is_zero = _Search(response, design, start).run()
    except LinAlgError:
        raise NotConverged("the data do not determine every coefficient") from None
    edf = {term.name: float(term.width) for term in design.terms}
    for name, shrunk, zero in zip(design.penalized, mode.shrunk, is_zero, strict=True):
        edf[name] = float(design[name].free if zero else edf[name] - shrunk)
    variances = dict(zip(design.penalized, np.where(is_zero, 0, mode.variances).tolist(), strict=True))
    coefficients = np.where(mode.problem.groups @ is_zero, 0, mode.coefficients)
    return Fitted(response, design, mode.family, coefficients, mode.eta, variances, edf, mode.hessian.solve)


def starting_predictor(response: Response, start: Fitted | None) -> Floats:
    if start and start.response.rows is response.rows:
        return start.eta
    eta = response.family.level_predictor(response.y, response.offset, response.frame.factors[YEAR].codes)
    if start:
        eta[start.response.rows[response.rows]] = start.eta[response.rows[start.response.rows]]
    return eta


M = TypeVar("M", bound=PenalizedMode[Any, Any])


class Search(ABC, Generic[M]):
    """The first `count` arguments stand for variances, each in its unit."""

    count: int
    units: Floats
    arguments: Floats
    lower: Floats
    upper: Floats
    mode: M

    def _variances(self, arguments: Floats, floor: float = VARIANCE_FLOOR) -> Floats:
        own = np.expm1(arguments[: self.count])
        return self.units * (own + np.where(own > 0, VARIANCE_FLOOR, floor))

    @abstractmethod
    def _mode_at(self, arguments: Floats, guess: Floats, tolerance: float, floor: float = VARIANCE_FLOOR) -> M: ...

    def run(self) -> tuple[M, Mask]:
        if len(self.arguments):
            self._descend(MOST_STEPS)
        if np.any(self.arguments[: self.count] == LARGEST_ARGUMENT):
            raise NotConverged("a variance grows without limit")
        is_zero = self.arguments[: self.count] == 0
        if is_zero.any() or np.abs(self.mode.remaining).max() > MODE_TOLERANCE:
            self.mode = self._mode_at(self.arguments, self.mode.coefficients, MODE_TOLERANCE, floor=1e-20)
        return self.mode, is_zero

    def _derivatives(self, family_curvature: Floats) -> tuple[Floats, Floats, Floats]:
        return self.mode.derivatives(self.units, family_curvature)

    def _descend(self, most_steps: int) -> None:
        correction = np.zeros((len(self.arguments),) * 2)
        moved, earlier = np.full(len(self.arguments), np.inf), None
        for _ in range(most_steps):
            if np.abs(moved).max() > 0.02:
                family_curvature = self.mode.family_curvature()
            gradient, curvature, jacobian = self._derivatives(family_curvature)
            if earlier and np.abs(moved).max() < 0.5:
                expected = ((curvature + earlier[1]) / 2 + correction) @ moved
                correction += _secant_update(gradient - earlier[0] - expected, moved, curvature)
            else:
                correction[:] = 0
            step = self._newton_step(gradient, curvature + correction)
            is_exact = np.abs(self.mode.remaining).max() < MODE_TOLERANCE
            is_flat = -gradient @ step < 1e-15
            if is_exact and (np.abs(self._target(step) - self.arguments).max() < TOLERANCE or is_flat):
                return
            before, earlier = self.arguments, (gradient, curvature)
            if not self._advance(step, jacobian):
                if is_exact and -gradient @ step < 1e-5:
                    return
                if is_exact and not correction.any():
                    break
                self.mode, earlier = self._mode_at(before, self.mode.coefficients, MODE_TOLERANCE), None
            moved = self.arguments - before
        raise NotConverged("the variances and the distribution's parameters did not settle")

    def _newton_step(self, gradient: Floats, curvature: Floats) -> Floats:
        at_lower, at_upper = self.arguments <= self.lower, self.arguments >= self.upper
        free = ~(at_lower & (gradient >= 0) | at_upper & (gradient <= 0))
        while True:
            step, own = np.zeros(len(gradient)), curvature[np.ix_(free, free)]
            scale = 1 / np.sqrt(np.maximum(np.abs(own.diagonal()), 1e-8))
            values, vectors = np.linalg.eigh(own * np.outer(scale, scale))
            step[free] = -scale * (vectors @ (vectors.T @ (scale * gradient[free]) / np.maximum(np.abs(values), 1e-6)))
            blocked = at_lower & (step < 0) | at_upper & (step > 0)
            if not blocked.any():
                return step
            free &= ~blocked

    def _target(self, step: Floats) -> Floats:
        # For a balanced term the criterion is t + c exp(-t), whose minimum this bend reaches at once.
        bent = step.copy()
        bent[: self.count] = -np.log1p(-np.minimum(step[: self.count], 0.95))
        return np.clip(self.arguments + bent, self.lower, self.upper)

    def _advance(self, step: Floats, jacobian: Floats) -> bool:
        """Move along `step` as far as lowers the criterion."""
        longest = np.concatenate([np.full(self.count, 5 * LONGEST_STEP), np.full(len(step) - self.count, LONGEST_STEP)])
        step = step / max(1, np.abs(step / longest).max())
        slack = 1e-12 * (abs(self.mode.criterion) + len(self.mode.eta)) + 1e-8
        for _ in range(20):
            target = self._target(step)
            moved = target - self.arguments
            distance = np.abs(moved).max()
            shift = jacobian @ moved if distance < 1 else 0
            tolerance = MODE_TOLERANCE if distance < 1e-3 else min(1e-3 * distance, 1e-3)
            try:
                mode = self._mode_at(target, self.mode.settled + shift, tolerance)
                if mode.criterion <= self.mode.criterion + slack:
                    self.arguments, self.mode = target, mode
                    return True
            except (NotConverged, LinAlgError):
                if distance < 0.1:
                    raise
            step = step / 3
        return False


class _Search(Search[Mode]):
    def __init__(self, response: Response, design: Design, start: Fitted | None) -> None:
        self.problem = problem = Problem(response, design)
        eta = starting_predictor(response, start)
        is_warm = start is not None and not start.family.is_degenerate
        self.family = start.family if start and is_warm else response.family.guess(response.y, eta)
        weight = self.family.derivatives(response.y, eta).weight
        information = problem.products.gram(weight)[problem.products.diagonal]
        self.units = np.array([1 / information[span].max() for span in design.penalized.values()])
        known = start.variances if start else {}
        variances = [known.get(name) or 1 / np.median(information[span]) for name, span in design.penalized.items()]
        self.count = len(variances)
        bounds = [(0.0, LARGEST_ARGUMENT)] * self.count + list(self.family.bounds)
        self.lower, self.upper = np.reshape(bounds, (-1, 2)).T.copy()
        self.arguments = np.concatenate([np.clip(np.log1p(variances / self.units), 0.01, 20), self.family.working])
        hessian = problem.factor(weight, problem.groups @ (1 / self._variances(self.arguments)))
        projected = hessian.solve(problem.products.totals(weight * (eta - response.offset)))
        self.mode = Mode.find(problem, self.family, self._variances(self.arguments), projected, hessian, 1e-2)
        # A term that others explain wholly has no variance to estimate.
        idle = problem.groups.sum(axis=0) - self.mode.shrunk < 1e-8
        if idle.any():
            self.upper[: self.count][idle] = self.arguments[: self.count][idle] = 0
            self.mode = self._mode_at(self.arguments, self.mode.coefficients * (1 - problem.groups @ idle), 1e-2)

    def _mode_at(self, arguments: Floats, guess: Floats, tolerance: float, floor: float = VARIANCE_FLOOR) -> Mode:
        family, variances = self.family.at(arguments[self.count :]), self._variances(arguments, floor)
        is_near = np.all(np.abs(np.log(variances / self.mode.variances)) < 0.3)
        return Mode.find(self.problem, family, variances, guess, self.mode.hessian if is_near else None, tolerance)


def _secant_update(error: Floats, moved: Floats, curvature: Floats) -> Floats | float:
    """The symmetric change of rank one that makes the Hessian explain the last step, unless it is implausibly large."""
    along = error @ moved
    if np.any(error**2 >= abs(along) * np.abs(curvature.diagonal()) + 1e-300):
        return 0.0
    return np.outer(error, error) / along if along else 0.0
