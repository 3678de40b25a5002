"""This method's blocks of result.json, beside those of the likelihood models."""

from typing import Literal, TypedDict, cast

from cpuebook.methods.likelihood.stored import SeriesRow, components
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentName


class FieldBlock(TypedDict):
    """`field` of a component. An SD is None if the model lacks that term."""

    range: float | None
    """In km. None if every SD is zero."""
    sd: float | None
    yearly_sd: float | None
    range_limit: Literal["short", "long"] | None
    """The end of the search that the range ran to. The data then determine neither it nor the SDs apart."""


class MeshBlock(TypedDict):
    vertices: int
    triangles: int
    edge: float
    """The median, over the sets, of the mean side of their triangles, in km."""


class Extrapolation(TypedDict):
    """The cells that lie beyond the data. In a confidential result they are not counted, and shares are rounded."""

    cells: int | None
    area_share: float
    by_factor: dict[str, float]
    """Shares of the area."""
    distance: float | None
    """How far from every set, in km, a cell must be to lie beyond the data."""
    index_share: float
    """The largest in any year."""


class GridBlock(TypedDict):
    cells: int
    area: float
    """Of the cells in the index."""
    cells_left_out: int
    area_left_out: float
    predicted: list[str]
    """The factors of the final models that are evaluated on it."""
    held: list[str]
    """Their terms that are held at the mean over the sets."""
    beyond: Extrapolation


class Centre(TypedDict):
    """In km from the mean of the yearly centres."""

    year: int
    east: float
    north: float
    east_se: float
    north_se: float


class Cells(TypedDict):
    """The centres and the sides of a map's cells."""

    x: list[float]
    y: list[float]
    size: list[float]


class RateMaps(Cells):
    """Before the bias correction. None is withheld."""

    by_year: dict[str, list[float | None]]
    """Empty if `mean` stands for all years."""
    mean: list[float | None] | None


class ResidualMap(Cells):
    scores: list[float]
    """The sum of a cell's quantile residuals over the root of their number."""


class MeshMap(TypedDict):
    vertices: list[list[float]]
    triangles: list[list[int]]
    sets: list[list[float]]
    """Their distinct positions, or an even sample of them."""
    are_all_sets: bool


class Maps(TypedDict):
    in_degrees: bool
    """Whether positions are longitude and latitude, and not x and y in km."""
    mesh: MeshMap | None
    rates: RateMaps | None
    residuals: ResidualMap | None


class SpatialBlock(TypedDict):
    """`spatial`. All but the grid is empty unless a final model has a field."""

    grid: GridBlock | None
    mesh: MeshBlock | None
    correction: dict[str, float]
    """By year, the index over the plain one."""
    without_fields: list[SeriesRow]
    centres: list[Centre]
    maps: Maps | None


def spatial_of(result: Estimates) -> SpatialBlock:
    return cast(dict[str, SpatialBlock], result)["spatial"]


def fields_of(result: Estimates) -> dict[ComponentName, FieldBlock]:
    blocks = cast(dict[ComponentName, dict[str, FieldBlock]], components(result))
    return {name: block["field"] for name, block in blocks.items() if "field" in block}
