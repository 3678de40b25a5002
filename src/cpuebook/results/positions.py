"""Where the sets were, in the form that the map draws."""

import numpy as np
import pandas as pd

from cpuebook.model.observations import Floats, Mask
from cpuebook.model.privacy import FEWEST_VESSELS, count_vessels
from cpuebook.result_types.sets import Positions

MOST_POINTS = 8_000
GRID_DEGREES = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0)


def unwrapped(longitude: Floats) -> Floats:
    """Longitudes within 180° of their circular mean, so that a survey across the date line is whole."""
    centre = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).mean()))
    return longitude - 360 * np.round((longitude - centre) / 360)


def _near_the_rest(longitude: Floats, latitude: Floats) -> Mask:
    """False for the odd position that lies far outside the survey, which is most likely mistyped."""
    points = np.column_stack([longitude, latitude])
    ordered, trimmed = np.sort(points, axis=0), max(len(points) // 50, int(len(points) >= 10))
    low, high = ordered[trimmed], ordered[-1 - trimmed]
    margin = max(0.75 * (high - low).max(), 0.5)
    return np.all((points >= low - margin) & (points <= high + margin), axis=1)


def centres(sets: pd.DataFrame, levels: pd.Categorical) -> dict[str, list[float]]:
    """The median longitude and latitude of each level."""
    if "latitude" not in sets:
        return {}
    located = sets[["longitude", "latitude"]].assign(level=levels).dropna()
    if located.empty:
        return {}
    located = located.assign(longitude=unwrapped(located["longitude"].to_numpy()))
    medians = located.groupby("level", observed=True).median().round(3)
    return {level: [longitude, latitude] for level, longitude, latitude in medians.itertuples()}


def map_data(sets: pd.DataFrame, confidential: bool) -> Positions | None:
    """Points, or the centres of grid cells if the sets are confidential or too many to draw."""
    if "latitude" not in sets or (confidential and "vessel" not in sets):
        return None
    located = sets.dropna(subset=["longitude", "latitude"])
    if located.empty:
        return None
    located = located.assign(longitude=unwrapped(located["longitude"].to_numpy()))
    near = located[_near_the_rest(located["longitude"].to_numpy(), located["latitude"].to_numpy())]
    keys = near[["longitude", "latitude"]].round(3)
    cell = None
    if confidential or len(keys.drop_duplicates()) > MOST_POINTS:
        smallest = (keys.max() - keys.min()).max() / (20 if confidential else 50)
        cell = next((size for size in GRID_DEGREES if size >= smallest), GRID_DEGREES[-1])
        keys = (np.floor(near[["longitude", "latitude"]] / cell) + 0.5) * cell
    groups = near.groupby([keys["longitude"], keys["latitude"]])
    counts = groups.size()
    if confidential:
        vessels = near["vessel"].cat.codes.to_numpy(np.int64)
        counts = counts[count_vessels(vessels, groups.ngroup().to_numpy(), len(counts)) >= FEWEST_VESSELS]
    if counts.empty:
        return None
    return {
        "cell_degrees": cell,
        "without_position": len(sets) - len(located),
        "far_away": len(located) - len(near),
        "withheld": len(near) - int(counts.sum()),
        "longitude": counts.index.get_level_values(0).tolist(),
        "latitude": counts.index.get_level_values(1).tolist(),
        "sets": counts.tolist(),
    }
