"""The trend's interval against a direct REML fit, and its verdicts on series whose trend is known."""

from collections import Counter

import numpy as np
import pytest
from scipy import optimize, stats

from cpuebook.model.trend import direction_of, trend

YEARS = np.arange(1991.0, 2016)


def series(random, slope=0.0, sd=0.0, rho=0.0, cv=0.2, years=YEARS):
    lags, variance = np.abs(years[:, None] - years), np.log1p(np.broadcast_to(cv, len(years)) ** 2)
    noise = np.linalg.cholesky(sd**2 * rho**lags + np.diag(variance)) @ random.standard_normal(len(years))
    return years, np.exp(slope * (years - years[0]) + noise), 1 / variance


def verdicts(count, **truth):
    random = np.random.RandomState(3)
    found = (trend(*series(random, **truth)) for _ in range(count))
    return Counter(direction_of(one["slope_lower"], one["slope_upper"]) for one in found)


def test_points_that_line_up_by_chance_keep_their_sampling_error():
    years, weights = np.array([2003.0, 2006, 2009, 2012]), 1 / np.log1p(np.array([0.18, 0.2, 0.21, 0.19]) ** 2)
    found = trend(years, 4 * np.exp(-0.03 * (years - 2003)), weights)
    se = 1 / np.sqrt(weights @ (years - np.average(years, weights=weights)) ** 2)
    assert found["slope"] == pytest.approx(-0.03)
    assert found["slope_upper"] - found["slope"] == pytest.approx(stats.t.ppf(0.975, 2) * se)
    assert direction_of(found["slope_lower"], found["slope_upper"]) == "unclear"


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_is_that_of_a_direct_reml_fit(seed):
    random = np.random.RandomState(seed)
    years = np.delete(YEARS, [3, 4, 11])
    _, values, weights = series(random, -0.02, 0.5, 0.5, random.uniform(0.1, 0.4, len(years)), years)
    x, y = np.column_stack([np.ones(len(years)), years - 2000]), np.log(values)

    def covariance(sd, rho):
        return np.diag(1 / weights) + sd**2 * rho ** np.abs(years[:, None] - years)

    def criterion(parameters):
        inverse = np.linalg.inv(covariance(*parameters))
        residual = y - x @ np.linalg.solve(x.T @ inverse @ x, x.T @ inverse @ y)
        return residual @ inverse @ residual - np.linalg.slogdet(inverse)[1] + np.linalg.slogdet(x.T @ inverse @ x)[1]

    best = optimize.minimize(criterion, [0.4, 0.4], bounds=[(0, 5), (0, 0.9)]).x
    contrast = np.linalg.solve(x.T * weights @ x, x.T * weights)[1]
    margin = stats.t.ppf(0.975, len(years) - 2) * np.sqrt(contrast @ covariance(*best) @ contrast)
    found = trend(years, values, weights)
    assert found["slope"] == pytest.approx(contrast @ y)
    # The product searches a grid of correlations, 0.05 apart.
    assert found["slope_upper"] - found["slope"] == pytest.approx(margin, rel=0.07)


def test_runs_of_good_and_bad_years_are_seldom_called_a_trend():
    assert verdicts(400, sd=0.4, rho=0.6)["unclear"] > 0.86 * 400


def test_a_flat_series_is_seldom_called_a_trend():
    assert verdicts(60)["unclear"] >= 56


def test_a_real_decline_is_found_in_most_series():
    found = verdicts(40, slope=-0.06, sd=0.4, rho=0.6)
    assert found["decline"] > 20
    assert not found["increase"]
