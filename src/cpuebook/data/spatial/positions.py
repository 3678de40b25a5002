"""Where the sets are on a plane in km, and the mesh that a field has over them."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.spatial import QhullError

from cpuebook import limits
from cpuebook.data.cells import Floats, Mask
from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.geography import is_possible
from cpuebook.data.spatial.mesh import Mesh
from cpuebook.data.spatial.meshing import make_mesh
from cpuebook.data.spatial.projection import Georeference, Projection
from cpuebook.data.store import DataStore
from cpuebook.data.survey import SurveyTable
from cpuebook.data.table import Table
from cpuebook.errors import InputError
from cpuebook.params.analysis import Analysis
from cpuebook.params.sources import Source
from cpuebook.wording import counted

# Width over length, below which positions count as a line.
_THINNEST = 1e-3
_WIDEST_KM = 25_000
_FAIRLY_PROJECTED_KM = 5_000


@dataclass(frozen=True)
class Rows:
    """Positions, with the rows of the table that they came from."""

    points: Floats
    table: Table
    rows: Mask

    def text(self, chosen: Mask) -> str:
        rows = np.zeros(len(self.rows), bool)
        rows[self.rows] = chosen
        return f"{self.table.place}, {self.table.rows_text(rows)}"


def extent_text(points: Floats) -> str:
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return f"x from {west:,.6g} to {east:,.6g} and y from {south:,.6g} to {north:,.6g}"


def _is_flat(points: Floats) -> bool:
    narrow, wide = np.linalg.eigvalsh(np.cov(points.T, bias=True))
    return bool(narrow <= _THINNEST**2 * wide)


class Plane:
    """The positions of an analysis's sets, and the way from those of other tables to the same plane."""

    def __init__(self, analysis: Analysis, survey: SurveyTable, kept: Mask) -> None:
        assert analysis.field
        self._analysis, self.name, self._factor = analysis, analysis.field, analysis.factors[analysis.field]
        self._user = f'{analysis.where(f"factors.{self.name}")}: the field "{self.name}"'
        self.given = survey.positions()[kept]
        """As the data have them: x and y, or longitude and latitude."""
        self.projection = Projection.about(*self.given.T) if self._factor.x is None else None
        self.sets = Rows(self.to_km(self.given), survey.table, kept)
        self._require_an_area()
        self.globe = self.projection or self._georeference(survey, kept)
        self._notice_far_sets()

    @property
    def expressions(self) -> tuple[str, str]:
        factor, sets = self._factor, self._analysis.sets
        return factor.x or sets.longitude or "", factor.y or sets.latitude or ""

    def to_km(self, given: Floats) -> Floats:
        return self.projection.to_km(*given.T) if self.projection else given

    def read(self, x: Expression, y: Expression, remedy: str) -> Floats:
        """Another table's positions, as given. `remedy` is for projected ones where degrees are due."""
        given = np.column_stack([x.numbers(), y.numbers()])
        for expression, numbers in zip((x, y), given.T, strict=True):
            if (missing := ~np.isfinite(numbers)).any():
                table = expression.table
                raise InputError(
                    f'{table.place}, {table.rows_text(missing)}: "{expression.text}" has no value. Fill it in, or '
                    "remove the row."
                )
        if self.projection and (wrong := ~is_possible(*given.T)).any():
            first = given[wrong][0]
            raise InputError(
                f"{x.table.place}, {x.table.rows_text(wrong)}: {first[0]:.10g}, {first[1]:.10g} is not a longitude "
                f'and a latitude, from which the field "{self.name}" takes the positions of the sets. {remedy}'
            )
        return given

    def _require_an_area(self) -> None:
        points = self.sets.points
        if np.ptp(points, axis=0).max() < 1e-6:
            raise InputError(
                f"{self._user} needs sets that are spread over an area, and all those of {self.sets.table.place} are "
                f"at {self.given[0, 0]:.10g}, {self.given[0, 1]:.10g}. Check the positions, or remove the field."
            )
        if _is_flat(points) or _is_flat(self.given):
            raise InputError(
                f"{self._user} needs sets that are spread over an area, and those of {self.sets.table.place} lie on a "
                f"line, with {extent_text(self.given)}. Check that the two coordinates are different columns, or "
                "replace the field with the distance along the line, as: smooth."
            )

    def _georeference(self, survey: SurveyTable, kept: Mask) -> Georeference | None:
        """Also checks that x and y are in km, as far as that can be told."""
        points, degrees = self.given, np.column_stack([survey.numbers("longitude"), survey.numbers("latitude")])[kept]
        known = np.isfinite(degrees).all(axis=1)
        found = Georeference.learn(points[known], *degrees[known].T) if known.any() else None
        scale = found.km_per_unit if found else 1.0
        in_km = f"{self._user} takes x and y in km, and the sets have {extent_text(points)}"
        if scale < 0.2 or np.ptp(np.quantile(points, [0.05, 0.95], axis=0), axis=0).max() > _WIDEST_KM:
            x, y = self.expressions
            raise InputError(f'{in_km}, which seem to be metres. If so, write x: "{x} / 1000" and y: "{y} / 1000".')
        if scale > 5 or (not found and re.match(r"\w*lat", self.expressions[1], re.I) and is_possible(*points.T).all()):
            raise InputError(
                f"{in_km}, which seem to be degrees. Give them as latitude and longitude under sets, and remove x "
                "and y."
            )
        if not 0.9 < scale < 1.1:
            summary = f"One unit of the field's coordinates is about {scale:.2g} km, and was taken to be 1 km."
            survey.table.notice(summary, "Convert x and y to km, or distances will be misreported.")
        if known.any() and not found:
            summary = (
                "The field's coordinates could not be matched to latitude and longitude, so its maps have no coast."
            )
            survey.table.notice(summary, "Check that x and y give the same places as latitude and longitude.")
        return found

    def _notice_far_sets(self) -> None:
        sets = self.sets
        distance = np.hypot(*(sets.points - np.median(sets.points, axis=0)).T)
        if (far := distance > 8 * max(np.quantile(distance, 0.95), 1)).any():
            sets.table.notice(
                f"The field has to cover {counted(int(far.sum()), 'set')} far from all the others.",
                f"Check the position in {sets.text(far)}.",
            )
        elif self.projection and np.hypot(*sets.points.T).max() > _FAIRLY_PROJECTED_KM:
            sets.table.notice(
                f"Some sets are over {_FAIRLY_PROJECTED_KM:,} km from the centre of the field's projection, which "
                "stretches distances there by a tenth or more.",
                "Give the field x and y in a projection that suits the area.",
            )

    def mesh(self, store: DataStore, years: int, cells: Rows | None) -> Mesh:
        factor, where = self._factor, self._analysis.where
        if factor.mesh is None:
            _require_size(factor.vertices, years, where(f"factors.{self.name}.vertices"), "Set vertices to")
            return make_mesh(self.sets.points, cells.points if cells else None, factor.vertices)
        place = where(f"factors.{self.name}.mesh")
        table = store.table(Source(file=factor.mesh), place, ["x", "y"])
        _require_size(len(table), years, place, "Use a mesh with")
        x, y = (Expression(name, f"{place}: mesh", table) for name in "xy")
        given = self.read(x, y, "Give the mesh in degrees, or give the field x and y in the mesh's projection.")
        mesh = _triangulated(self.to_km(given))
        if mesh is None:
            raise InputError(
                f"{place}: the vertices in {table.place} form no triangle. Give vertices that surround the sets, or "
                "remove mesh to have one made."
            )
        for rows, noun in ((self.sets, "set"), (cells, "grid cell")):
            if rows and (outside := ~mesh.covers(rows.points)).any():
                raise InputError(
                    f"{place}: the mesh in {table.place} leaves out {counted(int(outside.sum()), noun)} of "
                    f"{len(outside):,} ({rows.text(outside)}). It has {extent_text(given)}, and the sets have "
                    f"{extent_text(self.given)}. Check the positions and their units, widen the mesh, or remove mesh "
                    "to have one made."
                )
        return mesh


def _triangulated(points: Floats) -> Mesh | None:
    try:
        mesh = Mesh(points) if len(points) > 2 else None
    except QhullError:
        return None
    return mesh or None


def _require_size(vertices: int, years: int, place: str, remedy: str) -> None:
    most = limits.most_vertices(years)
    if vertices > most:
        raise InputError(
            f"{place}: the mesh has {vertices:,} vertices, for {counted(years, 'year')}. The limits are "
            f"{limits.MESH_VERTICES:,} vertices, and {limits.VERTEX_YEARS:,} for vertices times years. {remedy} "
            f"{most:,} or fewer."
        )
