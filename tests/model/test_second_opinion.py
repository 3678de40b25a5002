"""The refit with statsmodels passes a right fit and fails a wrong one."""

from dataclasses import replace

import pytest
from model.r_cases import CASES
from model.simulated import delta_model, given, survey

from cpuebook.errors import FitError
from cpuebook.methods.classic import mixed, response, second_opinion
from cpuebook.model.privacy import Privacy

NAMES = ["defaults", "link_cloglog", "link_log", "gamma", "poisson", "dispersion_cells", "random_aic", "nested"]


def compared(component, by_one_step=False):
    return second_opinion.second_opinion(component.model, component.sets, by_one_step)


@pytest.mark.parametrize("most_entries", [second_opinion.MOST_ENTRIES, 0], ids=["sets", "cells"])
@pytest.mark.parametrize("name", NAMES)
def test_statsmodels_agrees(name, most_entries, monkeypatch):
    monkeypatch.setattr(second_opinion, "MOST_ENTRIES", most_entries)
    data, model = CASES[name]
    for component in delta_model(data(), **model).components.values():
        agreement = compared(component)
        assert agreement["deviance"] == pytest.approx(agreement["statsmodels_deviance"], rel=1e-8)


@pytest.mark.parametrize("name", NAMES)
def test_a_model_too_large_to_refit_is_checked_by_one_step_and_says_so(name, monkeypatch):
    data, model = CASES[name]
    fit = delta_model(data(), **model)
    refits = fit.second_opinion()
    assert fit.blocks(Privacy())["positive"]["second_opinion"] == "refit"
    monkeypatch.setattr("cpuebook.methods.classic.component.MOST_REFITTED_ENTRIES", 0)
    monkeypatch.setattr(second_opinion, "GLM", None)
    assert fit.blocks(Privacy())["positive"]["second_opinion"] == "one_step"
    for step, refit in zip(fit.second_opinion(), refits, strict=True):
        assert step["statsmodels_df"] == refit["statsmodels_df"]
        assert step["statsmodels_deviance"] == pytest.approx(refit["statsmodels_deviance"], rel=1e-8)


@pytest.mark.parametrize("name", ["binomial", "positive"])
def test_one_step_finds_a_wrong_coefficient_and_a_wrong_cell(name):
    for wrong_cells in (slice(None), slice(1)):
        component = delta_model(survey()).components[name]
        component.model.fit.eta[wrong_cells] += 0.001
        with pytest.raises(FitError, match="statsmodels disagrees"):
            compared(component, by_one_step=True)


@pytest.mark.parametrize(
    ("module", "solver", "key", "error"),
    [(response, "fit_glm", "deviance", 0.01), (response, "fit_glm", "df", 1), (mixed, "fit_reml", "eta", 0.001)],
)
def test_a_planted_error_fails(module, solver, key, error, monkeypatch):
    right = getattr(module, solver)

    def wrong(*arguments):
        fit = right(*arguments)
        return replace(fit, **{key: getattr(fit, key) + error})

    monkeypatch.setattr(module, solver, wrong)
    with pytest.raises(FitError, match=r"statsmodels disagrees on the positive model .* cannot be trusted"):
        compared(delta_model(survey()).components["positive"])


def skewed(seed):
    frame = survey(seed, years=5, sets=40, presence=-0.7, area_by_season=1, year_by_area=1.2)
    options = given("year", "area", "season", binomial={"link": "log"}, positive={"distribution": "gamma"})
    return delta_model(frame.assign(cpue=frame["cpue"] ** 3.5), **options)


# On these seeds plain scoring, which statsmodels uses, circles the maximum, overflows or reaches p = 1.
HARD = [("binomial", 0), ("binomial", 11), ("positive", 0), ("positive", 1), ("positive", 2)]


@pytest.mark.parametrize(("name", "seed"), HARD)
def test_a_right_fit_passes_where_plain_scoring_fails(name, seed):
    assert compared(skewed(seed).components[name])["largest_difference"] < 1e-6


@pytest.mark.parametrize(("name", "seed"), HARD)
def test_a_wrong_fit_fails_there_too(name, seed):
    component = skewed(seed).components[name]
    component.model.fit.eta[:] -= 0.001
    with pytest.raises(FitError, match="statsmodels disagrees"):
        compared(component)
