"""The field and the grid of an analysis, read together because the mesh must cover both sets and cells."""

import numpy as np
import pandas as pd

from cpuebook.data.cells import Mask
from cpuebook.data.spatial.grid import GridReader
from cpuebook.data.spatial.positions import Plane
from cpuebook.data.spatial.prepared import Grid, Space
from cpuebook.data.store import DataStore
from cpuebook.data.survey import SurveyTable
from cpuebook.params.analysis import Analysis


def read_space_and_grid(
    analysis: Analysis, store: DataStore, survey: SurveyTable, kept: Mask, factors: dict[str, pd.Categorical]
) -> tuple[Space | None, Grid | None]:
    plane = Plane(analysis, survey, kept) if analysis.field else None
    grid, cells = GridReader(analysis, store, survey, kept).read(factors, plane) if analysis.grid else (None, None)
    if plane is None:
        return None, grid
    mesh = plane.mesh(store, len(np.unique(survey.numbers("year")[kept])), cells)
    return Space(plane.sets.points, mesh, plane.globe), grid
