"""Statistics that the R script does not report, against statsmodels, SciPy or a derivation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from model.r_cases import crossed, varying
from model.simulated import delta_model, given, standardized, survey
from scipy import special, stats

from cpuebook.methods.classic.deviance_table import deviance_analysis
from cpuebook.methods.classic.families import finney, is_before_first_zero
from cpuebook.methods.classic.means import year_means
from cpuebook.methods.classic.random_terms import mixed_model_table
from cpuebook.methods.classic.terms import terms_named
from cpuebook.methods.classic.wald import type3_tests
from cpuebook.model.index import blank_row
from cpuebook.model.trend import period_trend

FULL = ("year", "area", "season", "area:season")


def positive(frame, *terms, **options):
    return delta_model(frame, **given(*terms, positive=options)).components["positive"]


def ols(frame, terms):
    return smf.ols(f"np.log(cpue) ~ {terms}", frame.query("cpue > 0")).fit()


@pytest.mark.parametrize("t", [-0.8, 0, 0.3, 2.5])
def test_finneys_function(t):
    assert finney(t, 9) == pytest.approx(special.hyp0f1(4.5, 81 * t / 20), rel=1e-12)
    assert finney(t, 10**9) == pytest.approx(np.exp(t), rel=1e-7)


def test_a_year_whose_corrected_mean_is_negative_has_no_estimate():
    """2003 is tied to 2001 through a chain of single sets, so its v is far above s²."""
    links = [(2001, "a"), (2002, "a"), (2002, "b"), (2003, "b"), (2003, "c"), (2004, "c")]
    sets = [(year, area, 1.0) for year, area in links] + [(2001, "a", np.exp(x)) for x in (-3.5, 3.5) * 3]
    frame = pd.DataFrame(sets, columns=["year", "area", "cpue"])
    rows = delta_model(frame, **given("year", "area")).index
    fit = ols(frame, "C(year) + area")
    contrast = np.array([1, 0, 1, 0, (frame["area"] == "b").mean(), (frame["area"] == "c").mean()])
    v, m = contrast @ fit.cov_params().to_numpy() @ contrast, fit.df_resid
    assert special.hyp0f1(m / 2, m * (fit.scale - v) / 4) < 0
    assert rows[0]["index"] > 0
    assert (rows[2]["index"], rows[2]["note"]) == (None, "Bias correction not positive")


def test_type3_tests_of_main_effects_inside_an_interaction():
    table = ols(crossed(), "C(year) + C(area, Sum) * C(season, Sum)").wald_test_terms(scalar=True).table[1:]
    found = type3_tests(positive(crossed(), *FULL).model)
    assert [test["df"] for test in found] == list(table["df_constraint"])
    assert [test["chisq"] for test in found] == pytest.approx(list(table["statistic"] * table["df_constraint"]))


def test_type3_is_blank_when_the_interaction_has_an_empty_cell():
    frame = crossed().query("not (area == 'west' and season == 'fall')")
    _, area, _, interaction = type3_tests(positive(frame, *FULL).model)
    assert (area["chisq"], area["note"]) == (None, "Not tested: area:season has an empty cell")
    assert interaction["df"] == 5


def test_deviance_analysis_and_lognormal_likelihood():
    fits = [ols(survey(), terms) for terms in ("1", "C(year)", "C(year) + area")]
    rows = deviance_analysis(positive(survey(), "year").response, terms_named(["year", "area"]))
    assert [row["log_likelihood"] for row in rows] == pytest.approx([fit.llf for fit in fits])
    assert rows[2]["percent_of_explained"] == pytest.approx(100 * (fits[1].ssr - fits[2].ssr) / fits[2].ess)
    assert rows[2]["p_value"] == pytest.approx(fits[2].compare_lr_test(fits[1])[1], rel=1e-6, abs=0)


def test_gamma_likelihood_is_maximized_over_the_shape():
    rates = survey().query("cpue > 0")["cpue"]
    (null,) = deviance_analysis(positive(survey(), "year", distribution="gamma").response, [])
    assert null["log_likelihood"] == pytest.approx(stats.gamma.logpdf(rates, *stats.gamma.fit(rates, floc=0)).sum())


def test_a_variance_of_zero_is_the_fit_without_the_term():
    with_term, without = (positive(survey(), *FULL[:3], *random).model for random in (["year:gear"], []))
    assert list(with_term.fit.ratios) == [0]
    for found, expected in zip(year_means(with_term), year_means(without), strict=True):
        assert found == pytest.approx(expected)
    assert mixed_model_table(with_term)[1]["aic"] == pytest.approx(mixed_model_table(without)[0]["aic"])


def test_the_mixed_model_table_starts_from_the_fixed_terms():
    fit = ols(varying(), "C(year) + area")
    x = fit.model.exog
    expected = fit.df_resid * (np.log(2 * np.pi * fit.scale) + 1) + np.linalg.slogdet(x.T @ x)[1]
    rows = mixed_model_table(positive(varying(), "year", "area", "year:area", "year:season").model)
    assert [row["random"] for row in rows] == [[], ["year:area"], ["year:area", "year:season"]]
    assert rows[0]["minus2_res_ll"] == pytest.approx(expected)


def test_the_slope_is_weighted_least_squares_in_each_period():
    result = standardized(survey(), trend_periods=[[2003, 2007]])
    index = pd.DataFrame(result["index"]).rename(columns={"index": "standardized"})
    assert [trend["period"] for trend in result["trends"]] == [[2001, 2008], [2003, 2007]]
    for trend in result["trends"]:
        rows = index[index["year"].between(*trend["period"])]
        for series in ("standardized", "nominal"):
            fit = smf.wls(f"np.log({series}) ~ year", rows, weights=1 / np.log1p(rows["cv"] ** 2)).fit()
            assert trend[series]["slope"] == pytest.approx(fit.params["year"])


@pytest.mark.parametrize(
    ("values", "direction"),
    [
        ([8, 4.1, 2, 1], "decline"),
        ([1, 2, 4.1, 8], "increase"),
        ([4, 1, 5, 1], "unclear"),
        ([8, 1], "too_short"),
        ([1, 2, 4.1, 8, 0], "ends_without_catch"),
        ([1, 2, 0, 8.1, 16], "increase"),
    ],
)
def test_the_direction_in_words(values, direction):
    rows = [blank_row(2001 + i, "both" if value else "no_catch") | {"nominal": value} for i, value in enumerate(values)]
    for row in (row for row in rows if row["nominal"]):
        row |= {"index": row["nominal"], "cv": 0.2, "lower": 0.0, "upper": 99.0}
    assert period_trend(rows, 2001, 2010)["direction"] == direction


def test_finneys_function_is_not_used_where_it_turns_positive_again():
    # With m = 1 it is cos(sqrt(-t)), which is zero at t = -2.467 and 1 again at t = -39.48.
    assert finney(-39.48, 1) == pytest.approx(1, abs=1e-6)
    assert [is_before_first_zero(t, 1) for t in (3, -2.46, -2.48, -39.48)] == [True, True, False, False]
