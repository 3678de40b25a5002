"""The Matérn field of smoothness 1 on a mesh, by finite elements (Lindgren, Rue and Lindström 2011)."""

import numpy as np
from scipy import sparse

from cpuebook.data.cells import Floats
from cpuebook.data.spatial.mesh import Mesh, areas, sides


class Matern:
    """A field with SD 1. Slopes are derivatives in the log of the range."""

    def __init__(self, mesh: Mesh) -> None:
        area, side = areas(mesh.corners), sides(mesh.corners)
        self.mass: Floats = np.bincount(mesh.triangles.ravel(), np.repeat(area / 3, 3))
        products = side @ side.transpose(0, 2, 1) / (4 * area[:, None, None])
        pairs = np.repeat(mesh.triangles, 3, axis=1).ravel(), np.tile(mesh.triangles, 3).ravel()
        stiffness = sparse.csr_array((products.ravel(), pairs))
        self.stiffness: Floats = stiffness.toarray()
        self._bending = stiffness @ (self.stiffness / self.mass[:, None])
        root = np.sqrt(self.mass)
        # One decomposition gives the determinant and the inverse at every range.
        values, vectors = np.linalg.eigh(self.stiffness / np.outer(root, root))
        self._spectrum, self._modes = np.r_[0, values[1:]], vectors / root[:, None]

    def __len__(self) -> int:
        return len(self.mass)

    def precision(self, distance: float) -> Floats:
        square = 8 / distance**2
        return (np.diag(square * self.mass) + 2 * self.stiffness + self._bending / square) / (4 * np.pi)

    def precision_slope(self, distance: float) -> Floats:
        square = 8 / distance**2
        return (self._bending / square - np.diag(square * self.mass)) / (2 * np.pi)

    def _mode_precisions(self, distance: float) -> Floats:
        square = 8 / distance**2
        return (square + self._spectrum) ** 2 / (4 * np.pi * square)

    def log_determinant(self, distance: float) -> float:
        """Of the precision."""
        return float(np.log(self._mode_precisions(distance)).sum() + np.log(self.mass).sum())

    def log_determinant_slope(self, distance: float) -> float:
        square = 8 / distance**2
        return float(2 * ((self._spectrum - square) / (self._spectrum + square)).sum())

    def covariance_times(self, distance: float, rows: Floats) -> Floats:
        return (rows @ self._modes / self._mode_precisions(distance)) @ self._modes.T
