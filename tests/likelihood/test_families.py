"""Each distribution against SciPy or its own definition, and its derivatives against differences."""

from math import log, log1p

import numpy as np
import pytest
from likelihood.simulated import draw
from scipy import integrate, stats

from cpuebook.methods.likelihood.families import Binomial, Gamma, Lognormal, NegativeBinomial, Tweedie


def tweedie(power, scale):
    return Tweedie(((power - 1.01) / 0.1, log(scale)))


ETA = np.array([-2.0, 0.3, 1.0, 2.5, 4.0])
MU, COUNTS, AMOUNTS = np.exp(ETA), np.array([0.0, 1, 7, 3, 120]), np.array([0.01, 1.5, 7, 3, 120])
KNOWN = {
    "binomial": (Binomial(()), np.minimum(COUNTS, 1), stats.bernoulli(MU / (1 + MU))),
    "gamma": (Gamma((log(0.4),)), AMOUNTS, stats.gamma(2.5, scale=0.4 * MU)),
    "lognormal": (Lognormal((log(0.49),)), AMOUNTS, stats.lognorm(0.7, scale=MU)),
    "negative binomial": (NegativeBinomial((log1p(1 / 0.8),)), COUNTS, stats.nbinom(0.8, 0.8 / (0.8 + MU))),
    "nearly Poisson": (NegativeBinomial((log1p(1 / 5000),)), COUNTS, stats.nbinom(5000, 5000 / (5000 + MU))),
}
ALL = {name: known[:2] for name, known in KNOWN.items()} | {"Tweedie": (tweedie(1.4, 2), COUNTS)}


@pytest.mark.parametrize("name", KNOWN)
def test_density_mean_and_tails_are_those_of_scipy(name):
    family, y, known = KNOWN[name]
    density = known.logpmf(y) if family.is_discrete else known.logpdf(y)
    assert family.log_density(y, ETA) == pytest.approx(density, rel=1e-5)
    assert family.mean(ETA) == pytest.approx(known.mean())
    assert family.tail(y, ETA, upper=False) == pytest.approx(known.cdf(y), rel=1e-4)
    assert family.tail(y, ETA, upper=True) == pytest.approx(known.sf(y), rel=1e-4)


@pytest.mark.parametrize(("power", "scale", "mu"), [(1.1, 1.0, 3.0), (1.5, 2.0, 0.5), (1.8, 0.3, 40.0)])
def test_the_tweedie_is_a_poisson_sum_of_gammas(power, scale, mu):
    family, y, pieces = tweedie(power, scale), mu * np.array([0.05, 1, 4]), np.arange(1, 500)[:, None]
    chance = stats.poisson(mu ** (2 - power) / (scale * (2 - power))).pmf
    total = stats.gamma(pieces * (2 - power) / (power - 1), scale=scale * (power - 1) * mu ** (power - 1))
    eta = np.full(3, log(mu))
    assert np.exp(family.log_empty(eta)) == pytest.approx(chance(0))
    assert np.exp(family.log_density(y, eta)) == pytest.approx((chance(pieces) * total.pdf(y)).sum(axis=0))
    assert family.tail(y, eta, upper=True) == pytest.approx((chance(pieces) * total.sf(y)).sum(axis=0))


@pytest.mark.parametrize("name", ALL)
def test_derivatives_are_those_of_the_density(name):
    (family, y), step = ALL[name], 1e-6

    def values(family, eta):
        return np.array([family.log_density(y, eta), *family.derivatives(y, eta)[:2]])

    in_eta = (values(family, ETA + step) - values(family, ETA - step)) / (2 * step)
    assert np.array(family.derivatives(y, ETA)) == pytest.approx(in_eta * [[1], [-1], [1]], rel=1e-4, abs=1e-6)
    for number, shift in enumerate(step * np.eye(len(family.working))):
        above, below = (values(family.at(family.working + sign * shift), ETA) for sign in (1, -1))
        density, score, weight = (above - below) / (2 * step)
        for ours, expected in zip(family.sensitivity(y, ETA), (density.sum(), score, weight), strict=True):
            assert ours[number] == pytest.approx(expected, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("name", ["gamma", "lognormal", "Tweedie"])
def test_a_density_scores_whole_numbers_by_probabilities_that_add_to_one(name):
    family, counts = ALL[name][0], np.arange(400.0)
    mass = np.exp(family.log_mass(counts, np.ones(400)))
    assert mass.sum() == pytest.approx(1)
    three, _ = integrate.quad(lambda y: np.exp(family.log_density(np.array([y]), np.ones(1))[0]), 2.5, 3.5)
    assert mass[3] == pytest.approx(three)


@pytest.mark.parametrize(
    ("name", "family"),
    [("negative_binomial", NegativeBinomial((log1p(1 / 1.5),))), ("tweedie", tweedie(1.5, 2))],
)
def test_quantile_residuals_are_normal_under_the_true_model_only(name, family):
    rng = np.random.RandomState(1)
    eta, uniform = rng.normal(0, 1, 20_000), rng.rand(20_000)
    y = draw(name, np.exp(eta), rng).astype(float)
    assert stats.kstest(family.quantile_residuals(y, eta, uniform, are_counts=False), "norm").pvalue > 0.05
    assert stats.kstest(family.quantile_residuals(y, eta + 0.1, uniform, are_counts=False), "norm").pvalue < 1e-6
