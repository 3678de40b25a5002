"""Vertices joined by Delaunay triangles, and linear interpolation between them."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

from cpuebook.data.cells import Codes, Floats, Mask

# Rounding leaves slivers between vertices that lie on a straight boundary.
_FLATTEST = 1e-3
_EDGE_TOLERANCE = 1e-6


def sides(corners: Floats) -> Floats:
    """For each triangle, the vector along the side opposite each corner."""
    return np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)


def areas(corners: Floats) -> Floats:
    first, second, _ = sides(corners).transpose(1, 2, 0)
    return np.abs(first[0] * second[1] - first[1] * second[0]) / 2


def is_solid(corners: Floats) -> Mask:
    return 2 * areas(corners) > _FLATTEST * (sides(corners) ** 2).sum(axis=2).max(axis=1)


class Mesh:
    def __init__(self, points: Floats) -> None:
        """Repeated points, flat triangles and points that are only in flat triangles are dropped."""
        self._origin = points.mean(axis=0)
        self._delaunay = Delaunay(points - self._origin)
        solid = self._delaunay.simplices[is_solid(points[self._delaunay.simplices])]
        used = np.unique(solid)
        self._numbers = np.full(len(points), -1)
        self._numbers[used] = np.arange(len(used))
        self.vertices: Floats = points[used]
        self.triangles: Codes = self._numbers[solid]

    def __len__(self) -> int:
        return len(self.vertices)

    @cached_property
    def corners(self) -> Floats:
        return self.vertices[self.triangles]

    @property
    def width(self) -> float:
        """The diagonal of the box that holds it."""
        return float(np.hypot(*np.ptp(self.vertices, axis=0)))

    def _cells(self, points: Floats) -> Codes:
        return self._delaunay.find_simplex(points - self._origin, tol=_EDGE_TOLERANCE)

    def covers(self, points: Floats) -> Mask:
        cells = self._cells(points)
        return (cells >= 0) & (self._numbers[self._delaunay.simplices[cells]] >= 0).all(axis=1)

    def addresses(self, points: Floats) -> Floats:
        """For each covered point, the number of its triangle and its weights on the first two corners."""
        cells = self._cells(points)
        transform = self._delaunay.transform[cells]
        weights = np.einsum("nij,nj->ni", transform[:, :2], points - self._origin - transform[:, 2])
        return np.column_stack([cells, weights])

    def interpolation(self, addresses: Floats) -> sparse.csr_array:
        """The matrix from values at the vertices to values at the addresses, with three entries in each row."""
        vertices = self._numbers[self._delaunay.simplices[addresses[:, 0].astype(int)]]
        weights = np.column_stack([addresses[:, 1:], 1 - addresses[:, 1] - addresses[:, 2]])
        rows = 3 * np.arange(len(addresses) + 1)
        return sparse.csr_array((weights.ravel(), vertices.ravel(), rows), shape=(len(addresses), len(self)))

    def usual_edge(self, addresses: Floats) -> float:
        """The median, over the addresses, of the mean side of their triangles."""
        lengths = np.linalg.norm(sides(self._delaunay.points[self._delaunay.simplices]), axis=2)
        return float(np.median(lengths.mean(axis=1)[addresses[:, 0].astype(int)]))
