"""Simulated surveys for the likelihood models, and the ways in which tests fit them.

RandomState's stream is frozen across NumPy releases, so the values stored from R stay valid.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import projects

from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.params.project import load_project
from cpuebook.results.computation import Computation

FACTORS = {
    "area": {"value": "area"},
    "gear": {"value": "gear"},
    "station": {"value": "station", "as": "random"},
    "depth": {"value": "depth", "as": "smooth"},
    "month": {"value": "month", "as": "smooth", "cycle": [0.5, 12.5], "knots": 5},
    "warmth": {"value": "warmth", "as": "linear"},
}
AREAS = {"east": 10, "north": 250, "south": 40, "west": 100}


def draw(family, mean, rng):
    if family == "poisson":
        return rng.poisson(mean)
    if family == "negative_binomial":
        return rng.poisson(mean * rng.gamma(1.5, 1 / 1.5, len(mean)))
    if family == "tweedie":  # Power 1.5 and scale 2.
        return np.round(rng.gamma(rng.poisson(np.sqrt(mean)), np.sqrt(mean)), 5)
    amount = rng.gamma(2, 0.5, len(mean)) if family == "delta_gamma" else rng.lognormal(0, 0.7, len(mean))
    return np.round((rng.rand(len(mean)) < mean / (1 + mean)) * mean * amount, 5)


def survey(family="negative_binomial", seed=1, years=6, sets=60, level=0.5, effects=1.0, by_area=0.0, crossed=0.0):
    """A stock that declines by 10% a year. Every factor but gear matters, unless `effects` is 0."""
    rng, n = np.random.RandomState(seed), years * sets
    year, area, gear = np.repeat(np.arange(years), sets), rng.randint(4, size=n), rng.randint(2, size=n)
    station, month = rng.randint(15, size=n), rng.randint(1, 13, size=n)
    depth, warmth = rng.uniform(20, 200, n).round(), rng.normal(15, 3, n).round(1)
    hooks = rng.choice([500, 1000, 2000], n)
    others = (
        np.array([-0.6, 0.0, 0.3, 0.6])[area]
        + rng.normal(0, 0.5, 15)[station]
        + (0.4 - ((depth - 90) / 75) ** 2)
        + 0.5 * np.sin(month * np.pi / 6)
        + 0.1 * (warmth - 15)
    )
    eta = level + np.log(0.9) * year + effects * others + by_area * rng.normal(size=(years, 4))[year, area]
    eta += crossed * np.outer([1, -1, 0.5, -0.5], [1, -1])[area, gear]
    return pd.DataFrame(
        {
            "year": 2001 + year,
            "area": np.array(list(AREAS))[area],
            "gear": np.array(["circle", "j"])[gear],
            "station": [f"s{number:02}" for number in station],
            "depth": depth,
            "month": month,
            "warmth": warmth,
            "hooks": hooks,
            "blue": draw(family, np.exp(eta) * hooks / 1000, rng),
        }
    )


def underdispersed():
    """Counts that vary less than a Poisson's, with no catch in 2004."""
    frame = survey()
    return frame.assign(blue=(frame["year"] != 2004) * (frame["hooks"] // 500 + frame["year"] % 3))


def empty_years():
    """Negative binomial counts, with no catch in 2002 or 2008."""
    frame = survey(years=8, seed=2)
    return with_catch(frame, frame["year"].isin([2002, 2008]), 0)


def with_catch(frame, rows, value):
    return frame.assign(blue=frame["blue"].mask(rows, value))


def all_positive(frame, rows):
    return with_catch(frame, rows & (frame["blue"] == 0), 1 + frame.index.to_series() % 3)


def write(root, frame, model, factors=None, **changes):
    """A project. `factors` add to or replace the usual ones."""
    keys = projects.survey(factors=FACTORS | (factors or {}), model=model, **changes)
    return projects.write_project(root, frame, {"params/s.yml": keys})


def computation(frame, model, factors=None, **changes):
    with tempfile.TemporaryDirectory() as folder:
        project = load_project(write(Path(folder), frame, model, factors, **changes))
        analysis = project.analyses[0]
        return Computation(analysis, prepare_sets(analysis, DataStore(project.locate)))


def estimates(frame, model, factors=None, **changes):
    """The result without its diagnostics."""
    return computation(frame, model, factors, **changes).estimates


def given(family, *terms, **options):
    return {"family": family, "terms": ["year", *terms], **options}
