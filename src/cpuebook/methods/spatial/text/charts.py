"""The maps: the mesh over the sets, the residuals, and the predicted catch rates."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from cpuebook.figures.coastline import shores
from cpuebook.figures.names import year_name
from cpuebook.figures.sheet import Sheet, wrapped
from cpuebook.figures.style import GREY, INK, ORANGE, WIDTH
from cpuebook.figures.survey import label_degrees, map_extent
from cpuebook.methods.spatial.stored import Cells, Maps, MeshMap, RateMaps, ResidualMap
from cpuebook.model.observations import Floats
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import cpue_unit

LAND = "#E3DFD5"
LARGE_SCORE, LARGEST_SCORE = 2.0, 4.0
# The colours of the catch rates span no more than this factor.
WIDEST_RATES = 1000
MOST_YEARS = 30
# In inches.
MAP_HEIGHT, PAGE_HEIGHT, MARGIN, BAR_ROOM, PANEL_GAP, PANEL_TITLE = 2.1, 6.4, 0.62, 0.75, 0.07, 0.19


class _View:
    """The frame and the coast that all the panels of one map share."""

    def __init__(self, points: Floats, pad: float, in_degrees: bool, aspect: float, grain: float = 1) -> None:
        self.in_degrees, self._shores = in_degrees, []
        if in_degrees:
            self.extent = map_extent(points[:, 0], points[:, 1], pad, aspect)
            self._shores = [(land, line) for land, line in shores(*self.extent, grain) if len(line) > 2]
        else:
            (x, y), (wide, tall) = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0) + pad
            half = 0.53 * max(tall, wide / aspect)
            self.extent = (x - half * aspect, x + half * aspect, y - half, y + half)

    def draw(self, axes: Axes, ticks: tuple[int, int]) -> None:
        """The shoreline lies over the cells, and the land under them, so that neither hides a bay that was fished."""
        if self._shores:
            lines, colours = [line for _, line in self._shores], [LAND if land else "white" for land, _ in self._shores]
            for layer in (
                PolyCollection(lines, facecolors=colours, linewidths=0, zorder=-2),
                PolyCollection(lines, facecolors="none", edgecolors=GREY, linewidths=0.3, zorder=-0.5),
            ):
                axes.add_collection(layer, autolim=False)
        axes.set_rasterization_zorder(0)
        axes.set(xlim=self.extent[:2], ylim=self.extent[2:])
        axes.spines[:].set_visible(True)
        for axis, count in zip((axes.xaxis, axes.yaxis), ticks, strict=True):
            if count:
                axis.get_major_locator().set_params(nbins=count, min_n_ticks=1)  # type: ignore[call-arg]
            else:
                axis.set_major_locator(NullLocator())
        if self.in_degrees:
            label_degrees(axes)

    def label(self, sheet: Sheet, axes: Axes, with_y: bool = True) -> None:
        across, up = ("Longitude", "Latitude") if self.in_degrees else ("Easting (km)", "Northing (km)")
        axes.set(xlabel=across, ylabel=up if with_y else "")
        axes.yaxis.set_label_coords(-0.48 / sheet.width(axes), 0.5)


def _centres(cells: Cells) -> Floats:
    return np.column_stack([cells["x"], cells["y"]])


def _paint(axes: Axes, cells: Cells, values: Floats, colours: ScalarMappable) -> None:
    centres, size = _centres(cells), np.array(cells["size"])
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * size / 2
    shown = np.isfinite(values)
    faces = colours.to_rgba(values[shown])
    layer = PolyCollection(centres[shown, None] + corners, facecolors=faces, lw=0, antialiased=False, zorder=-1)
    axes.add_collection(layer, autolim=False)


def _colour_bar(sheet: Sheet, beside: Axes, colours: ScalarMappable, label: str, rows: float = 1) -> Axes:
    """It hangs from the top of `beside`, and is `rows` times as tall."""
    width = sheet.width(beside)
    bar = beside.inset_axes((1 + 0.08 / width, 1 - rows, 0.09 / width, rows))
    sheet.figure.colorbar(colours, bar, label=wrapped(label, rows * sheet.height(beside) + 0.3, lines=2))
    return bar


def mesh_and_residuals(result: SetsResult, maps: Maps) -> Figure:
    sheet, mesh, residuals = Sheet(result), maps["mesh"], maps["residuals"]
    panels = sheet.row([1] * (bool(mesh) + bool(residuals)), MAP_HEIGHT, right=BAR_ROOM if mesh else 2.4, gap=0.55)
    if mesh:
        _mesh(sheet, panels[0], mesh, maps["in_degrees"])
    if residuals:
        _residuals(sheet, panels[-1], residuals, maps["in_degrees"], is_first=not mesh)
    return sheet.finish()


def _mesh(sheet: Sheet, axes: Axes, mesh: MeshMap, in_degrees: bool) -> None:
    vertices, triangles = np.array(mesh["vertices"]), np.array(mesh["triangles"])
    view = _View(vertices, 0, in_degrees, sheet.width(axes) / MAP_HEIGHT, grain=2)
    edges = np.unique(np.vstack([triangles[:, pair] for pair in ([0, 1], [0, 2], [1, 2])]), axis=0)
    size = 2.2 if len(mesh["sets"]) < 300 else 1.2
    axes.plot(*np.transpose(mesh["sets"]), "o", color=ORANGE, markersize=size, markeredgewidth=0, zorder=-0.2)
    axes.add_collection(LineCollection(list(vertices[edges]), colors=INK, linewidths=0.25), autolim=False)
    view.draw(axes, (4, 4))
    view.label(sheet, axes)
    sheet.title(axes, "Mesh and sets")


def _residuals(sheet: Sheet, axes: Axes, cells: ResidualMap, in_degrees: bool, is_first: bool) -> None:
    centres, scores = _centres(cells), np.array(cells["scores"])
    view = _View(centres, max(cells["size"]), in_degrees, sheet.width(axes) / MAP_HEIGHT, grain=2)
    colours = ScalarMappable(Normalize(-LARGEST_SCORE, LARGEST_SCORE), "RdBu_r")
    _paint(axes, cells, scores, colours)
    # In grey the two ends of the scale look alike.
    for large, marker in ((scores > LARGE_SCORE, "+"), (scores < -LARGE_SCORE, "_")):
        axes.plot(*centres[large].T, marker, color="white", markersize=3, markeredgewidth=0.6)
    view.draw(axes, (4, 4))
    view.label(sheet, axes, with_y=is_first)
    _colour_bar(sheet, axes, colours, "Residual score")
    sheet.title(axes, "Residuals")


def year_pages(rates: RateMaps) -> list[list[str]]:
    """The years of each figure. A map of the mean has one figure, with none."""
    years = list(rates["by_year"])
    count = max(ceil(len(years) / MOST_YEARS), 1)
    return [years[len(years) * page // count : len(years) * (page + 1) // count] for page in range(count)]


def _rate_colours(rates: RateMaps) -> ScalarMappable:
    """One scale for all years and pages."""
    values = np.array([rates["mean"]] if rates["mean"] else list(rates["by_year"].values()), float)
    low, high = np.nanquantile(values, [0.01, 0.999])
    low = min(max(low, high / WIDEST_RATES), high / 2)
    return ScalarMappable(LogNorm(low, high, clip=True), "viridis_r")


def _layout(count: int, aspect: float) -> tuple[int, float, float]:
    """Columns, and a panel's width and height: the fewest columns that keep the figure small for its years."""
    room, tallest = WIDTH - MARGIN - BAR_ROOM, min(2.5 + 0.22 * count, PAGE_HEIGHT)
    for columns in range(1, count + 1):
        width = (room - PANEL_GAP * (columns - 1)) / columns
        if ceil(count / columns) * (width / aspect + PANEL_TITLE) <= tallest:
            return columns, width, width / aspect
    return count, (tallest - PANEL_TITLE) * aspect, tallest - PANEL_TITLE


