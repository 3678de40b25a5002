"""The mesh, predicted catch rates and residuals, in the form that their maps draw.

Confidential sets have no map of the mesh, whose vertices follow the sets, and their other maps have coarser cells
that must each pass the rule of three vessels.
"""

from collections.abc import Mapping

import numpy as np

from cpuebook.data.spatial.prepared import Space
from cpuebook.methods.spatial.stored import MeshMap, RateMaps, ResidualMap
from cpuebook.model.influence import blanked
from cpuebook.model.observations import Floats, Ints, Mask, Observations
from cpuebook.model.privacy import Privacy
from cpuebook.params.terms import YEAR

GRID_CELLS_ACROSS, SET_CELLS_ACROSS, CONFIDENTIAL_CELLS_ACROSS = 45, 25, 12
MOST_POINTS = 3_000
# With less than this share of the sets in cells that pass the rule year by year, one map stands for all years.
LEAST_SHOWN = 0.5
_ROUND_SIZES = np.outer(10.0 ** np.arange(-5, 5), [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5]).ravel()


class Lattice:
    """Cells of a round size, counted from zero, so that their edges tell nothing of the points."""

    def __init__(self, points: Floats, in_degrees: bool, across: int) -> None:
        shrink = np.array([max(np.cos(np.radians(np.median(points[:, 1]))), 0.15) if in_degrees else 1, 1])
        extent = np.ptp(np.quantile(points, [0.005, 0.995], axis=0), axis=0) * shrink
        self.size = _ROUND_SIZES[np.searchsorted(_ROUND_SIZES, extent.max() / across / shrink)]
        self._keys, self.cell = np.unique(self._keys_of(points), return_inverse=True)
        self.centres = (np.column_stack([self._keys.real, self._keys.imag]) + 0.5) * self.size

    def __len__(self) -> int:
        return len(self._keys)

    def _keys_of(self, points: Floats) -> np.ndarray:
        # Positions recorded on a cell's edge must not be settled by rounding.
        column, row = np.floor(points / self.size + 1e-7).T
        return column + 1j * row

    def cell_of(self, points: Floats) -> Ints:
        """One past the last for a point in none."""
        keys = self._keys_of(points)
        found = np.minimum(np.searchsorted(self._keys, keys), len(self) - 1)
        return np.where(self._keys[found] == keys, found, len(self))


class Mapper:
    def __init__(self, space: Space, sets: Observations, privacy: Privacy) -> None:
        """`sets` are the modelled ones."""
        self._space, self._sets, self._privacy = space, sets, privacy
        self.in_degrees = space.globe is not None
        self._positions = self._placed(space.points[sets.origin])

    def _placed(self, points: Floats) -> Floats:
        return self._space.globe.to_degrees(points) if self._space.globe else points

    def _lattice(self, positions: Floats, across: float) -> Lattice:
        most = CONFIDENTIAL_CELLS_ACROSS if self._privacy.confidential else across
        return Lattice(positions, self.in_degrees, int(min(across, most)))

    def mesh(self) -> MeshMap | None:
        if self._privacy.confidential:
            return None
        mesh, sites = self._space.mesh, np.sort(np.unique(self._space.points[self._sets.origin], True, axis=0)[1])
        return MeshMap(
            vertices=self._placed(mesh.vertices).tolist(),
            triangles=sorted(np.sort(mesh.triangles).tolist()),
            sets=self._positions[sites[:: 1 + (len(sites) - 1) // MOST_POINTS]].tolist(),
            are_all_sets=len(sites) <= MOST_POINTS,
        )

    def residuals(self, residuals: Floats) -> ResidualMap | None:
        lattice = self._lattice(self._positions, SET_CELLS_ACROSS)
        shown = self._privacy.shown(self._sets, lattice.cell, len(lattice))
        scores = np.bincount(lattice.cell, residuals) / np.sqrt(np.bincount(lattice.cell))
        x, y = lattice.centres[shown].T.tolist()
        return ResidualMap(x=x, y=y, size=lattice.size.tolist(), scores=scores[shown].tolist()) if x else None

    def rate_lattice(self, points: Floats, spacing: float | None) -> Lattice:
        """`spacing` is that of a grid, in km. Cells any smaller would leave gaps."""
        across = SET_CELLS_ACROSS if spacing is None else np.ptp(points, axis=0).max() / (1.5 * spacing)
        return self._lattice(self._placed(points), np.clip(across, 1, GRID_CELLS_ACROSS))

    def rates(self, lattice: Lattice, rates: Mapping[int, Floats], vary_by_year: bool) -> RateMaps | None:
        """`rates` are those of the lattice's cells, in each year that is published."""
        yearly = self._shown_by_year(lattice) if vary_by_year else {}
        yearly = {year: shown for year, shown in yearly.items() if year in rates and shown.any()}
        ever = np.any(list(yearly.values()), axis=0) if yearly else self._shown(lattice)
        if not (ever.any() and rates):
            return None
        x, y = lattice.centres[ever].T.tolist()
        by_year = {str(year): blanked(rates[year][ever], shown[ever]) for year, shown in yearly.items()}
        mean = None if yearly else np.mean(list(rates.values()), axis=0)[ever].tolist()
        return RateMaps(x=x, y=y, size=lattice.size.tolist(), by_year=by_year, mean=mean)

    def _shown(self, lattice: Lattice) -> Mask:
        if not self._privacy.confidential:
            return np.ones(len(lattice), bool)
        return self._privacy.shown(self._sets, lattice.cell_of(self._positions), len(lattice) + 1)[:-1]

    def _shown_by_year(self, lattice: Lattice) -> dict[int, Mask]:
        """Empty if too little would be left."""
        years, year, count = self._sets.years, self._sets.factors[YEAR].codes, len(lattice) + 1
        if not self._privacy.confidential:
            return dict.fromkeys(years, self._shown(lattice))
        groups = year * count + lattice.cell_of(self._positions)
        shown = self._privacy.shown(self._sets, groups, len(years) * count, totals=year)
        return (
            dict(zip(years, shown.reshape(-1, count)[:, :-1], strict=True))
            if shown[groups].mean() >= LEAST_SHOWN
            else {}
        )
