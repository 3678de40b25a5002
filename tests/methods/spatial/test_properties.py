"""What must not change a spatial index, and what it must recover."""

import numpy as np
import pytest
from methods.spatial.simulated import FAMILIES, simulate, with_degrees
from methods.spatial.surveys import column, result_of
from numpy.testing import assert_allclose

IN_DEGREES = {"as": "field", "vertices": 50}


def test_neither_the_order_of_rows_nor_the_unit_of_effort_matters(tmp_path):
    survey = simulate(years=3)
    expected = result_of(tmp_path / "plain", survey)
    survey.sets, survey.grid = (table.sample(frac=1, random_state=0) for table in (survey.sets, survey.grid))
    found = result_of(tmp_path / "other", survey, effort={"value": "hooks", "per": 1000, "unit": "hooks"})
    assert_allclose(column(found), np.multiply(column(expected), 10), rtol=1e-4)
    assert_allclose(column(found, "cv"), column(expected, "cv"), rtol=1e-4)


def test_a_total_is_the_mean_times_the_area(tmp_path):
    survey = simulate(years=3)
    mean, total = (result_of(tmp_path / str(flag), survey, model={"total": flag}) for flag in (False, True))
    assert_allclose(column(total), np.multiply(column(mean), 100 * 100), rtol=1e-9)


def test_a_survey_across_the_date_line_has_the_index_of_the_same_survey_elsewhere(tmp_path):
    survey = simulate(years=3)
    expected = result_of(tmp_path / "atlantic", survey, space=IN_DEGREES)
    survey.sets, survey.grid = (with_degrees(table, longitude=180) for table in (survey.sets, survey.grid))
    assert survey.sets["lon"].min() < -179 and survey.sets["lon"].max() > 179
    assert_allclose(column(result_of(tmp_path / "pacific", survey, space=IN_DEGREES)), column(expected), rtol=1e-3)


def test_without_a_grid_the_mean_is_over_the_sets(tmp_path):
    survey = simulate(years=3)
    survey.grid = survey.sets[["x", "y", "depth"]].assign(km2=1)
    on_sets = result_of(tmp_path / "grid", survey)
    assert_allclose(column(result_of(tmp_path / "none", survey, grid=None)), column(on_sets), rtol=1e-8)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_index_follows_the_total_where_drifting_effort_misleads_the_plain_model(tmp_path, family):
    survey = simulate(family, seed=2, years=8, per_year=150, sd=1.2, yearly_sd=0.2, effort_drift=2, depth_effect=-0.025)
    space = {"as": "field", "x": "x", "y": "y", "vertices": 80}
    result = result_of(tmp_path, survey, family, space=space, model={"terms": ["year", "space"], "total": True})
    ours, plain = (
        np.polyfit(survey.totals.index, np.log([row["index"] for row in rows] / survey.totals), 1)[0]
        for rows in (result["index"], result["spatial"]["without_fields"])
    )
    assert abs(ours) < 0.04 and abs(plain) > 0.08


@pytest.mark.parametrize(("sd", "yearly_sd", "terms"), [(0, 0, []), (1.2, 0.9, ["space", "year:space"])])
def test_selection_takes_the_fields_that_there_are(tmp_path, sd, yearly_sd, terms):
    survey = simulate(years=4, per_year=150, sd=sd, yearly_sd=yearly_sd)
    chosen = result_of(tmp_path, survey, model={"terms": None})["components"]["catch"]["terms"]
    assert [term for term in chosen if "space" in term] == terms
