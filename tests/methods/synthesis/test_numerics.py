import numpy as np
import pandas as pd
import pytest
from methods.synthesis import cases
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal

from cpuebook.data.association import associate, best_threshold, is_above
from cpuebook.methods.combined.hierarchy import GivenProcessErrors, LogIndices
from cpuebook.methods.combined.sampler import sample_posterior
from cpuebook.methods.stratified.means import stratified_years
from cpuebook.model.observations import Levels


def by_year(sets, areas):
    codes, years = pd.factorize(sets["year"], sort=True)
    strata = sets["stratum"].map({name: number for number, name in enumerate(areas)}).to_numpy()
    return stratified_years(sets["cpue"].to_numpy(float), Levels.of(codes, years), strata, np.array([*areas.values()]))


def test_a_worked_stratified_example():
    # Means 2 and 12, variances 4 and 8: the total is 10·2 + 30·12, and its variance 100·4/3 + 900·8/2.
    sets = pd.DataFrame({"year": 2001, "stratum": list("aaabb"), "cpue": [0, 2, 4, 10, 14]})
    year = by_year(sets, {"a": 10.0, "b": 30.0, "c": 60.0})[2001]
    assert (year.total, year.variance, year.mean) == pytest.approx((380, 400 / 3 + 3600, 9.5))
    assert (list(year.unsampled), list(year.single)) == ([2], [])


def test_a_year_that_shows_no_variance_has_no_cv():
    sets = pd.DataFrame({"year": [1, 1, 2, 2, 3, 3, 3], "stratum": list("aaabaaa"), "cpue": [0, 0, 3, 5, *[0.1] * 3]})
    assert [year.cv for year in by_year(sets, {"a": 1.0, "b": 2.0}).values()] == [None] * 3


def test_stratified_means_agree_with_r():
    years, expected = by_year(cases.trawl_survey(), cases.AREAS), cases.from_r("stratified")
    for key in ("total", "mean", "cv"):
        assert_allclose([getattr(year, key) for year in years.values()], expected[key], rtol=1e-8)


def test_one_predictor_gives_the_log_odds_ratio_and_the_two_proportions():
    presence = np.repeat([False, True], [20, 10])[:, None]
    target = np.repeat([True, False, True, False], [6, 14, 8, 2])
    fit = associate(presence, target)
    assert fit.coefficients[1] == pytest.approx(np.log(8 * 14 / (2 * 6)))
    assert fit.standard_errors[1] == pytest.approx(np.sqrt(1 / 6 + 1 / 14 + 1 / 8 + 1 / 2), rel=1e-5)
    # Ten sets are closer to the fourteen positive ones than thirty are, and 0.3 is not above 0.3.
    assert best_threshold(fit.probabilities, 14) == 0.3


@pytest.mark.parametrize("name", ["targeted", "targeted_separated"])
def test_the_choice_of_sets_agrees_with_r(name):
    caught, expected = cases.CASES[name][1]().to_numpy() > 0, cases.from_r(name)
    fit = associate(caught[:, 1:], caught[:, 0])
    assert_allclose(fit.coefficients[:6], expected["coefficients"][:6], rtol=1e-6)
    assert_allclose(fit.standard_errors[:6], expected["se"][:6], rtol=1e-5)
    assert fit.deviance == pytest.approx(expected["deviance"])
    threshold = best_threshold(fit.probabilities, caught[:, 0].sum())
    assert (threshold, is_above(fit.probabilities, threshold).sum()) == (expected["threshold"], expected["kept"])
    faults = [list(np.flatnonzero(mask)) for mask in (fit.unbounded, fit.aliased)]
    assert faults == ([[6], [7]] if name == "targeted_separated" else [[], []])


def arrays(rows):
    return [rows.pivot(index="series", columns="year", values=key).to_numpy() for key in ("index", "cv")]


def test_the_likelihood_of_the_process_errors_is_that_of_the_joint_normal():
    indices = LogIndices.of(*arrays(cases.staggered()))
    series, year = np.nonzero(indices.observed)
    process_sd = np.random.RandomState(1).uniform(0, 2, (5, 4))
    shared = np.equal.outer(year, year) + 0.5 * np.equal.outer(series, series)
    covariances = [shared + np.diag(sd[series] ** 2 + indices.sampling_variance[series, year]) for sd in process_sd]
    dense = [multivariate_normal(cov=covariance).logpdf(indices.values[series, year]) for covariance in covariances]
    assert_allclose(np.diff(GivenProcessErrors(indices, process_sd).log_likelihood()), np.diff(dense))


@pytest.mark.parametrize("name", ["combined_staggered", "combined_pair"])
def test_the_combined_index_agrees_with_jags(name):
    posterior, expected = sample_posterior(*arrays(cases.CASES[name][1]())), cases.from_r(name)
    assert posterior.monte_carlo_error < 0.005
    tolerances = {"index": 0.01, "cv": 0.02, "lower": 0.02, "upper": 0.02, "process_sd": 0.03, "process_upper": 0.05}
    for key, tolerance in tolerances.items():
        assert_allclose(getattr(posterior, key), expected[key], rtol=tolerance, err_msg=key)


def test_the_camp_that_agrees_more_closely_is_followed_wherever_the_chains_start():
    random = np.random.RandomState(3)
    first, second = random.normal(0, 0.8, (2, 30))
    noise = random.normal(0, 1, (4, 30)) * [[0.02], [0.02], [0.12], [0.12]]
    posterior = sample_posterior(np.exp(np.array([first, first, second, second]) + noise), np.full((4, 30), 0.02))
    assert_allclose(posterior.index, np.exp(first) / np.exp(first).mean(), rtol=0.06)
    assert posterior.process_sd[:2].max() < 0.05 and posterior.process_sd[2:].min() > 0.8


def test_units_and_rounding_do_not_move_the_combined_index():
    index, cv = arrays(cases.staggered())
    one, other = sample_posterior(index, cv), sample_posterior(index * [[7], [1e6], [1e-3], [1]], cv * (1 + 1e-11))
    for key, value in vars(one).items():
        assert_allclose(getattr(other, key), value, rtol=1e-8)
