"""Where the search for a model with fields starts, how far it may go, and what it reports."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import LinAlgError

from cpuebook.methods.likelihood.design import Design
from cpuebook.methods.likelihood.fitted import Fitted, NotConverged
from cpuebook.methods.likelihood.frame import Response
from cpuebook.methods.likelihood.solver.laplace import VARIANCE_FLOOR
from cpuebook.methods.likelihood.solver.search import (
    LARGEST_ARGUMENT,
    MODE_TOLERANCE,
    Search,
    starting_predictor,
)
from cpuebook.methods.spatial.solver.laplace import FieldMode, FieldProblem
from cpuebook.model.observations import Floats

# The range is sought between these multiples of the usual edge, and of the mesh's width.
SHORTEST_RANGE, LONGEST_RANGE = 0.1, 10.0
STARTING_VARIANCE = 0.25
# The average information is a poor Hessian for a weak field. After so many steps, differences replace it.
QUICK_STEPS, DIFFERENCE = 12, 1e-4
RANGES_TRIED = 7


@dataclass(frozen=True, eq=False)
class FieldFitted(Fitted):
    """Its coefficients are each field's values at the vertices, and a field's variance is its sd²."""

    range: float
    range_limit: Literal["short", "long"] | None
    """The end of the search that the range ran to."""
    mode: FieldMode


def solve(response: Response, design: Design, start: Fitted | None = None) -> FieldFitted:
    try:
        with np.errstate(all="ignore"):
            search = _FieldSearch(response, design, start)
            _, is_zero = search.run()
    except LinAlgError:
        raise NotConverged("the data do not determine every coefficient") from None
    mode, products = search.mode, search.problem.products
    edf = {term.name: float(term.width) for term in design.terms}
    variances = dict(zip(products.design.penalized, np.where(is_zero, 0, mode.variances).tolist(), strict=True))
    for name, shrunk, zero in zip(variances, mode.shrunk, is_zero, strict=True):
        edf[name] = float(design[name].free if zero else edf[name] - shrunk)
    for term in products.fields:
        variances[term.name] /= mode.problem.shown
    # The solver keeps the fields last.
    order = np.concatenate([np.arange(design.width)[products.design.spans[name]] for name in design.names])
    back = np.argsort(order)

    def covariance_times(values: Floats) -> Floats:
        return products.at_vertices(mode.hessian.solve(products.on_modes(values[back])))[order]

    coefficients = products.at_vertices(np.where(mode.problem.members @ is_zero, 0, mode.coefficients))[order]
    log_range, low, high = (values[search.count] for values in (search.arguments, search.lower, search.upper))
    shared = response, design, mode.family, coefficients, mode.eta, variances, edf, covariance_times
    limit: Literal["short", "long"] | None = "short" if log_range <= low else "long" if log_range >= high else None
    return FieldFitted(*shared, float(np.exp(log_range)), limit, mode)


class _FieldSearch(Search[FieldMode]):
    def __init__(self, response: Response, design: Design, start: Fitted | None) -> None:
        self.problem = problem = FieldProblem(response, design)
        products, eta = problem.products, starting_predictor(response, start)
        is_warm = start is not None and not start.family.is_degenerate
        self.family = start.family if start and is_warm else response.family.guess(response.y, eta)
        weight = self.family.derivatives(response.y, eta).weight

        mesh = products.matern.mesh
        edge, width = mesh.usual_edge(response.frame.numbers[products.fields[0].variables[-1]]), mesh.width
        distance = start.range if isinstance(start, FieldFitted) and not start.range_limit else np.sqrt(edge * width)
        problem = problem.at(distance)
        information = products.other_products.gram(weight)[products.other_products.diagonal]
        known, spans = start.variances if start else {}, products.others.penalized
        units = [1 / information[span].max() for span in spans.values()]
        variances = [known.get(name) or 1 / np.median(information[span]) for name, span in spans.items()]
        for term in products.fields:
            units.append(10 * term.copies / weight.sum())
            variances.append(known.get(term.name, 0) * problem.shown or STARTING_VARIANCE)
        self.units, self.count = np.array(units), len(units)
        self._fields, self._is_careful = slice(len(spans), self.count), False

        ranges = np.log(SHORTEST_RANGE * edge), np.log(LONGEST_RANGE * width)
        bounds = [(0.0, LARGEST_ARGUMENT)] * self.count + [ranges, *self.family.bounds]
        self.lower, self.upper = np.reshape(bounds, (-1, 2)).T.copy()
        self.arguments = np.r_[
            np.clip(np.log1p(variances / self.units), 0.01, 20), np.log(distance), self.family.working
        ]
        hessian = problem.factor(weight, problem.groups @ (1 / self._variances(self.arguments)))
        projected = hessian.solve(products.totals(weight * (eta - response.offset)))
        self.mode = FieldMode.find(problem, self.family, self._variances(self.arguments), projected, hessian, 1e-2)

    @property
    def _has_collapsed(self) -> bool:
        """With no variance in any field, the range means nothing."""
        return not self.arguments[self._fields].any()

    def _descend(self, most_steps: int) -> None:
        self._settle(most_steps)
        if self._has_collapsed and self._revive():
            self._settle(most_steps)

    def _settle(self, most_steps: int) -> None:
        try:
            self._is_careful = False
            super()._descend(QUICK_STEPS)
        except NotConverged:
            self._is_careful = True
            super()._descend(most_steps)

    def _revive(self) -> bool:
        """Move to the range at which a field would gain most from having a variance. False if none would gain."""
        family_curvature, steepest, best = self.mode.family_curvature(), 0.0, None
        for log_range in np.linspace(self.lower[self.count], self.upper[self.count], RANGES_TRIED + 2)[1:-1]:
            arguments = self.arguments.copy()
            arguments[self.count] = log_range
            mode = self._mode_at(arguments, self.mode.settled, MODE_TOLERANCE)
            slope = mode.derivatives(self.units, family_curvature)[0][self._fields].min()
            if slope < steepest:
                steepest, best = slope, (arguments, mode)
        if best:
            self.arguments, self.mode = best
        return best is not None

    def _derivatives(self, family_curvature: Floats) -> tuple[Floats, Floats, Floats]:
        if self._is_careful and np.abs(self.mode.remaining).max() > MODE_TOLERANCE:
            self.mode = self._mode_at(self.arguments, self.mode.settled, MODE_TOLERANCE)
        gradient, curvature, jacobian = super()._derivatives(family_curvature)
        if self._is_careful:
            inside = np.flatnonzero((self.arguments > self.lower) & (self.arguments < self.upper))
            for number in inside:
                moved = self.arguments + DIFFERENCE * (np.arange(len(gradient)) == number)
                mode = self._mode_at(moved, self.mode.settled + DIFFERENCE * jacobian[:, number], MODE_TOLERANCE)
                slopes = (mode.derivatives(self.units, family_curvature)[0] - gradient) / DIFFERENCE
                curvature[number] = curvature[:, number] = slopes
        own = self.count
        if self._has_collapsed:
            gradient[own] = curvature[own] = curvature[:, own] = 0
            curvature[own, own] = 1
        # A long step in the range would be cut short, and the other arguments' steps with it.
        curvature[own, own] = max(abs(curvature[own, own]), abs(gradient[own]))
        return gradient, curvature, jacobian

    def _mode_at(self, arguments: Floats, guess: Floats, tolerance: float, floor: float = VARIANCE_FLOOR) -> FieldMode:
        problem, variances = self.problem.at(np.exp(arguments[self.count])), self._variances(arguments, floor)
        family = self.family.at(arguments[self.count + 1 :])
        change = np.log(problem.groups @ (1 / variances) / self.mode.penalty)
        near = self.mode.hessian if np.nanmax(np.abs(change)) < 0.3 else None
        return FieldMode.find(problem, family, variances, guess, near, tolerance)
