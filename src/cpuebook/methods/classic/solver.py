"""Weighted normal equations with one term absorbed. They serve the GLMs and, with a penalty, REML."""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from cpuebook.methods.classic.indicators import Indicators
from cpuebook.model.observations import Floats

# Below this many entries, dense products beat the overhead of sparse ones.
DENSE_ENTRIES = 200_000


class NormalEquations:
    """For a design [B | A], where A holds one term's indicators: the blocks of X'WX and X'Wz."""

    def __init__(self, rest: Indicators, absorbed: Indicators, w: Floats, z: Floats) -> None:
        is_small = rest.width * absorbed.width < DENSE_ENTRIES
        self.gram = rest.cross(rest, w)
        self.shared = rest.cross(absorbed, w) if is_small else rest.sparse_cross(absorbed, w)
        self.diagonal = absorbed.totals(w)
        self.rest_response = rest.totals(w * z)
        self.absorbed_response = absorbed.totals(w * z)

    def sandwich(self, scale: Floats) -> Floats:
        """B'WA diag(scale) A'WB."""
        product = (self.shared * scale) @ self.shared.T
        return product if isinstance(product, np.ndarray) else product.toarray()

    def eliminate(self, inverse_diagonal: Floats) -> tuple[Floats, Floats]:
        """The equations left for B, given the inverse of A's (penalized) diagonal."""
        response = self.rest_response - self.shared @ (inverse_diagonal * self.absorbed_response)
        return self.gram - self.sandwich(inverse_diagonal), response

    def unexplained(self, rest_coefficients: Floats) -> Floats:
        """A'W(z - Bb), from which A's coefficients follow."""
        return self.absorbed_response - self.shared.T @ rest_coefficients

    def solve(self) -> tuple[Floats, Floats]:
        """Least-squares coefficients of B and of A."""
        matrix, response = self.eliminate(1 / self.diagonal)
        # Separation drives some weights to zero. A ridge then shortens a Newton step without moving the optimum.
        for ridge in (0, 1e-12, 1e-9, 1e-6):
            try:
                factor = cho_factor(matrix + np.diag(ridge * self.gram.diagonal()), check_finite=False)
            except LinAlgError:
                continue
            rest = cho_solve(factor, response, check_finite=False)
            return rest, self.unexplained(rest) / self.diagonal
        raise LinAlgError("the normal equations are singular")
