"""Each family, kind of term and awkward design, against mgcv."""

import json

import pytest
from likelihood.r_cases import CASES, STORE
from likelihood.simulated import estimates
from model.agreement import differences


def from_r(name):
    return json.loads((STORE / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_the_result_is_that_of_mgcv(name):
    data, *settings = CASES[name]
    assert list(differences(from_r(name), estimates(data(), *settings))) == []


def test_the_cases_reach_the_models_that_they_are_for():
    def catch(name):
        return from_r(name)["components"]["catch"]

    assert set(catch("negative_binomial")["terms"]) == {"year", "area", "station", "depth", "month", "warmth"}
    assert "area:gear" in catch("fixed_interaction")["terms"]
    assert "year:area" in catch("year_interaction")["terms"]
    assert "area" not in catch("barren_area")["terms"]
    assert "gear" not in catch("replaced_gear")["terms"]
    assert catch("boundaries")["variances"]["station"] < 1e-6
    assert list(from_r("no_zeros")["components"]) == ["positive"]
    assert [row["year"] for row in from_r("areas_empty_years")["index"] if row["upper"] and not row["index"]] == [
        2002,
        2008,
    ]
