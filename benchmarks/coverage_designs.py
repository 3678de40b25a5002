"""The simulated surveys of coverage.py, with their true indices."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

YEARS = 15
TREND = -0.05  # A year, in both the logit and the log rate.
AREA = np.array([-0.6, -0.2, 0.2, 0.6])
SEASON = np.array([-0.3, 0.0, 0.3])
SIGMA = 0.8
FACTORS = ["area", "season", "gear"]  # Gear has no effect.


@dataclass(frozen=True)
class Design:
    name: str
    sets: tuple[int, int]
    """The fewest and most in a year."""
    logit: float = 0.0
    gaps: tuple[int, ...] = ()
    drift: float = 0.0
    year_by_area: float = 0.0
    """The standard deviation of the year-by-area effects, drawn apart for each component."""

    @property
    def true_terms(self) -> list[str]:
        return ["year", "area", "season", *(["year:area"] if self.year_by_area else [])]


RARE = Design("Rare species", (150, 150), logit=-3.3)
DESIGNS = [
    Design("Small survey with gaps", (10, 25), gaps=(2, 3, 7, 11)),
    RARE,
    Design("Effort drifts between areas", (100, 100), drift=2.0),
    Design("Year-by-area variation", (100, 100), year_by_area=0.4),
]


def simulate(design: Design, rng: np.random.RandomState) -> tuple[pd.DataFrame, np.ndarray]:
    """The sets, and the true index of each year."""
    counts = rng.randint(design.sets[0], design.sets[1] + 1, YEARS)
    counts[list(design.gaps)] = 0
    year, n = np.repeat(np.arange(YEARS), counts), counts.sum()
    # The largest of Gumbel-perturbed log weights is a draw in proportion to the weights.
    preference = design.drift * np.outer(np.linspace(-1, 1, YEARS), AREA)
    area = (preference[year] + rng.gumbel(size=(n, len(AREA)))).argmax(axis=1)
    season, gear = rng.randint(len(SEASON), size=n), rng.randint(2, size=n)

    trend, effects = TREND * (np.arange(YEARS) - YEARS // 2), AREA[area] + SEASON[season]
    local = rng.normal(0, design.year_by_area, (2, YEARS, len(AREA)))[:, year, area]
    present = rng.rand(n) < expit(design.logit + trend[year] + effects + local[0])
    cpue = present * np.exp(trend[year] + effects + local[1] + rng.normal(0, SIGMA, n))

    share = pd.Series(present).groupby(year).transform("mean").to_numpy()
    in_binomial = (share > 0) & (share < 1)
    probability = expit(design.logit + trend + effects[in_binomial].mean())
    rate = np.exp(trend + effects[present].mean() + SIGMA**2 / 2)
    return pd.DataFrame({"year": year, "area": area, "season": season, "gear": gear, "cpue": cpue}), probability * rate
