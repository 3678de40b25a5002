"""What the stored maps and series show, for the prose and the alt text alike."""

from dataclasses import dataclass
from math import atan2, hypot, pi

import numpy as np
from scipy import special

from cpuebook.methods.spatial.stored import Cells, Centre, RateMaps, ResidualMap, spatial_of
from cpuebook.methods.spatial.text.charts import LARGE_SCORE
from cpuebook.result_types.sets import SetsResult

_COMPASS = ("east", "northeast", "north", "northwest", "west", "southwest", "south", "southeast")
# Each of the two axes is tested at half of it.
ALPHA = 0.05
FEWEST_YEARS_FOR_DRIFT = 5


def direction(east: float, north: float) -> str:
    return _COMPASS[round(atan2(north, east) / (pi / 4)) % 8]


@dataclass(frozen=True)
class Drift:
    km_per_year: float
    direction: str


def drift(centres: list[Centre]) -> Drift | None:
    """The straight line through the yearly centres, if its slope is significant on either axis.

    Its error is that of the scatter about the line, or that of the centres themselves if this is larger.
    """
    if len(centres) < FEWEST_YEARS_FOR_DRIFT:
        return None
    time = np.array([row["year"] for row in centres], float)
    time -= time.mean()
    places = np.array([[row["east"], row["north"]] for row in centres])
    errors = np.array([[row["east_se"], row["north_se"]] for row in centres])
    slopes, df = time @ places / (time @ time), len(time) - 2
    scatter = ((places - places.mean(axis=0) - np.outer(time, slopes)) ** 2).sum(axis=0) / df
    variances = np.maximum(scatter / (time @ time), time**2 @ errors**2 / (time @ time) ** 2)
    if np.all(np.abs(slopes) <= special.stdtrit(df, 1 - ALPHA / 4) * np.sqrt(variances)):
        return None
    return Drift(hypot(*slopes), direction(*slopes))


def farthest(centres: list[Centre]) -> tuple[float, Centre]:
    """From the mean position, in km."""
    row = max(centres, key=lambda row: hypot(row["east"], row["north"]))
    return hypot(row["east"], row["north"]), row


@dataclass(frozen=True)
class Gap:
    """Of the scaled index without fields from that with them, in the year in which they are furthest apart."""

    share: float
    year: int
    tilt: float
    """The slope of the logarithm of their ratio, per year."""


def gap_without_fields(result: SetsResult) -> Gap | None:
    ours = {row["year"]: row["scaled_index"] for row in result["index"]}
    ratios = {
        row["year"]: row["scaled_index"] / own
        for row in spatial_of(result)["without_fields"]
        if row["scaled_index"] and (own := ours[row["year"]])
    }
    if len(ratios) < 2:
        return None
    year = max(ratios, key=lambda year: abs(ratios[year] - 1))
    return Gap(ratios[year] - 1, year, float(np.polyfit(list(ratios), np.log(list(ratios.values())), 1)[0]))


def large_scores(residuals: ResidualMap) -> int:
    return sum(abs(score) > LARGE_SCORE for score in residuals["scores"])


def too_many_large(residuals: ResidualMap) -> bool:
    """Whether independent normal residuals would give so many less than once in 20 maps."""
    chance = 2 * special.ndtr(-LARGE_SCORE)
    return bool(special.bdtrc(large_scores(residuals) - 1, len(residuals["scores"]), chance) < ALPHA)


def richest_part(rates: RateMaps) -> str:
    """Where on the map the cell with the highest mean rate lies."""
    values = np.array([rates["mean"]] if rates["mean"] else list(rates["by_year"].values()), float)
    return _part(rates, int(np.nanargmax(np.nanmean(values, axis=0))))


def _part(cells: Cells, cell: int) -> str:
    centres = np.column_stack([cells["x"], cells["y"]])
    middle, reach = (centres.min(axis=0) + centres.max(axis=0)) / 2, (np.ptp(centres, axis=0) + cells["size"]) / 2
    east, north = (centres[cell] - middle) / reach
    return "middle" if hypot(east, north) < 1 / 3 else direction(east, north)
