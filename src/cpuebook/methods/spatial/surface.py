"""What the plain predictions over the domain say, beyond the index: where the stock is, and how much is guessed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cpuebook.data.spatial.prepared import Space
from cpuebook.data.spatial.projection import Georeference
from cpuebook.methods.likelihood.prediction import Domain, Prediction, weighted_rates
from cpuebook.methods.spatial.estimator import Components, predictions_by_year
from cpuebook.methods.spatial.maps import Lattice
from cpuebook.methods.spatial.stored import Centre
from cpuebook.model.observations import Floats, Mask
from cpuebook.result_types.sets import ComponentName


@dataclass
class Surface:
    """Each by year."""

    plain_index: dict[int, float] = field(default_factory=dict)
    share_beyond: dict[int, float] = field(default_factory=dict)
    rates: dict[int, Floats] = field(default_factory=dict)
    """In the cells of a map."""
    centres: dict[int, Floats] = field(default_factory=dict)
    """East and north, and then their standard errors."""

    def centre_rows(self, years: Sequence[int]) -> list[Centre]:
        values = np.reshape([self.centres[year] for year in years], (-1, 4))
        if len(values) < 2:
            return []
        values[:, :2] -= values[:, :2].mean(axis=0)
        return [
            Centre(year=year, east=east, north=north, east_se=east_se, north_se=north_se)
            for year, (east, north, east_se, north_se) in zip(years, values.tolist(), strict=True)
        ]


def east_and_north(space: Space, points: Floats) -> Floats:
    """The axes of the user's own projection may be turned."""
    if isinstance(space.globe, Georeference):
        return space.globe.projection.to_km(*space.globe.to_degrees(points).T)
    return points


def survey_surface(
    domain: Domain,
    components: Components,
    years: Sequence[int],
    beyond: Mask | None,
    lattice: Lattice | None,
    points: Floats | None,
) -> Surface:
    """`beyond`, the lattice's points and `points` are rows of the domain. What needs one that is None is left out."""
    surface = Surface()
    for year, predictions in predictions_by_year(domain, components, years):
        rates = weighted_rates(predictions, domain)
        surface.plain_index[year] = index = float(rates.sum())
        if beyond is not None:
            surface.share_beyond[year] = float(rates[beyond].sum() / index)
        if lattice:
            surface.rates[year] = np.bincount(lattice.cell, rates) / np.bincount(lattice.cell, domain.weights)
        if points is not None:
            surface.centres[year] = _centre(predictions, rates / index, points)
    return surface


def _centre(predictions: Mapping[ComponentName, Prediction], shares: Floats, points: Floats) -> Floats:
    """The centre of gravity. Its derivative in a row's log rate is that row's share times its distance from it."""
    centre = shares @ points
    variances = [sum(one.variance(shares * offsets) for one in predictions.values()) for offsets in (points - centre).T]
    return np.r_[centre, np.sqrt(np.maximum(variances, 0))]
