import numpy as np
import pandas as pd
import pytest

from cpuebook.figures.coastline import shores
from cpuebook.results.positions import centres, map_data


def test_a_survey_across_the_date_line_is_whole_and_a_typo_is_left_off():
    longitude = [*np.linspace(177, 179.9, 30), *np.linspace(-179.9, -177, 30), 17.8, np.nan]
    points = map_data(pd.DataFrame({"longitude": longitude, "latitude": 52.0}), confidential=False)
    assert np.ptp(points["longitude"]) == 6
    assert (points["far_away"], points["without_position"], sum(points["sets"])) == (1, 1, 60)


def test_the_aleutians_have_a_coast_on_both_sides_of_the_date_line():
    middles = [outline[:, 0].mean() for _, outline in shores(176, 184, 50, 54) if len(outline)]
    assert min(middles) < 180 < max(middles)


def located(*spots):
    rows = [(longitude + 0.01, 33.01, vessel) for longitude, vessels in spots for vessel in vessels]
    return pd.DataFrame(rows, columns=["longitude", "latitude", "vessel"]).astype({"vessel": "category"})


def test_a_confidential_map_has_only_cells_of_three_vessels():
    cells = map_data(located((-76, "ABCAB"), (-75, "ABABA")), confidential=True)
    assert (cells["sets"], cells["withheld"]) == ([5], 5)
    assert cells["longitude"] == pytest.approx([-76 + cells["cell_degrees"] / 2])


def test_without_vessels_there_is_no_confidential_map():
    sets = located((-76, "ABCAB")).drop(columns="vessel")
    assert map_data(sets, confidential=True) is None
    assert map_data(sets, confidential=False)["sets"] == [5]


def test_an_areas_centre_is_its_median_position():
    sets = pd.DataFrame({"longitude": [-76, -75.5, -60, -70, np.nan], "latitude": [33, 34, 35, 40, 41]})
    assert centres(sets, pd.Categorical(list("aaabb"))) == {"a": [-75.5, 34], "b": [-70, 40]}
