"""Areas from polygons or GeoJSON, and the positions that lie in them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cpuebook import limits
from cpuebook.data.cells import Floats, Mask
from cpuebook.data.prepared import Area, Ring
from cpuebook.errors import InputError
from cpuebook.params.yaml_file import decode_text


def is_possible(longitude: Any, latitude: Any) -> Any:
    """Longitudes may run from 0 to 360, as in the Pacific they often do."""
    return (np.abs(latitude) <= 90) & (longitude >= -360) & (longitude <= 360)


def checked_ring(points: Any, place: str) -> Ring:
    ring = [(float(point[0]), float(point[1])) for point in points]
    if len(set(ring)) < 3:
        raise InputError(f"{place}: a polygon has fewer than three corners. Add the others.")
    for point in (point for point in ring if not is_possible(*point)):
        raise InputError(f"{place}: {list(point)} is no position. Give [longitude, latitude] in decimal degrees.")
    return ring


def read_areas(path: Path, name: str) -> list[Area]:
    if path.stat().st_size > limits.GEOJSON_BYTES:
        raise InputError(f"{name}: the file is larger than the limit of {limits.GEOJSON_BYTES:,} bytes. Simplify it.")
    try:
        content = json.loads(decode_text(path.read_bytes()))
        areas = []
        for feature in content.get("features", [content]):
            properties = {key.lower(): value for key, value in (feature.get("properties") or {}).items()}
            polygons = [
                [checked_ring(ring, name) for ring in rings] for rings in _polygons(feature.get("geometry", feature))
            ]
            if polygons := [rings for rings in polygons if rings]:
                areas.append(Area(str(properties.get("name", feature.get("id", ""))), polygons))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{name}: this is not valid GeoJSON ({error}). Export the polygons again as GeoJSON."
        ) from None
    if not areas:
        raise InputError(f"{name}: the file has no polygon. Export the areas as polygons, not as lines or points.")
    return areas


def _polygons(geometry: Any) -> Iterator[Any]:
    kind = geometry and geometry["type"]
    if kind == "Polygon":
        yield geometry["coordinates"]
    elif kind == "MultiPolygon":
        yield from geometry["coordinates"]
    elif kind == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _polygons(member)


def contains(area: Area, longitude: Floats, latitude: Floats) -> Mask:
    """A position on the boundary is inside."""
    inside = np.zeros(len(longitude), bool)
    for outline, *holes in area.polygons:
        within = np.logical_or(*_locate(outline, longitude, latitude))
        for hole in holes:
            enclosed, on_edge = _locate(hole, longitude, latitude)
            within &= on_edge | ~enclosed
        inside |= within
    return inside


def _locate(ring: Ring, longitude: Floats, latitude: Floats) -> tuple[Mask, Mask]:
    """Which points the ring encloses, by the even-odd rule, and which lie on its edge."""
    corners = np.array(ring)
    # An edge takes the short way across the date line, unless it circles the globe.
    steps = np.diff(corners[:, 0])
    corners[1:, 0] -= 360 * np.cumsum(np.where(np.abs(steps) < 360, np.round(steps / 360), 0))
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    shifted = longitude - 360 * np.round((longitude - (west + east) / 2) / 360)
    slack = 1e-9
    near = np.flatnonzero(
        (np.abs(shifted - (west + east) / 2) <= (east - west) / 2 + slack) & (latitude >= south) & (latitude <= north)
    )
    near = near[np.argsort(latitude[near])]
    x, y = shifted[near], latitude[near]
    enclosed, on_edge = np.zeros((2, len(longitude)), bool)
    for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        band = slice(np.searchsorted(y, min(y1, y2)), np.searchsorted(y, max(y1, y2), "right"))
        side = (x2 - x1) * (y[band] - y1) - (y2 - y1) * (x[band] - x1)
        enclosed[near[band]] ^= ((y1 > y[band]) != (y2 > y[band])) & (side * (y2 - y1) > 0)
        beside = np.abs(x[band] - (x1 + x2) / 2) <= abs(x2 - x1) / 2 + slack
        on_edge[near[band]] |= beside & (np.abs(side) <= slack * np.hypot(x2 - x1, y2 - y1))
    return enclosed, on_edge
