"""What the paper and the checklist say of fields, on stocks whose pattern is known."""

import re

import pytest
from methods.spatial.simulated import simulate
from methods.spatial.surveys import flags, result_of
from paper.papers import plain

from cpuebook.methods.spatial.text import prose

FINE = {"as": "field", "x": "x", "y": "y", "vertices": 120}
OWN_CHECKS = {"mesh", "field_variance", "field_range", "correction", "extrapolation", "grid_left_out"}


def test_a_sound_model_raises_none_of_its_flags_and_finds_the_range(tmp_path):
    result = result_of(tmp_path, simulate(per_year=200, sd=1.2, yearly_sd=0.4), space=FINE)
    assert not flags(result) & OWN_CHECKS
    text = plain(prose.model_text(result))
    assert 25 < float(re.search(r"correlated over about (\d+) km", text)[1]) < 100
    assert "persists from year to year" in text
    assert "100 grid cells with an area of 10,000 km²" in text
    assert "no clear drift" in plain(prose.fit_text(result))


def test_a_pattern_that_is_new_each_year_is_said_to_change(tmp_path):
    result = result_of(tmp_path, simulate(per_year=150, sd=0, yearly_sd=1.2))
    assert "changes from year to year" in plain(prose.model_text(result))


def test_patches_smaller_than_the_triangles_flag_the_mesh(tmp_path):
    assert "mesh" in flags(result_of(tmp_path, simulate(per_year=200, distance=20, sd=1.2)))


def test_a_stock_with_no_pattern_flags_a_collapsed_variance(tmp_path):
    assert "field_variance" in flags(result_of(tmp_path, simulate(sd=0, yearly_sd=0)))


def test_cells_beyond_the_sets_are_counted(tmp_path):
    survey = simulate(per_year=150)
    survey.sets = survey.sets.query("depth < 95")
    result = result_of(tmp_path, survey)
    outside = ~survey.grid["depth"].between(survey.sets["depth"].min(), survey.sets["depth"].max())
    assert result["spatial"]["grid"]["beyond"]["by_factor"]["depth"] == pytest.approx(outside.mean())
    assert "extrapolation" in flags(result)


@pytest.mark.parametrize(("tilt", "way"), [(3, "north"), (-3, "south")])
def test_a_stock_that_moves_is_said_to(tmp_path, tilt, way):
    result = result_of(tmp_path, simulate(years=8, per_year=120, sd=0.2, yearly_sd=0.1, stock_drift=tilt))
    assert f"centre of gravity moved {way} by" in plain(prose.fit_text(result))


def test_the_richest_part_and_the_tilt_of_the_plain_model(tmp_path):
    # Catches fall with depth, which rises to the east, and the sets move east.
    survey = simulate(years=6, per_year=200, sd=0, yearly_sd=0, effort_drift=3)
    survey.sets["fish"] *= 0.97 ** survey.sets["x"]
    text = plain(prose.fit_text(result_of(tmp_path, survey, model={"terms": ["year", "space"]})))
    assert re.search(r"highest mean predicted catch rate is in the \w*west", text)
    assert "is tilted downward" in text
