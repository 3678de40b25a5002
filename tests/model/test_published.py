"""Figures that SAS printed, each matched to the digits printed."""

import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from model.simulated import delta_model

from cpuebook.methods.classic.random_terms import information_criteria
from cpuebook.model.index import limits
from cpuebook.model.trend import trend

PUBLISHED = json.loads(Path(__file__).with_name("published.json").read_text(encoding="utf-8"))


def each(key):
    return pytest.mark.parametrize("paper", PUBLISHED[key], ids=lambda paper: paper["source"].split(";")[0])


def printed(value):
    return pytest.approx(value, rel=0, abs=0.5 * 10.0 ** Decimal(str(value)).as_tuple().exponent)


@each("binomial_year_only")
def test_binomial_selection(paper):
    counts = zip(paper["year"], paper["sets"], paper["positive_sets"], strict=True)
    sets = [(year, (number + 1.0) * (number < positive)) for year, n, positive in counts for number in range(n)]
    null, year = delta_model(pd.DataFrame(sets, columns=["year", "cpue"])).components["binomial"].selection.rows
    assert (null["df"], year["df"], year["status"]) == (paper["null_df"], paper["year_df"], "selected")
    assert null["deviance"] == printed(paper["null_deviance"])
    assert year["deviance"] == printed(paper["year_deviance"])
    assert year["reduction"] == printed(paper["reduction"])
    assert year["chisq"] == printed(paper["chisq"])
    if "p_value" in paper:
        assert year["p_value"] == printed(paper["p_value"])


@each("lognormal_step")
def test_lognormal_selection(paper):
    """The sets are made to have the printed sums of squares, within years and in all."""
    year = np.arange(paper["sets"]) % (paper["sets"] - paper["year_df"])
    noise = pd.Series(np.random.RandomState(0).normal(size=len(year)))
    within, between = noise - noise.groupby(year).transform("mean"), year - year.mean()
    logs = within * np.sqrt(paper["year_deviance"] / (within @ within))
    logs += between * np.sqrt((paper["null_deviance"] - paper["year_deviance"]) / (between @ between))
    delta = delta_model(pd.DataFrame({"year": 1961 + year, "cpue": np.exp(logs)}))
    _, row = delta.components["positive"].selection.rows
    assert row["df"] == paper["year_df"]
    assert row["chisq"] == printed(paper["chisq"])


@each("information_criteria")
def test_information_criteria(paper):
    aic, bic = information_criteria(paper["minus2_res_ll"], paper["variances"], paper["residual_df"])
    assert (aic, bic) == (printed(paper["aic"]), printed(paper["bic"]))


def test_limits():
    paper = PUBLISHED["limits"]
    for index, cv, lower, upper in zip(*(paper[key] for key in ("index", "cv", "lower", "upper")), strict=True):
        # The inputs are themselves rounded to seven decimals, which is 2.3e-6 of the smallest index.
        assert limits(index, cv, 2) == pytest.approx((lower, upper), rel=3e-6, abs=5e-8)


@each("trend")
def test_trend(paper):
    index = np.array(paper["index"])
    found = trend(paper["first_year"] + np.arange(len(index)), index, np.ones(len(index)))
    assert found["percent_change"] == printed(paper["percent_change"])
    assert (found["r"], found["r_lower"], found["r_upper"]) == pytest.approx(
        (paper["r"], paper["lower"], paper["upper"]), abs=0.002
    )
