import numpy as np
import pandas as pd

from cpuebook.figures.coastline import shores
from cpuebook.results.positions import map_data


def test_a_survey_across_the_date_line_is_whole_and_a_typo_is_left_off():
    longitude = [*np.linspace(177, 179.9, 30), *np.linspace(-179.9, -177, 30), 17.8, np.nan]
    points = map_data(pd.DataFrame({"longitude": longitude, "latitude": 52.0}), confidential=False)
    assert np.ptp(points["longitude"]) == 6
    assert (points["far_away"], points["without_position"], sum(points["sets"])) == (1, 1, 60)


def test_the_aleutians_have_a_coast_on_both_sides_of_the_date_line():
    middles = [outline[:, 0].mean() for _, outline in shores(176, 184, 50, 54) if len(outline)]
    assert min(middles) < 180 < max(middles)
