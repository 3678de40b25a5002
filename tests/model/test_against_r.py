"""Each option, and each awkward design, against glm, lme4 and emmeans."""

import json

import pytest
from model.agreement import differences
from model.r_cases import CASES, STORE
from model.simulated import standardized


def from_r(name):
    return json.loads((STORE / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_the_result_is_that_of_r(name):
    data, model = CASES[name]
    assert list(differences(from_r(name), standardized(data(), **model))) == []


def test_the_comparison_sees_a_small_error():
    wrong = from_r("defaults")
    wrong["index"][3]["index"] *= 1.001
    assert len(list(differences(from_r("defaults"), wrong))) == 1


def test_no_two_cases_have_the_same_result():
    """Otherwise an option could be ignored, and its case still pass."""
    assert (
        len({json.dumps(from_r(name)) for name in CASES.keys() - {"variance_correlated_few_years"}}) == len(CASES) - 1
    )


@pytest.mark.parametrize("component", ["binomial", "positive"])
def test_the_cases_reach_the_models_that_they_are_for(component):
    assert "area:season" in from_r("interactions_selected")[component]["fixed"]
    assert len(from_r("random_stepwise")[component]["random"]) == 2
    assert len(from_r("random_aic")[component]["random"]) == 2
    assert min(from_r("random_zero_variance")[component]["variances"].values()) < 1e-9
