"""The Matérn field of smoothness 1 on a mesh, by finite elements (Lindgren, Rue and Lindström 2011).

With lumped masses C and stiffness G, the precision is (κ²C + G) C⁻¹ (κ²C + G) / (4π κ² sd²). The solutions of
Gφ = λCφ are the mesh's modes of vibration. They do not depend on κ, and their coefficients are independent. So the
solver sees a field as a random term, in which only the variances change with the range.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from cpuebook.data.spatial.mesh import Mesh, areas, sides
from cpuebook.model.observations import Floats


class Matern:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        area, side = areas(mesh.corners), sides(mesh.corners)
        self.mass = np.bincount(mesh.triangles.ravel(), np.repeat(area / 3, 3))
        products = side @ side.transpose(0, 2, 1) / (4 * area[:, None, None])
        pairs = np.repeat(mesh.triangles, 3, axis=1).ravel(), np.tile(mesh.triangles, 3).ravel()
        self.stiffness = sparse.csr_array((products.ravel(), pairs))

    @cached_property
    def _decomposition(self) -> tuple[Floats, Floats]:
        root = np.sqrt(self.mass)
        values, vectors = np.linalg.eigh(self.stiffness.toarray() / np.outer(root, root))
        return np.r_[0, values[1:]], np.ascontiguousarray(vectors / root[:, None])

    @property
    def modes(self) -> Floats:
        """Each column is one mode's value at the vertices."""
        return self._decomposition[1]

    def variances(self, distance: float) -> Floats:
        """Of each mode's coefficient, with that range and an SD of 1."""
        square = 8 / distance**2
        return 4 * np.pi * square / (square + self._decomposition[0]) ** 2

    def slopes(self, distance: float) -> Floats:
        """The derivatives of their logarithms in the logarithm of the range."""
        square, spectrum = 8 / distance**2, self._decomposition[0]
        return 2 * (square - spectrum) / (square + spectrum)