def rate_maps(result: SetsResult, rates: RateMaps, in_degrees: bool, years: Sequence[str]) -> Figure:
    panels = {year_name(result, year): rates["by_year"][year] for year in years} or {"All years": rates["mean"] or []}
    centres, sheet, colours = _centres(rates), Sheet(result), _rate_colours(rates)
    wide, tall = np.ptp(centres, axis=0) + rates["size"]
    shrink = np.cos(np.radians(centres[:, 1].mean())) if in_degrees else 1
    aspect = float(np.clip(wide * shrink / tall, 0.6, 2.5))
    columns, width, height = _layout(len(panels), aspect)
    view = _View(centres, max(rates["size"]), in_degrees, aspect, grain=max(5 / width, 2))

    right = WIDTH - MARGIN - columns * width - (columns - 1) * PANEL_GAP
    rows = [
        sheet.row([1] * columns, height, min(columns, len(panels) - start), MARGIN, right, PANEL_GAP)
        for start in range(0, len(panels), columns)
    ]
    for axes, (name, values) in zip((axes for row in rows for axes in row), panels.items(), strict=True):
        _paint(axes, rates, np.array(values, float), colours)
        view.draw(axes, (max(int(width / 0.45), 2), max(int(height / 0.22), 3)) if axes is rows[-1][0] else (0, 0))
        axes.set_title(name, pad=2)
    for upper, lower in pairwise(rows):
        sheet.join(upper[0], lower[0])
        sheet.make_room(lower[0], above=PANEL_TITLE - 0.07)
    view.label(sheet, rows[-1][0])

    span = min(len(rows), ceil(1.7 / height))
    bar = _colour_bar(
        sheet, rows[0][-1], colours, f"CPUE, {cpue_unit(result)}", span + (span - 1) * PANEL_TITLE / height
    )
    decades = np.log10(colours.norm.vmax / colours.norm.vmin)  # type: ignore[operator]
    bar.yaxis.set_major_locator(
        LogLocator(subs=(1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else range(1, 10))
    )
    bar.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    bar.yaxis.set_minor_locator(NullLocator())
    return sheet.finish()
