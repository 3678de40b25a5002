"""Where the sets were, in the form that the map draws."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cpuebook.model.observations import Floats, Mask
from cpuebook.model.privacy import FEWEST_VESSELS, count_vessels
from cpuebook.result_types.sets import Places, Positions

MOST_POINTS = 8_000
MOST_PLACES = 12
# Levels are places if no more than this share of the squared spread lies within them. Two halves leave 0.25.
MOST_SCATTER = 0.3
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


def places(sets: pd.DataFrame, factors: Mapping[str, pd.Categorical], preferred: str) -> Places | None:
    """The `preferred` factor if its levels are few enough, and else the one whose levels lie most apart."""
    few = {name: levels for name, levels in factors.items() if len(levels.categories) <= MOST_PLACES}
    if "latitude" not in sets or not few:
        return None
    scatter = {name: 0 if name == preferred else _scatter(sets, levels) for name, levels in few.items()}
    name = min(scatter, key=scatter.__getitem__)
    return Places(factor=name, centres=centres(sets, few[name])) if scatter[name] <= MOST_SCATTER else None


def _scatter(sets: pd.DataFrame, levels: pd.Categorical) -> float:
    located = sets[["longitude", "latitude"]].assign(level=levels).dropna()
    if located.empty:
        return 1
    points = located[["latitude"]].assign(longitude=unwrapped(located["longitude"].to_numpy()))
    within = (points - points.groupby(located["level"], observed=True).transform("median")).abs().mean().sum()
    overall = (points - points.median()).abs().mean().sum()
    return (within / overall) ** 2 if overall else 1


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
