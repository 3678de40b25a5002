"""The map of a survey's sets, and its sets by year."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cpuebook.figures.coastline import shores
from cpuebook.figures.marks import plot_bars, year_axis
from cpuebook.figures.sheet import Sheet
from cpuebook.figures.style import BLUE, GREY, INK, ORANGE
from cpuebook.result_types.sets import Outline, Positions, SurveySets

MAP_HEIGHT = 2.9


def sets_by_year_plot(survey: SurveySets) -> Figure:
    sheet = Sheet()
    (axes,) = sheet.row([1], 0.7)
    plot_bars(axes, map(int, survey["sets_by_year"]), survey["sets_by_year"].values())
    axes.set_ylabel("Sets")
    year_axis(sheet, axes, list(survey["sets_by_year"]))
    return sheet.finish()


def map_plot(data: Positions, areas: Sequence[Outline], closures: Sequence[Outline]) -> Figure:
    sheet = Sheet()
    (axes,) = sheet.row([1], MAP_HEIGHT, right=0.85 if data["cell_degrees"] else 0.15)
    _map(sheet, axes, data, areas, closures)
    return sheet.finish()


def _extent(x: np.ndarray, y: np.ndarray, pad: float, aspect: float) -> tuple[float, float, float, float]:
    """A view that holds the points and fills a panel of this aspect, true to scale at its middle."""
    middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    shrink = max(np.cos(np.radians(middle_y)), 0.15)
    half = 0.56 * max(np.ptp(y) + pad, (np.ptp(x) + pad) * shrink / aspect, 0.2)
    wide = min(half * aspect / shrink, 185)
    return middle_x - wide, middle_x + wide, max(middle_y - half, -90), min(middle_y + half, 90)


def _degrees(value: float, positive: str, negative: str) -> str:
    return f"{abs(round(value, 4)):g}°{'' if abs(value) in (0, 180) else positive if value > 0 else negative}"


def _map(sheet: Sheet, axes: Axes, data: Positions, areas: Sequence[Outline], closures: Sequence[Outline]) -> None:
    cell = data["cell_degrees"]
    x, y = np.array(data["longitude"]), np.array(data["latitude"])
    west, east, south, north = _extent(x, y, cell or 0, sheet.width(axes) / MAP_HEIGHT)
    outlines = [(land, outline) for land, outline in shores(west, east, south, north) if len(outline) > 2]
    colours = ["#E3DFD5" if land else "white" for land, _ in outlines]
    coast = PolyCollection([outline for _, outline in outlines], facecolors=colours, edgecolors=GREY, lw=0.3)
    coast.set_rasterized(len(outlines) > 400)
    axes.add_collection(coast)

    legend: dict[str, Artist] = {}
    if cell:
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * cell / 2
        grid = PolyCollection(np.column_stack([x, y])[:, None] + corners, cmap="viridis_r", alpha=0.85, lw=0)
        grid.set(array=np.array(data["sets"]), clim=(0, None), rasterized=len(x) > 400)
        axes.add_collection(grid)
        sheet.figure.colorbar(grid, axes.inset_axes((1.03, 0, 0.025, 1)), label=f"Sets per {cell:g}° cell")
    else:
        size = 3.5 if len(x) < 300 else 2
        (legend["Sets"],) = axes.plot(x, y, "o", color=BLUE, ms=size, mew=0, alpha=0.7, rasterized=len(x) > 400)
    for area in areas:
        legend["Areas"] = _outline(axes, area, (west + east) / 2, edgecolor=INK, linewidth=0.6)
        middle = legend["Areas"].get_path().get_extents().get_points().mean(axis=0)  # type: ignore[attr-defined]
        axes.annotate(area["name"], middle, ha="center", va="center", fontweight="bold")
    for closure in closures:
        legend["Closure"] = _outline(axes, closure, (west + east) / 2, edgecolor=ORANGE, linestyle="--", lw=1.7)

    axes.set(xlim=(west, east), ylim=(south, north), xlabel="Longitude", ylabel="Latitude")
    axes.locator_params(nbins=6)
    axes.xaxis.set_major_formatter(lambda value, _: _degrees((value + 180) % 360 - 180, "E", "W"))
    axes.yaxis.set_major_formatter(lambda value, _: _degrees(value, "N", "S"))
    axes.yaxis.set_label_coords(-0.49 / sheet.width(axes), 0.5)
    axes.spines[:].set_visible(True)
    if legend.keys() - {"Sets"}:
        sheet.legend_above(axes, list(legend.values()), list(legend))


def _outline(axes: Axes, area: Outline, middle: float, **style: object) -> PathPatch:
    paths = []
    for ring in (np.array(ring, dtype=float) for polygon in area["polygons"] for ring in polygon):
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
        ring[:, 0] -= 360 * np.round((ring[:, 0].mean() - middle) / 360)
        paths.append(Path(np.vstack([ring, ring[:1]]), closed=True))
    patch = PathPatch(Path.make_compound_path(*paths), fill=False, zorder=3, **style)
    axes.add_patch(patch)
    return patch
