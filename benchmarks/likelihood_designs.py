"""The simulated surveys of likelihood_coverage.py, with their true indices."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cpuebook.methods.likelihood.estimator import Shape
from cpuebook.methods.likelihood.frame import Frame, Sample
from cpuebook.model.observations import Floats, Levels
from cpuebook.params.terms import YEAR

YEARS, VESSELS = 12, 40
TREND = -0.05
AREA = np.array([-0.6, -0.2, 0.2, 0.6])
SHAPES = {"area": Shape(), "depth": Shape("smooth"), "vessel": Shape("random"), "gear": Shape()}
TRUE_TERMS = [YEAR, "area", "depth", "vessel"]  # Gear has no effect.
THETA, POWER, SCALE, GAMMA_SHAPE, LOG_SD = 1.0, 1.5, 2.0, 1.5, 1.0


@dataclass(frozen=True)
class Design:
    name: str
    family: str
    sets: int = 80
    """In each year."""
    level: float = 0.5
    """The log catch rate of a typical set."""
    drifts: bool = False
    """Whether effort moves to the better areas, and vessels come and go."""
    creep: float = 0.0
    """How much more efficient each year's new vessels are, on the log scale."""


FAMILIES = [
    Design("Negative binomial", "negative_binomial"),
    Design("Tweedie", "tweedie"),
    Design("Delta-gamma", "delta_gamma"),
    Design("Delta-lognormal", "delta_lognormal"),
]
DESIGNS = [
    *FAMILIES,
    Design("Rare species", "negative_binomial", sets=150, level=-3.8),
    Design("Drifting fleet", "negative_binomial", drifts=True),
    Design("Drifting fleet whose new vessels are better", "negative_binomial", drifts=True, creep=0.05),
]


def mean_rate(family: str, eta: Floats) -> Floats:
    return np.exp(eta) * (expit(eta) if family.startswith("delta") else 1)


def draw(family: str, eta: Floats, effort: Floats, rng: np.random.RandomState) -> Floats:
    mu, n = np.exp(eta) * effort, len(eta)
    if family == "negative_binomial":
        return rng.poisson(mu * rng.gamma(THETA, 1 / THETA, n)).astype(float)
    if family == "tweedie":
        pieces = rng.poisson(mu ** (2 - POWER) / (SCALE * (2 - POWER)))
        return rng.gamma(pieces * (2 - POWER) / (POWER - 1), SCALE * (POWER - 1) * mu ** (POWER - 1))
    present = rng.rand(n) < expit(eta)
    if family == "delta_gamma":
        return present * mu * rng.gamma(GAMMA_SHAPE, 1 / GAMMA_SHAPE, n)
    return present * mu * rng.lognormal(-(LOG_SD**2) / 2, LOG_SD, n)


def simulate(design: Design, rng: np.random.RandomState) -> tuple[Sample, Floats]:
    """The sets, and each year's true index: the mean catch rate that all the sets would have had in that year."""
    year = np.repeat(np.arange(YEARS), design.sets)
    n, entry = len(year), np.linspace(-5, YEARS - 1, VESSELS).round()
    since_entry = np.arange(YEARS)[:, None] - entry
    is_fishing = ((since_entry >= 0) & (since_entry < 6)) | (not design.drifts)
    vessel = (is_fishing[year] + rng.rand(n, VESSELS)).argmax(axis=1)
    # The largest of Gumbel-perturbed log weights is a draw in proportion to the weights.
    preference = 2.0 * design.drifts * np.outer(np.linspace(-1, 1, YEARS), AREA)
    area = (preference[year] + rng.gumbel(size=(n, len(AREA)))).argmax(axis=1)
    depth, gear, effort = rng.uniform(20, 200, n), rng.randint(2, size=n), rng.choice([0.5, 1.0, 1.5], n)

    skill = rng.normal(design.creep * (entry - entry.mean()), 0.4)
    others = AREA[area] + 0.4 - ((depth - 90) / 80) ** 2 + skill[vessel]
    stock = design.level + TREND * (np.arange(YEARS) - YEARS // 2)
    catch = draw(design.family, stock[year] + others, effort, rng)
    codes = {YEAR: year, "area": area, "vessel": vessel, "gear": gear}
    frame = Frame(n, {name: Levels.of(own, range(own.max() + 1)) for name, own in codes.items()}, {"depth": depth})
    modelled = (np.bincount(year, catch) > 0)[year]
    return Sample(frame, catch, effort), mean_rate(design.family, stock[:, None] + others[modelled]).mean(axis=1)
