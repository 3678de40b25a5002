"""The restricted likelihood of a model with fields. Its arguments are the variances, the log range and the family's.

A field's variance is here the one that it shows between the sets, and not the Matérn's sd². As the range shrinks
below the mesh or grows past the survey, sd² runs off with it, while this one stays put.
"""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.frame import Response
from cpuebook.methods.likelihood.solver.laplace import VARIANCE_FLOOR, PenalizedMode
from cpuebook.methods.spatial.solver.hessian import FieldHessian
from cpuebook.methods.spatial.solver.products import FieldProducts
from cpuebook.model.observations import Floats


class FieldProblem:
    groups: Floats
    """For each coefficient and variance, the prior precision if that variance were 1."""
    range_slopes: Floats
    """For each coefficient, the derivative of its log prior variance in the log range."""
    shown: float
    """The variance between the sets of a field with an SD of 1."""

    def __init__(self, response: Response, design: Design) -> None:
        self.y, self.offset = response.y, response.offset
        self.products = products = FieldProducts(design, response.frame)
        self.members = np.zeros((design.width, len(design.penalized)))
        for number, span in enumerate(products.design.penalized.values()):
            self.members[span, number] = 1
        sets, modes = products.interpolation, products.matern.modes
        squares = np.einsum("ij,ij->j", modes, (sets.T @ sets) @ modes) / len(self.y)
        self._mode_spread = np.maximum(squares - (sets.mean(axis=0) @ modes) ** 2, 0)
        self._mode_spread[0] = 0

    def at(self, distance: float) -> Self:
        """With that range."""
        problem, matern, others = copy(self), self.products.matern, self.products.others.width
        variances, slopes = matern.variances(distance), matern.slopes(distance)
        shown, copies = self._mode_spread * variances, (len(self.members) - others) // len(variances)
        problem.shown = float(shown.sum())
        problem.groups = self.members * np.r_[np.ones(others), np.tile(shown.sum() / variances, copies)][:, None]
        problem.range_slopes = np.r_[np.zeros(others), np.tile(slopes - shown @ slopes / shown.sum(), copies)]
        return problem

    def factor(self, weight: Floats, penalty: Floats) -> FieldHessian:
        return FieldHessian(self.products, weight, penalty)


class FieldMode(PenalizedMode[FieldProblem, FieldHessian]):
    @cached_property
    def _variances(self) -> tuple[Floats, Floats]:
        return self.hessian.variances()

    @cached_property
    def penalty(self) -> Floats:
        return self.problem.groups @ (1 / self.variances)

    @cached_property
    def leverage(self) -> Floats:
        return self._variances[1]

    @cached_property
    def shrunk(self) -> Floats:
        return (self._variances[0] * self.penalty) @ self.problem.members

    @cached_property
    def criterion(self) -> float:
        prior = self.roughness.sum() - np.log(self.penalty[self.penalty > 0]).sum()
        determinant = self.hessian.log_determinant + (self.leverage * self.weight_slope) @ self.remaining
        return float((prior + determinant) / 2 - self.family.log_density(self.problem.y, self.eta).sum() - self.gain)

    def derivatives(self, units: Floats, family_curvature: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient is exact. The Hessian is the average information, which needs no covariance between years."""
        problem, count = self.problem, len(units)
        sensitivity = self.family.sensitivity(problem.y, self.eta)
        directions = np.column_stack([problem.members, problem.range_slopes])
        pull = self.penalty * self.settled
        pulls = np.column_stack([directions * pull[:, None], *map(problem.products.totals, sensitivity.score)])
        jacobian = self.hessian.solve(pulls)
        in_prior = (1 - self.penalty * self._variances[0] - pull * self.settled) @ directions / 2
        in_weights = sensitivity.weight @ self.leverage
        gradient = np.concatenate([in_prior, in_weights / 2 - sensitivity.log_likelihood])
        gradient += problem.products.totals(self.leverage * self.weight_slope) @ jacobian / 2

        own, moved = slice(count + 1), pulls.T @ jacobian
        # To the determinant, scaling all weights is the same as scaling all variances.
        as_variances = np.outer(np.r_[np.ones(count), 0], in_weights / (self.weight @ self.leverage))
        scaling = np.hstack([np.eye(count + 1), as_variances])
        curvature = scaling.T @ moved[own, own] @ scaling / 2 - moved
        curvature[own, own] += directions.T @ (directions * (pull * self.settled)[:, None]) / 2
        curvature[count + 1 :, count + 1 :] += family_curvature

        chain = np.ones(len(gradient))
        chain[:count] = 1 + units * (1 - VARIANCE_FLOOR) / self.variances
        return gradient * chain, curvature * np.outer(chain, chain), jacobian * chain
