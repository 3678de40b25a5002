"""Factoring H = X'WX + S with yearly fields.

No set is in two years, so each year's field is eliminated on its own, and the cost is linear in the years. With M a
year's information about the modes, N that between modes and other columns, and P the yearly prior precision, the
year leaves K = (M + P)⁻¹. Given the shared coefficients, its field has covariance K and mean -K(Nβ + Mω).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, lapack

from cpuebook.methods.spatial.solver.products import FieldProducts
from cpuebook.model.observations import Floats, Ints


def _cholesky(matrix: Floats) -> tuple[Floats, float]:
    """From the upper triangle, which it overwrites. Also gives the log determinant."""
    root, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failed or not np.isfinite(root.diagonal()).all():
        raise LinAlgError("the information matrix is singular")
    return root, 2 * float(np.log(root.diagonal()).sum())


def _inverse(root: Floats) -> Floats:
    half = lapack.dpotri(root, lower=True)[0]
    whole = np.add(half, half.T, order="C")
    np.fill_diagonal(whole, half.diagonal())
    return whole


@dataclass(frozen=True)
class _Year:
    inverse: Floats
    """K."""
    on_others: Floats
    """KN."""
    informed: Floats
    """The diagonal of KM."""

    def on_persistent(self, prior: Floats) -> Floats:
        """KM, which is I - KP. That difference would lose the diagonal's digits as the yearly SD goes to zero."""
        product = self.inverse * -prior
        np.fill_diagonal(product, self.informed)
        return product


@dataclass(frozen=True)
class Spread:
    """The covariance of the sum of the fields in one year."""

    within: Floats
    """Between vertices."""
    across: Floats
    """Between vertices and some columns of the other terms."""
    yearly: Floats
    """The variances of that year's own modes, if it has any."""


class FieldHessian:
    def __init__(self, products: FieldProducts, weight: Floats, penalty: Floats) -> None:
        self.products, modes, others = products, products.matern.modes, products.other_products
        self.persistent = slice(products.others.width, products.shared)
        self.prior = penalty[products.shared :][: len(modes)]
        schur = np.zeros((products.shared, products.shared))
        schur[others.rows, others.columns] = schur[others.columns, others.rows] = others.gram(weight)
        schur[np.diag_indices_from(schur)] += penalty[: products.shared]
        self.log_determinant = 0.0
        self.years: list[_Year] = []
        for block in products.blocks:
            within, across = block.gram(weight, modes)
            if products.is_yearly:
                year = self._eliminate(within, across)
                schur[np.ix_(block.columns, block.columns)] -= across.T @ year.on_others
                within, across = (self.prior[:, None] * x for x in (year.on_persistent(self.prior), year.on_others))
            if products.is_persistent:
                schur[self.persistent, self.persistent] += within
                schur[block.columns, self.persistent] += across.T
        self.root, log_determinant = _cholesky(schur)
        self.log_determinant += log_determinant

    def _eliminate(self, within: Floats, across: Floats) -> _Year:
        root, log_determinant = _cholesky(within + np.diag(self.prior))
        inverse = _inverse(root)
        self.log_determinant += log_determinant
        self.years.append(_Year(inverse, inverse @ across, np.einsum("ij,ij->i", inverse, within)))
        return self.years[-1]

    def solve(self, values: Floats) -> Floats:
        products, prior = self.products, self.prior[:, None]
        result = values.reshape(len(values), -1).copy()
        shared = result[: products.shared]
        yearly = result[products.shared :].reshape(len(self.years), len(prior), result.shape[1])
        for own, year, block in zip(yearly, self.years, products.blocks, strict=False):
            solved = year.inverse @ own
            shared[block.columns] -= year.on_others.T @ own
            if products.is_persistent:
                shared[self.persistent] -= own - prior * solved
            own[:] = solved
        shared[:] = lapack.dpotrs(self.root, shared, lower=True)[0]
        for own, year, block in zip(yearly, self.years, products.blocks, strict=False):
            own -= year.on_others @ shared[block.columns]
            if products.is_persistent:
                own -= shared[self.persistent] - year.inverse @ (prior * shared[self.persistent])
        return result.reshape(values.shape)

    @cached_property
    def shared_covariance(self) -> Floats:
        return _inverse(self.root)

    def spread(self, number: int, columns: Ints) -> Spread:
        """Of the block with that number, against `columns`."""
        products, covariance, modes = self.products, self.shared_covariance, self.products.matern.modes
        if not products.is_yearly:
            within, across = covariance[self.persistent, self.persistent], covariance[self.persistent][:, columns]
            return Spread(modes @ within @ modes.T, modes @ across, np.empty(0))
        year, own = self.years[number], products.blocks[number].columns
        slopes, others = year.on_others, len(own)
        if products.is_persistent:
            slopes = np.hstack([slopes, year.on_persistent(self.prior)])
            own = np.r_[own, self.persistent]
        rows = covariance[own]
        with_shared, across = slopes @ rows[:, own], slopes @ rows[:, columns]
        yearly = year.inverse.diagonal() + np.einsum("ij,ij->i", with_shared, slopes)
        if products.is_persistent:
            with_shared -= rows[others:, own]
            across -= rows[others:, columns]
            slopes[:, others:][np.diag_indices(len(modes))] -= 1
        return Spread(modes @ (year.inverse + with_shared @ slopes.T) @ modes.T, modes @ -across, yearly)

    def variances(self) -> tuple[Floats, Floats]:
        """Of each coefficient, and of each set's predictor."""
        others, covariance = self.products.other_products, self.shared_covariance
        leverage, diagonal = others.quadratic_forms(covariance[others.rows, others.columns]), [covariance.diagonal()]
        for number, block in enumerate(self.products.blocks):
            spread = self.spread(number, block.columns)
            leverage[block.rows] += block.variances(spread.within, spread.across)
            diagonal.append(spread.yearly)
        return np.concatenate(diagonal), leverage
