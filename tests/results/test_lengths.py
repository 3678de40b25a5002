"""Summaries of lengths against values worked out by hand and by statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from cpuebook.model.privacy import Privacy
from cpuebook.results.lengths import describe_lengths

ANIMALS = pd.DataFrame(
    {
        "year": [2001, 2001, 2001, 2002, 2002, 2004, 2005, np.nan],
        "length": [100.0, 120, 140, 110, 90, 95, 70, 200],
        "sex": ["female"] * 3 + ["male"] * 4 + ["unknown"],
        "set": range(8),
    }
)


def test_each_sex_has_its_mean_sd_and_percent_mature():
    found = describe_lengths(ANIMALS, {"female": 120, "male": 100}, Privacy())
    keys = ("sex", "n", "mean", "percent_mature")
    assert [[row[key] for key in keys] for row in found["sexes"]] == [
        ["female", 3, 120, pytest.approx(200 / 3)],
        ["male", 4, 91.25, 25],
        ["unknown", 1, 200, None],
    ]
    assert [found["sexes"][0]["sd"], found["sexes"][2]["sd"]] == [20, None]


def test_the_histogram_holds_every_animal_in_round_bins():
    found = describe_lengths(ANIMALS, {}, Privacy())
    assert found["edges"] == list(range(70, 211, 10))
    assert [sum(row["counts"]) for row in found["sexes"]] == [3, 4, 1]


def test_the_trend_is_of_yearly_means_weighted_by_their_numbers():
    means = pd.DataFrame({"year": [2001, 2002, 2004, 2005], "length": [120, 100, 95, 70]})
    fit = smf.wls("length ~ year", means, weights=[3, 2, 1, 1]).fit()
    found = describe_lengths(ANIMALS, {}, Privacy())
    assert list(found["trend"].values()) == pytest.approx([fit.params["year"], *fit.conf_int().loc["year"]])
    assert [(box["level"], box["quantiles"][2]) for box in found["by_year"]][:2] == [("2001", 120), ("2002", 100)]


def test_two_years_have_no_trend_and_no_animals_no_summary():
    assert describe_lengths(ANIMALS.query("year < 2003"), {}, Privacy())["trend"] is None
    assert describe_lengths(ANIMALS[:0], {}, Privacy()) is None


def test_confidential_lengths_need_three_vessels():
    sets = np.arange(48)
    animals = pd.DataFrame({"year": 2001 + sets // 12, "length": 100.0 + sets, "sex": "male", "set": sets})
    vessels = np.where(animals["year"] == 2001, sets % 2, sets % 4)
    found = describe_lengths(animals, {}, Privacy(True, vessels, np.ones(48, int)))
    assert [box["quantiles"] is None for box in found["by_year"]] == [True, True, False, False]
    assert describe_lengths(animals, {}, Privacy(True, sets % 2, np.ones(48, int))) is None
