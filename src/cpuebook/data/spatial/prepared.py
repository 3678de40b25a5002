"""What the data stage hands on about a field and a grid."""

from dataclasses import dataclass

from cpuebook.data.cells import Codes, Floats, Mask
from cpuebook.data.spatial.mesh import Mesh
from cpuebook.data.spatial.projection import Georeference, Projection


@dataclass(frozen=True)
class Space:
    points: Floats
    """Each set's position in km."""
    mesh: Mesh
    globe: Projection | Georeference | None
    """The way back to longitude and latitude, if the sets have them."""


@dataclass(frozen=True)
class Grid:
    area: Floats
    like_sets: dict[str, Codes]
    """For each factor with levels, a set that has each cell's level, or -1 if none does."""
    covariates: dict[str, Floats]
    beyond: dict[str, Mask]
    """For each of those factors, the cells outside the sets' levels or range."""
    points: Floats | None
    """In km, if the field is evaluated on the grid."""
