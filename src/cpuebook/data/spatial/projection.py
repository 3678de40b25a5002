"""Between degrees and km on a plane."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cpuebook.data.cells import Floats

EARTH_RADIUS_KM = 6371.0088


def _on_sphere(longitude: Floats, latitude: Floats) -> Floats:
    east, north = np.radians(longitude), np.radians(latitude)
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def _in_degrees(points: Floats) -> tuple[Floats, Floats]:
    x, y, z = points.T
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


@dataclass(frozen=True)
class Projection:
    """Azimuthal equidistant about a centre, so the date line and the poles are no special case."""

    longitude: float
    latitude: float

    @classmethod
    def about(cls, longitude: Floats, latitude: Floats) -> Self:
        east, north = _in_degrees(_on_sphere(longitude, latitude).mean(axis=0, keepdims=True))
        return cls(float(east[0]), float(north[0]))

    def _axes(self) -> Floats:
        """East, north and up at the centre."""
        return _on_sphere(self.longitude + np.array([90.0, 0, 0]), np.array([0, self.latitude + 90, self.latitude]))

    def to_km(self, longitude: Floats, latitude: Floats) -> Floats:
        east, north, up = self._axes() @ _on_sphere(longitude, latitude).T
        angle = np.arctan2(np.hypot(east, north), up)
        return np.column_stack([east, north]) * (EARTH_RADIUS_KM / np.sinc(angle / np.pi))[:, None]

    def to_degrees(self, points: Floats) -> Floats:
        """Longitude and latitude. Longitudes are within 180° of the centre's, and so may pass ±180."""
        angle = np.hypot(*points.T) / EARTH_RADIUS_KM
        flat = points * (np.sinc(angle / np.pi) / EARTH_RADIUS_KM)[:, None]
        longitude, latitude = _in_degrees(np.column_stack([flat, np.cos(angle)]) @ self._axes())
        return np.column_stack([longitude - 360 * np.round((longitude - self.longitude) / 360), latitude])


@dataclass(frozen=True)
class Georeference:
    """Where the user's own projected coordinates lie on the globe, learnt from sets that have both."""

    projection: Projection
    origin: complex
    coefficients: np.ndarray

    @classmethod
    def learn(cls, points: Floats, longitude: Floats, latitude: Floats) -> Self | None:
        """None if the two kinds of position do not describe the same places."""
        projection, plane = Projection.about(longitude, latitude), _complex(points)
        target, origin = _complex(projection.to_km(longitude, latitude)), complex(plane.mean())
        basis, trusted = _basis(plane - origin), np.ones(len(plane), bool)
        if len(np.unique(plane)) <= basis.shape[1]:
            return None
        for _ in range(3):  # So that a few mistyped positions do not move the map.
            coefficients = np.linalg.lstsq(basis[trusted], target[trusted], rcond=None)[0]
            misses = np.abs(basis @ coefficients - target)
            trusted = misses <= 5 * np.median(misses)
        if np.median(misses) > 0.05 * np.median(np.abs(target)):
            return None
        return cls(projection, origin, coefficients)

    @property
    def km_per_unit(self) -> float:
        return float(np.abs(self.coefficients[1:3]).max())

    def to_degrees(self, points: Floats) -> Floats:
        projected = _basis(_complex(points) - self.origin) @ self.coefficients
        return self.projection.to_degrees(np.column_stack([projected.real, projected.imag]))


def _complex(points: Floats) -> np.ndarray:
    return points[:, 0] + 1j * points[:, 1]


def _basis(plane: np.ndarray) -> np.ndarray:
    """Any linear map, and the first bend of one that keeps angles, as map projections nearly do."""
    return np.column_stack([np.ones(len(plane)), plane, plane.conj(), plane**2])
