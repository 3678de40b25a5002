"""No mesh or map shows where a set or a lone vessel was."""

import json

import numpy as np
from methods.spatial.simulated import simulate
from methods.spatial.surveys import result_of
from paper.papers import plain

from cpuebook.methods.spatial.text import prose

FIELD = {"as": "field", "x": "x", "y": "y", "vertices": 50}


def with_a_lone_vessel():
    """It alone fishes the northeast corner."""
    survey = simulate(years=4, per_year=400)
    survey.sets.loc[survey.sets.eval("x > 65 and y > 65"), "vessel"] = "Lone"
    return survey


def vessels_by_cell(sets, cells):
    (width, height), centres = cells["size"], zip(cells["x"], cells["y"], strict=True)
    inside = ((abs(sets["lon"] - x) <= width / 2) & (abs(sets["lat"] - y) <= height / 2) for x, y in centres)
    return np.array([sets["vessel"][own].nunique() for own in inside])


def test_every_mapped_cell_has_three_vessels_and_no_position_is_stored(tmp_path):
    survey = with_a_lone_vessel()
    result = result_of(tmp_path, survey, space=FIELD, confidential=True)
    maps = result["spatial"]["maps"]
    assert maps["mesh"] is None
    assert vessels_by_cell(survey.sets, maps["residuals"]).min() >= 3
    assert vessels_by_cell(survey.sets, maps["rates"]).min() >= 3
    for year, rates in maps["rates"]["by_year"].items():
        shown = [rate is not None for rate in rates]
        assert vessels_by_cell(survey.sets.query(f"year == {year}"), maps["rates"])[shown].min() >= 3
    stored = json.dumps(result)
    assert [value for value in survey.sets["lat"].map("{:.5f}".format) if f" {value}" in stored] == []


def test_the_same_survey_in_the_open_does_map_the_lone_vessel(tmp_path):
    survey = with_a_lone_vessel()
    maps = result_of(tmp_path, survey, space=FIELD)["spatial"]["maps"]
    assert maps["mesh"] and vessels_by_cell(survey.sets, maps["residuals"]).min() == 1


def test_without_vessels_there_is_no_map_and_the_paper_says_why(tmp_path):
    sets = {"file": "data/sets.csv", "year": "year"}
    result = result_of(tmp_path, simulate(), space=FIELD, confidential=True, sets=sets)
    assert (result["spatial"]["maps"], result["spatial"]["centres"]) == (None, [])
    assert "could reveal where a vessel fished" in plain(prose.fit_text(result))
