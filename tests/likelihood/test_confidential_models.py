"""The blocks that only these models have keep to the rule of three vessels."""

import json

import pytest
from likelihood.simulated import computation, given, survey, with_catch

SOURCE = {"file": "data/sets.csv", "year": "year", "vessel": "station"}
FAMILIES = ["negative_binomial", "delta_gamma"]


def fleet():
    """One vessel fishes 2003 alone, and it alone fishes the east, and at great depth."""
    frame = survey()
    lone = frame["year"] == 2003
    frame.loc[lone | (frame["area"] == "east"), "station"] = "s99"
    frame.loc[frame.index[lone][:8], "depth"] = 987.654
    return frame.assign(station="QQ" + frame["station"])


def confidential(frame, model):
    return computation(frame, model, sets=SOURCE, confidential=True).document


@pytest.fixture(scope="module")
def result():
    return confidential(fleet(), given(FAMILIES, "area", "station", "depth"))


def test_no_vessel_is_named_and_none_has_its_effect_shown(result):
    assert "QQ" not in json.dumps(result)
    effects = {effect["term"]: effect for effect in result["diagnostics"]["catch"]["effects"]}
    assert effects["station"]["estimate"] == []
    area = dict(zip(effects["area"]["levels"], effects["area"]["estimate"], strict=True))
    assert area["east"] is None
    assert sum(value is None for value in area.values()) == 2, "the effects are centred, so one more must go"
    assert max(effects["depth"]["values"]) < 300
    assert "987.6" not in json.dumps(result)


def test_a_year_of_one_vessel_is_in_no_series_and_not_in_the_trend(result):
    for family in result["families"].values():
        assert [row["year"] for row in family["index"] if not (row["index"] or row["upper"] or row["cv"])] == [2003]
    zeros = result["diagnostics"]["catch"]["zeros"]
    assert (zeros["observed"][2], zeros["expected"][2]) == (None, None)
    assert not any("2003" in step["scaled_index"] for step in result["diagnostics"]["steps"])
    frame = fleet()
    other = confidential(with_catch(frame, frame["year"] == 2003, 50), given(FAMILIES[0], "area", "station", "depth"))
    assert other["model_trend"] == pytest.approx(result["model_trend"], rel=1e-4)


def test_each_familys_residuals_are_binned(result):
    assert all(len(block["residuals"]["qq"]["observed"]) <= 360 / 5 for block in result["families"].values())


def test_the_level_that_caught_nothing_is_not_named():
    frame = fleet()
    frame = with_catch(frame, frame["area"] == "east", 0)
    result = confidential(frame, {"family": FAMILIES, "factors": ["area"]})
    assert "separated" in [row["status"] for row in result["components"][next(iter(result["components"]))]["selection"]]
    assert "east" not in json.dumps([result["components"], result["families"], result["checklist"]])
