"""A mesh of our own: fine where the sets are dense, moderate over the grid, and coarse in a margin about both."""

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, KDTree

from cpuebook.data.cells import Floats
from cpuebook.data.spatial.mesh import Mesh, areas, is_solid

# Of the longest distance across the data. A field's variance is too high near the edge of its mesh.
MARGIN = 0.15
_MOST_SITES = 5_000


def make_mesh(sets: Floats, cells: Floats | None, vertices: int) -> Mesh:
    """The triangles that are largest for their place are split, and the points eased apart, until there are enough."""
    covered = sets if cells is None else np.vstack([sets, cells])
    origin = covered.min(axis=0)
    sets, covered = sets - origin, covered - origin
    hull = covered[ConvexHull(covered).vertices]
    width = float(np.ptp(hull @ _directions(90).T, axis=0).max())
    # An odd number, so that a symmetric survey leaves no ties for rounding to settle.
    boundary = _ring(hull, MARGIN * width, max(15, 2 * int(0.75 * np.sqrt(vertices)) + 1))
    spacing = _Spacing(sets, covered, vertices, width)
    inner = hull.mean(axis=0, keepdims=True)
    while (missing := vertices - len(boundary) - len(inner)) > 0:
        inner, centres, loads = _eased(inner, boundary, spacing, passes=2)
        largest = np.argsort(-loads, kind="stable")[: min(missing, 1 + len(inner) // 4)]
        inner = np.vstack([inner, centres[largest]])
    return Mesh(np.vstack([_eased(inner, boundary, spacing, passes=8)[0], boundary]) + origin)


class _Spacing:
    """The wanted length of an edge at any place, up to a constant."""

    def __init__(self, sets: Floats, covered: Floats, vertices: int, width: float) -> None:
        sites = np.unique(sets, axis=0)
        sites = sites[:: 1 + len(sites) // _MOST_SITES]
        self._sites, self._covered = KDTree(sites), KDTree(np.unique(covered, axis=0))
        self._neighbours = min(len(sites), max(3, 2 * len(sites) // vertices))
        self._usual = max(float(np.median(self._crowding(sites[:: 1 + len(sites) // 500]))), width / vertices)

    def _crowding(self, points: Floats) -> Floats:
        return self._sites.query(points, [self._neighbours])[0][:, 0]

    def __call__(self, points: Floats) -> Floats:
        beyond = self._covered.query(points)[0]
        return self._usual + np.minimum(self._crowding(points), 2 * self._usual) + beyond


def _directions(count: int) -> Floats:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _ring(hull: Floats, margin: float, count: int) -> Floats:
    """Evenly spaced points at the margin's distance outside a convex outline."""
    directions = _directions(720)
    # The small turn keeps a side that runs due north from being a tie between its two ends.
    directions = directions @ np.array([[1, 1e-3], [-1e-3, 1]])
    outline = hull[np.argmax(directions @ hull.T, axis=1)] + margin * directions
    outline = np.vstack([outline, outline[:1]])
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(outline, axis=0).T))]
    stops = along[-1] * (np.arange(count) + 0.382) / count
    return np.column_stack([np.interp(stops, along, coordinate) for coordinate in outline.T])


def _eased(inner: Floats, boundary: Floats, spacing: _Spacing, passes: int) -> tuple[Floats, Floats, Floats]:
    """Move each inner point to the weighted centre of its triangles. Also gives their centres and relative sizes."""
    for remaining in range(passes, -1, -1):
        points = np.vstack([inner, boundary])
        triangles = Delaunay(points).simplices
        triangles = triangles[is_solid(points[triangles])]
        centres = points[triangles].mean(axis=1)
        loads = areas(points[triangles]) / spacing(centres) ** 2
        if remaining:
            total, x, y = (
                np.bincount(triangles.ravel(), np.repeat(loads * value, 3), len(points)) for value in (1, *centres.T)
            )
            inner = np.column_stack([x, y])[: len(inner)] / total[: len(inner), None]
    return inner, centres, loads
