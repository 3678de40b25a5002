"""The map of a survey's sets, and its sets by year."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cpuebook.figures.coastline import shores
from cpuebook.figures.marks import fit_label, mark_changes, plot_bars, plot_series, year_axis
from cpuebook.figures.names import level_name
from cpuebook.figures.sheet import Sheet, wrapped
from cpuebook.figures.style import BLUE, GREY, INK, ORANGE
from cpuebook.result_types.sets import Outline, Positions, SetsResult
from cpuebook.results.naming import analysis_of
from cpuebook.wording import capitalized

MAP_HEIGHT = 2.6
LOCAL_DEGREES = 4
KM_PER_DEGREE = 111.2


def effort_by_year(result: SetsResult) -> dict[int, float]:
    """The mean per set, unless it never varies. Of a confidential survey, it is that of this analysis's sets."""
    data = result["data"]
    means = {int(year): mean for year, mean in data["survey"]["effort_by_year"].items()}
    means = means or {row["year"]: row["effort"] for row in data["by_year"] if row["effort"]}
    is_one = all(mean == 1 for mean in means.values())
    return {} if is_one or not analysis_of(result).effort.value else means


def sets_by_year_plot(result: SetsResult) -> Figure:
    sheet, sets, effort = Sheet(result), result["data"]["survey"]["sets_by_year"], effort_by_year(result)
    panels = sheet.row([1, 1] if effort else [1], 0.75, gap=0.75)
    plot_bars(panels[0], map(int, sets), sets.values())
    fit_label(panels[0], sheet, "Sets", max(sets.values()))
    sheet.title(panels[0], "Sets")
    if effort:
        plot_series(panels[1], effort, color=BLUE, marker="o")
        panels[1].set_ylim(0, 1.1 * max(effort.values()))
        fit_label(panels[1], sheet, capitalized(analysis_of(result).effort.unit), max(effort.values()))
        sheet.title(panels[1], "Mean effort per set")
    for axes in panels:
        year_axis(sheet, axes, list(sets))
        mark_changes(axes, result)
    return sheet.finish()


def map_plot(
    data: Positions, areas: Sequence[Outline], closures: Sequence[Outline], labels: Mapping[str, Sequence[float]]
) -> Figure:
    """`labels` are names with their longitude and latitude."""
    sheet = Sheet()
    (axes,) = sheet.row([1], MAP_HEIGHT, left=0.7, right=0.85 if data["cell_degrees"] else 0.15)
    _map(sheet, axes, data, areas, closures)
    _label_places(axes, labels)
    scale_bar(axes)
    if np.ptp(axes.get_ylim()) < LOCAL_DEGREES:
        _locator(sheet, axes)
    return sheet.finish()


def _label_places(axes: Axes, labels: Mapping[str, Sequence[float]]) -> None:
    """Beside their sets, and moved down where they would overlap."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    level = 1.02
    for name, (x, y) in sorted(labels.items(), key=lambda item: -item[1][1]):
        x -= 360 * round((x - (west + east) / 2) / 360)
        across, level = (x - west) / (east - west), min((y - south) / (north - south), level - 0.06)
        side = 1 if across < 0.65 else -1
        axes.annotate(
            wrapped(level_name(name), 1.6, lines=1),
            (x, y),
            (across + 0.09 * side, level),
            textcoords="axes fraction",
            ha="left" if side > 0 else "right",
            va="center",
            arrowprops={"arrowstyle": "-", "linewidth": 0.5, "color": INK, "shrinkA": 0, "shrinkB": 0},
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1},
        )


def scale_bar(axes: Axes) -> None:
    across = np.ptp(axes.get_xlim()) * KM_PER_DEGREE * np.cos(np.radians(np.mean(axes.get_ylim())))
    if np.ptp(axes.get_ylim()) > 30:
        # No one scale holds over so many latitudes.
        return
    power = 10 ** np.floor(np.log10(across / 6))
    km = power * max(step for step in (1, 2, 5) if step * power <= across / 6)
    axes.plot([0.97 - km / across, 0.97], [0.04, 0.04], color=INK, linewidth=1.5, transform=axes.transAxes)
    axes.text(0.97 - km / across / 2, 0.06, f"{km:,.0f} km", ha="center", transform=axes.transAxes)


def _locator(sheet: Sheet, axes: Axes) -> None:
    """A corner map that shows where a small survey lies."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    inset = axes.inset_axes((0, 0.66, 0.34 * MAP_HEIGHT * 1.3 / sheet.width(axes), 0.34), xticks=[], yticks=[])
    view = map_extent(np.array([west, east]), np.array([south, north]), 18, 1.3)
    draw_coast(inset, *view, grain=5)
    inset.plot([west, east, east, west, west], [south, south, north, north, south], color=ORANGE, linewidth=0.9)
    inset.set(xlim=view[:2], ylim=view[2:])
    inset.spines[:].set_visible(True)


def draw_coast(axes: Axes, west: float, east: float, south: float, north: float, grain: float = 1) -> None:
    outlines = [(land, outline) for land, outline in shores(west, east, south, north, grain) if len(outline) > 2]
    colours = ["#E3DFD5" if land else "white" for land, _ in outlines]
    coast = PolyCollection(
        [outline for _, outline in outlines], facecolors=colours, edgecolors=GREY, lw=0.3 / grain**0.5
    )
    coast.set_rasterized(len(outlines) > 400)
    axes.add_collection(coast)


def map_extent(x: np.ndarray, y: np.ndarray, pad: float, aspect: float) -> tuple[float, float, float, float]:
    """A view that holds the points and fills a panel of this aspect, true to scale at its middle."""
    middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    shrink = max(np.cos(np.radians(middle_y)), 0.15)
    half = 0.56 * max(np.ptp(y) + pad, (np.ptp(x) + pad) * shrink / aspect, 0.2)
    wide = min(half * aspect / shrink, 185)
    return middle_x - wide, middle_x + wide, max(middle_y - half, -90), min(middle_y + half, 90)


def _degrees(value: float, positive: str, negative: str) -> str:
    return f"{abs(round(value, 4)):g}°{'' if abs(value) in (0, 180) else positive if value > 0 else negative}"


def label_degrees(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(lambda value, _: _degrees((value + 180) % 360 - 180, "E", "W"))
    axes.yaxis.set_major_formatter(lambda value, _: _degrees(value, "N", "S"))


def _map(sheet: Sheet, axes: Axes, data: Positions, areas: Sequence[Outline], closures: Sequence[Outline]) -> None:
    cell = data["cell_degrees"]
    x, y = np.array(data["longitude"]), np.array(data["latitude"])
    west, east, south, north = map_extent(x, y, cell or 0, sheet.width(axes) / MAP_HEIGHT)
    draw_coast(axes, west, east, south, north)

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
    label_degrees(axes)
    axes.yaxis.set_label_coords(-0.55 / sheet.width(axes), 0.5)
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
