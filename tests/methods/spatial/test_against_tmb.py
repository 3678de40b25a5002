import json

import numpy as np
import pytest
from methods.spatial import cases
from methods.spatial.surveys import column, flags, result_of
from numpy.testing import assert_allclose

INTERIOR = [name for name in cases.CASES if name != "no_empty_set"]


def both(name, folder):
    expected = json.loads((cases.STORE / f"{name}.json").read_text(encoding="utf-8"))
    return result_of(folder, cases.survey_of(name), **cases.keys_of(name)), expected


@pytest.mark.parametrize("name", INTERIOR)
def test_estimates_index_and_centre_of_gravity(tmp_path, name):
    result, expected = both(name, tmp_path)
    assert_allclose(column(result), expected["index"], rtol=2e-5)
    assert_allclose(column(result, "cv"), expected["cv"], rtol=2e-5)

    sds, ranges = {}, {}
    for part, block in result["components"].items():
        sds |= {f"{part} {term}": variance**0.5 for term, variance in block["variances"].items()}
        if field := block.get("field"):
            ranges[part] = field["range"]
            own = {f"{part} space": field["sd"], f"{part} year:space": field["yearly_sd"]}
            sds |= {term: sd for term, sd in own.items() if sd is not None}
    assert sds == pytest.approx(dict(expected["sds"]), rel=1e-4)
    assert ranges == pytest.approx(dict(expected["ranges"]), rel=1e-4)
    parameters = block["parameters"]
    assert parameters.get("theta", parameters.get("scale")) == pytest.approx(expected["scale"], rel=1e-4)
    assert parameters.get("power", 0) == pytest.approx(expected["power"] or 0, rel=1e-4)
    if not ranges:
        return

    block = result["spatial"]
    assert_allclose(list(block["correction"].values()), np.divide(expected["index"], expected["plain"]), rtol=2e-5)
    for side in ("east", "north"):
        # x and y are not quite a true projection, so they differ from km east and north by some metres.
        centres = np.array(expected[side])
        assert_allclose([row[side] for row in block["centres"]], centres - centres.mean(), atol=0.05)
        assert_allclose([row[f"{side}_se"] for row in block["centres"]], expected[f"{side}_se"], rtol=0.01)


def test_a_year_with_no_empty_set_and_a_range_that_runs_off(tmp_path):
    result, expected = both("no_empty_set", tmp_path)
    assert expected["ranges"]["binomial"] > 10_000
    assert result["components"]["binomial"]["field"]["range_limit"] == "long"
    assert "field_range" in flags(result)
    assert_allclose(column(result), expected["index"], rtol=2e-3)
    assert_allclose(column(result, "cv"), expected["cv"], rtol=2e-3)
