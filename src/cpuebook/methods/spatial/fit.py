"""A likelihood analysis with a field or a grid, and what it adds to the result."""

from dataclasses import replace
from functools import cached_property
from math import sqrt
from typing import cast

import numpy as np
from scipy.spatial import KDTree

from cpuebook.data.spatial.prepared import Grid, Space
from cpuebook.methods.likelihood.component import LikelihoodComponent
from cpuebook.methods.likelihood.family_fit import FamilyFit
from cpuebook.methods.likelihood.fit import LikelihoodFit
from cpuebook.methods.likelihood.fitted import NotConverged, Unfit
from cpuebook.methods.likelihood.frame import Frame, Sample
from cpuebook.methods.likelihood.prediction import Domain
from cpuebook.methods.likelihood.r_script import refit_in_r
from cpuebook.methods.likelihood.stored import FamilyBlock, LikelihoodBlocks, SeriesRow
from cpuebook.methods.spatial.component import FieldComponent
from cpuebook.methods.spatial.correction import Correction
from cpuebook.methods.spatial.estimator import SpatialEstimator, has_field
from cpuebook.methods.spatial.maps import Mapper
from cpuebook.methods.spatial.matern import Matern
from cpuebook.methods.spatial.r_script import refit_in_sdmtmb
from cpuebook.methods.spatial.solver.search import FieldFitted
from cpuebook.methods.spatial.stored import Extrapolation, FieldBlock, GridBlock, Maps, MeshBlock, SpatialBlock
from cpuebook.methods.spatial.surface import Surface, east_and_north, survey_surface
from cpuebook.model.index import YearEstimate, index_rows
from cpuebook.model.observations import Floats, Ints, Levels, Mask
from cpuebook.model.privacy import Privacy
from cpuebook.model.r_refit import RRefit
from cpuebook.params.terms import YEAR, factors_of
from cpuebook.result_types.sets import ComponentName

# Each row's number among the prepared sets or the grid's cells. No factor can have this name.
ROW = "(row)"
NEW_LEVEL = "(in no set)"


