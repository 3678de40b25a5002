"""Simulated surveys, and the two ways in which tests fit them.

RandomState's stream is frozen across NumPy releases, so the values stored from R stay valid.
"""

import numpy as np
import pandas as pd

import cpuebook
from cpuebook.methods.classic.delta import DeltaFit
from cpuebook.model.observations import Levels, Observations
from cpuebook.params.options import ModelOptions
from cpuebook.params.terms import resolve_options

FIRST_YEAR = 2001


def survey(seed=1, years=8, sets=60, presence=0.0, area_by_season=0.0, year_by_area=0.0, year_by_season=0.0):
    """A declining stock in which area and season matter and gear does not. `sets` is per year."""
    rng, n = np.random.RandomState(seed), years * sets
    year = np.repeat(np.arange(years), sets)
    area, season, gear = rng.choice(4, n, p=[0.35, 0.3, 0.2, 0.15]), rng.randint(3, size=n), rng.randint(2, size=n)

    def predictor():
        return (
            -0.12 * (year - year.mean())
            + np.array([-0.7, 0.0, 0.4, 0.8])[area]
            + np.array([0.45, 0.0, -0.45])[season]
            + area_by_season * np.outer([1, -1, 0.5, -0.5], [1, -1, 0])[area, season]
            + year_by_area * rng.normal(size=(years, 4))[year, area]
            + year_by_season * rng.normal(size=(years, 3))[year, season]
        )

    present = rng.logistic(size=n) < presence + predictor()
    rate = np.exp(1 + 0.7 * predictor() + rng.normal(0, 0.6, n))
    return pd.DataFrame(
        {
            "year": FIRST_YEAR + year,
            "area": np.array(["east", "north", "south", "west"])[area],
            "season": np.array(["fall", "spring", "summer"])[season],
            "gear": np.array(["circle", "j"])[gear],
            "cpue": np.round(present * rate, 4),
        }
    )


def with_cpue(frame, rows, value):
    return frame.assign(cpue=frame["cpue"].mask(rows, value))


def all_positive(frame, rows):
    """The zeros among `rows` replaced by varied catches."""
    return with_cpue(frame, rows & (frame["cpue"] == 0), 1 + (frame.index.to_series() % 7) / 2)


def factor_names(frame):
    return [name for name in frame if name not in ("year", "cpue")]


def standardized(frame, **model):
    """The result document, through the public interface."""
    return cpuebook.standardize(frame, cpue="cpue", year="year", factors=factor_names(frame), **model).to_dict()


def delta_model(frame, **model):
    """The model alone, with no diagnostics."""
    factors = {name: Levels.of(*pd.factorize(frame[name], sort=True)) for name in factor_names(frame)}
    sets = Observations.of(frame["cpue"].to_numpy(float), frame["year"].to_numpy(), factors)
    return DeltaFit(sets, resolve_options(ModelOptions.model_validate(model), list(factors), str))


def given(*terms, **options):
    """Options that give both components the same model outright."""
    return {name: {"terms": list(terms), **options.get(name, {})} for name in ("binomial", "positive")}
