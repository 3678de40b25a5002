"""Few or uniform catches give an index where one exists, with limits that say how little is known."""

import numpy as np
import pytest
from model.r_cases import varying
from model.simulated import given, standardized, survey, with_cpue

from cpuebook.errors import FitError
from cpuebook.methods.classic import random_terms


@pytest.mark.parametrize("distribution", ["lognormal", "gamma", "poisson"])
def test_catches_of_one_size_give_the_proportion_positive(distribution):
    frame = survey()[["year", "cpue"]]
    frame = with_cpue(frame, frame["cpue"] > 0, 2.5)
    rows = standardized(frame, binomial={"dispersion": "none"}, positive={"distribution": distribution})["index"]
    share = (frame["cpue"] > 0).groupby(frame["year"]).mean().to_numpy()
    assert [row["index"] for row in rows] == pytest.approx(2.5 * share)
    assert [row["cv"] for row in rows] == pytest.approx(np.sqrt((1 - share) / (60 * share)))


def test_variance_log_adds_the_two_models_variances():
    frame = survey(sets=100, presence=-2.5)[["year", "cpue"]]
    rows = standardized(frame, variance="log", binomial={"dispersion": "none"})["index"]
    logs = np.log(frame["cpue"][frame["cpue"] > 0]).groupby(frame["year"])
    count = logs.size().to_numpy()
    pooled = (logs.var(ddof=0) * count).sum() / (count.sum() - len(count))
    se = np.sqrt(pooled / count + (1 - count / 100) / count)
    assert [row["upper"] / row["index"] for row in rows] == pytest.approx(np.exp(2 * se))
    assert [row["cv"] for row in rows] == pytest.approx(np.sqrt(np.expm1(se**2)))


def test_default_limits_are_flagged_where_they_are_too_narrow_and_the_remedy_clears_the_flag():
    frame = survey(sets=100)[["year", "cpue"]]
    frame["cpue"] **= 1.5
    frame = with_cpue(frame, frame.index.isin(frame.query("year == 2004 and cpue > 0").index[2:]), 0)

    def check(**model):
        return next(row for row in standardized(frame, **model)["checklist"] if row["check"] == "limits")

    assert (check()["flagged"], check()["finding"]) == (True, "2004")
    assert not check(variance="log")["flagged"]


def test_a_random_candidate_that_fails_is_passed_over(monkeypatch):
    right = random_terms.fit_final

    def failing(response, terms):
        if any(str(term) == "year:season" for term in terms):
            raise FitError("planted")
        return right(response, terms)

    monkeypatch.setattr(random_terms, "fit_final", failing)
    result = standardized(varying(), random="aic")
    assert "year:area" in result["positive"]["random"]
    notes = {row["note"] for row in result["positive"]["random_selection"] if row["term"] == "year:season"}
    assert notes == {"Could not be fitted"}
    assert next(row for row in result["checklist"] if row["check"] == "convergence")["flagged"]


def test_a_year_interaction_is_random_under_a_fixed_binomial_scale():
    block = standardized(varying(), **given("year", "area", "year:area", binomial={"dispersion": "none"}))["binomial"]
    assert block["variances"]["residual"] == 1
    assert block["variances"]["year:area"] > 0