class SpatialFit(LikelihoodFit):
    def estimator(self) -> SpatialEstimator:
        space, grid = self.prepared.space, self.prepared.grid
        cells = Domain(self._grid_frame(grid), grid.area) if grid else None
        return SpatialEstimator(self.shapes(), self.analysis.model.total, Matern(space.mesh) if space else None, cells)

    def _field_variable(self, points: Floats | None) -> dict[str, Floats]:
        name, space = self.analysis.field, self.prepared.space
        return {name: space.mesh.addresses(points)} if name and space and points is not None else {}

    def _grid_frame(self, grid: Grid) -> Frame:
        factors = {}
        for name, examples in grid.like_sets.items():
            codes, labels = self.sets.factors[name].codes, self.sets.factors[name].labels
            factors[name] = Levels.of(np.append(codes, len(labels))[examples], (*labels, NEW_LEVEL))
        rows = np.arange(len(grid.area), dtype=float)
        return Frame(len(rows), factors, {**grid.covariates, **self._field_variable(grid.points), ROW: rows})

    def sample(self) -> Sample:
        sample, space = super().sample(), self.prepared.space
        added = {
            **self._field_variable(space.points if space else None),
            ROW: np.arange(sample.frame.size, dtype=float),
        }
        return replace(sample, frame=replace(sample.frame, numbers={**sample.frame.numbers, **added}))

    @cached_property
    def components(self) -> dict[ComponentName, LikelihoodComponent]:  # type: ignore[override]
        are_counts = self.chosen.model.are_counts
        return {name: FieldComponent(one, are_counts) for name, one in self.chosen.selections.items()}

    def in_r(self) -> RRefit:
        if self.fields or self.prepared.grid:
            return refit_in_sdmtmb(self.chosen, self.analysis.id)
        return refit_in_r(self.chosen)

    @cached_property
    def fields(self) -> dict[ComponentName, FieldBlock]:
        components = self.chosen.components.items()
        return {name: _field_block(fitted) for name, fitted in components if isinstance(fitted, FieldFitted)}

    def blocks(self, privacy: Privacy) -> LikelihoodBlocks:
        blocks = super().blocks(privacy)
        components = {
            name: {**block, "field": self.fields[name]} if name in self.fields else block
            for name, block in blocks["components"].items()
        }
        return cast(LikelihoodBlocks, {**blocks, "components": components, "spatial": self._spatial(privacy)})

    def _family_block(self, fit: FamilyFit | Unfit, privacy: Privacy) -> FamilyBlock:
        """Fitted rates are corrected as the index is. Otherwise a sound model would seem to fall short of the catch."""
        block = super()._family_block(fit, privacy)
        if isinstance(fit, FamilyFit) and has_field(fit.components):
            fitted = fit.components.get("catch") or fit.components["positive"]
            rates = fitted.family.mean(fitted.eta - fitted.response.offset)
            added = float(np.average(Correction(fitted).at_sets(), weights=rates))
            block["mean_ratio"] = fit.model.mean_ratio * (1 + added)
        return block

    @property
    def _rows(self) -> Ints:
        """Those of the domain."""
        return self.chosen.domain.frame.numbers[ROW].astype(np.int64)

    def _spatial(self, privacy: Privacy) -> SpatialBlock:
        space, grid, chosen = self.prepared.space, self.prepared.grid, self.chosen
        block = SpatialBlock(grid=None, mesh=None, correction={}, without_fields=[], centres=[], maps=None)
        index = {row["year"]: row["index"] for row in privacy.published(self.index) if row["index"]}
        beyond = np.any([np.zeros(len(self._rows), bool), *self._beyond.values()], axis=0)
        if not (space and has_field(chosen.components)):
            surface = survey_surface(chosen.domain, chosen.components, list(index), beyond, None, None)
            return block | {"grid": self._grid_block(grid, beyond, surface, privacy) if grid else None}

        points = grid.points if grid else space.points
        points = None if points is None else points[self._rows]
        mapper = Mapper(space, self.sets.take(chosen.model.rows), privacy)
        lattice = None if points is None else mapper.rate_lattice(points, _spacing(points) if grid else None)
        moves = any(field["yearly_sd"] for field in self.fields.values())
        located = east_and_north(space, points) if moves and points is not None else None
        surface = survey_surface(chosen.domain, chosen.components, list(index), beyond, lattice, located)
        # Without vessels the rule of three cannot be applied, and then no place is shown.
        if not privacy.confidential or "vessel" in self.prepared.sets:
            block["centres"] = surface.centre_rows([year for year in surface.centres if year not in privacy.thin_years])
            block["maps"] = Maps(
                in_degrees=mapper.in_degrees,
                mesh=mapper.mesh(),
                rates=mapper.rates(lattice, surface.rates, moves) if lattice else None,
                residuals=mapper.residuals(chosen.model.residuals()),
            )
        return block | {
            "grid": self._grid_block(grid, beyond, surface, privacy) if grid else None,
            "mesh": self._mesh_block(space),
            "correction": {str(year): index[year] / plain for year, plain in surface.plain_index.items()},
            "without_fields": self._without_fields(privacy),
        }

    def _mesh_block(self, space: Space) -> MeshBlock:
        edge = space.mesh.usual_edge(self.task.sample.frame.numbers[self.analysis.field or ""][self.chosen.model.rows])
        return MeshBlock(vertices=len(space.mesh), triangles=len(space.mesh.triangles), edge=edge)

    def _without_fields(self, privacy: Privacy) -> list[SeriesRow]:
        """The same terms, over the same domain. Empty if that model does not converge."""
        task, components = self.task, {}
        try:
            for name, fitted in self.chosen.components.items():
                terms = [term.name for term in fitted.design.terms if term.kind != "field"]
                components[name] = task.estimator.fit(fitted.response, terms) if name in self.fields else fitted
        except NotConverged:
            return []
        series = task.estimator.index(self.chosen.domain, components, task.modelled())
        estimates = {year: YearEstimate(one.index, one.cv, None, None) for year, one in series.items()}
        rows = privacy.published(index_rows(task.years, estimates, task.options.z))
        return [cast(SeriesRow, {key: dict(row)[key] for key in SeriesRow.__annotations__}) for row in rows]

    @cached_property
    def _factors(self) -> list[str]:
        terms = [term for fitted in self.chosen.components.values() for term in fitted.design.terms]
        return [name for name in factors_of([term.name for term in terms if not term.is_noise]) if name != YEAR]

    @cached_property
    def _reach(self) -> float | None:
        """Half the shortest range. That far from a set, the correlation with it is under a half."""
        ranges = [field["range"] for field in self.fields.values() if field["range"] and not field["range_limit"]]
        return min(ranges) / 2 if ranges else None

    @cached_property
    def _beyond(self) -> dict[str, Mask]:
        """For each factor of the final models, the domain's cells that lie beyond the data."""
        grid, space, name = self.prepared.grid, self.prepared.space, self.analysis.field
        if grid is None:
            return {}
        beyond = {factor: cells[self._rows] for factor, cells in grid.beyond.items() if factor in self._factors}
        if name and space and grid.points is not None and self._reach:
            sites = KDTree(np.unique(space.points[self.chosen.model.rows], axis=0))
            beyond[name] = sites.query(grid.points[self._rows])[0] > self._reach
        return beyond

    def _grid_block(self, grid: Grid, beyond: Mask, surface: Surface, privacy: Privacy) -> GridBlock:
        domain, area = self.chosen.domain, grid.area[self._rows]
        terms = [term for fitted in self.chosen.components.values() for term in fitted.design.terms]

        def published(share: float) -> float:
            """With the grid in hand, an exact share would give the value of the outermost set."""
            return round(share, 2) if privacy.confidential else share

        return GridBlock(
            cells=len(area),
            area=float(area.sum()),
            cells_left_out=len(grid.area) - len(area),
            area_left_out=float(np.delete(grid.area, self._rows).sum()),
            predicted=[name for name in self._factors if name in (*domain.frame.factors, *domain.frame.numbers)],
            held=list(dict.fromkeys(term.name for term in terms if not domain.has(term) and not term.is_noise)),
            beyond=Extrapolation(
                cells=None if privacy.confidential else int(beyond.sum()),
                area_share=published(float(area @ beyond / area.sum())),
                by_factor={name: published(float(area @ cells / area.sum())) for name, cells in self._beyond.items()},
                distance=self._reach if self.analysis.field in self._beyond else None,
                index_share=published(max(surface.share_beyond.values(), default=0.0)),
            ),
        )


def _spacing(points: Floats) -> float:
    """The distance within which nine cells in ten have a neighbour."""
    sites = np.unique(points, axis=0)
    return (
        float(np.quantile(KDTree(sites).query(sites[:: 1 + len(sites) // 1000], [2])[0], 0.9)) if len(sites) > 1 else 1
    )


def _field_block(fitted: FieldFitted) -> FieldBlock:
    sds = {term.varies_by_year: sqrt(fitted.variances[term.name]) for term in fitted.mode.problem.products.fields}
    varies = any(sds.values())
    return FieldBlock(
        range=fitted.range if varies else None,
        sd=sds.get(False),
        yearly_sd=sds.get(True),
        range_limit=fitted.range_limit if varies else None,
    )
