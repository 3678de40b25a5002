"""The second-order correction of an index for the uncertainty in its predictors (Thorson and Kristensen 2016).

The mean of m(η) is about m + m'δ + m''v/2, where v is the variance of η and δ is how far its mean lies from its mode.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cpuebook.methods.likelihood.fitted import Fitted
from cpuebook.methods.likelihood.prediction import Prediction
from cpuebook.methods.spatial.solver.products import row_products
from cpuebook.methods.spatial.solver.search import FieldFitted
from cpuebook.model.observations import Floats

COLUMNS_AT_ONCE = 32


def _row_variances(rows: sparse.csr_array, covariance: Callable[[slice], Floats]) -> Floats:
    """x'Vx for each row x. `covariance` gives some columns of V, which may be too large to hold whole."""
    variances, by_column = np.zeros(rows.shape[0]), rows.tocsc()
    for start in range(0, rows.shape[1], COLUMNS_AT_ONCE):
        span = slice(start, min(start + COLUMNS_AT_ONCE, rows.shape[1]))
        part = by_column[:, span].tocoo()
        if part.nnz:
            used, row = np.unique(part.row, return_inverse=True)
            variances[used] += np.bincount(row, part.data * (rows[used] @ covariance(span))[row, part.col])
    return variances


@dataclass(frozen=True)
class _Rows:
    """What the variances of a domain's rows need. It is the same in all years, unless levels vary by year."""

    of_others: Floats
    within: sparse.csr_array | None = None
    across: sparse.csr_array | None = None


class Correction:
    """Of one component over one domain."""

    def __init__(self, fitted: Fitted) -> None:
        self.fitted, sets = fitted, fitted.design.matrix(fitted.response.frame)
        leverage = fitted.mode.leverage if isinstance(fitted, FieldFitted) else _row_variances(sets, self._covariance)
        weight_slope = fitted.family.derivatives(fitted.response.y, fitted.eta).weight_slope
        self._shift = -fitted.covariance_times((weight_slope * leverage) @ sets) / 2
        self._rows: _Rows | None = None
        self._sets, self._leverage = sets, leverage

    def at_sets(self) -> Floats:
        """What it adds to the mean of each of the component's own sets, as a share of that mean."""
        first, second = self.fitted.family.mean_slopes(self.fitted.eta)
        return first * (self._sets @ self._shift) + second * self._leverage / 2

    def __call__(self, prediction: Prediction, year: int) -> Floats:
        """What it adds to each row's mean, as a share of that mean."""
        first, second = self.fitted.family.mean_slopes(prediction.eta)
        shift = sum((block @ self._shift for block in prediction.blocks), prediction.common @ self._shift)
        return first * shift + second * self._variances(prediction, year) / 2

    def _covariance(self, span: slice) -> Floats:
        return self.fitted.covariance_times(np.eye(self.fitted.design.width, span.stop - span.start, -span.start))

    def _variances(self, prediction: Prediction, year: int) -> Floats:
        fitted, with_common = self.fitted, self.fitted.covariance_times(prediction.common)
        if self._rows is None or prediction.abundance:
            self._rows = self._prepared(prediction)
        variances = self._rows.of_others + prediction.common @ with_common
        variances += 2 * sum(block @ with_common for block in prediction.blocks)
        if isinstance(fitted, FieldFitted) and self._rows.within is not None and self._rows.across is not None:
            products = fitted.mode.problem.products
            block = fitted.response.frame.years.index(year) if products.is_yearly else 0
            spread = fitted.mode.hessian.spread(block, np.arange(products.others.width))
            variances += self._rows.within @ spread.within.ravel() + 2 * (self._rows.across @ spread.across.ravel())
        for term in prediction.abundance:
            variances += np.where(term.cell_of(prediction.frame) < 0, fitted.variances[term.name], 0)
        return variances

    def _prepared(self, prediction: Prediction) -> _Rows:
        fitted, rows = self.fitted, sum(prediction.blocks[1:], prediction.blocks[0])
        if not isinstance(fitted, FieldFitted):
            return _Rows(_row_variances(rows, self._covariance))
        products, shared = fitted.mode.problem.products, fitted.mode.hessian.shared_covariance
        others = sparse.hstack([rows[:, fitted.design.spans[name]] for name in products.others.names], format="csr")
        variances = _row_variances(others, lambda span: shared[: others.shape[1], span])
        if products.fields[0].factor not in prediction.frame.numbers:
            return _Rows(variances)
        vertices = products.fields[0].interpolation(prediction.frame)
        return _Rows(variances, row_products(vertices, vertices), row_products(vertices, others))
