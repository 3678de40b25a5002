"""Simulated surveys of a patchy stock whose density is known everywhere."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

SIDE = 100.0
FAMILIES = ("negative_binomial", "tweedie", "delta_gamma", "delta_lognormal")


def matern_field(random, distance, sd, waves=300):
    """A function of x and y with the Matérn spectrum of smoothness 1, as a sum of waves. It needs no mesh."""
    share, angle = random.random_sample(waves), random.uniform(0, 2 * np.pi, waves)
    frequency = np.sqrt(8 * share / (1 - share)) / distance
    vectors, phase = frequency * [np.cos(angle), np.sin(angle)], random.uniform(0, 2 * np.pi, waves)
    return lambda x, y: sd * np.sqrt(2 / waves) * np.cos(np.column_stack([x, y]) @ vectors + phase).sum(axis=1)


def depth_at(x, y):
    return 40 + 0.8 * x + 15 * np.sin(y / 12)


def with_degrees(table, longitude=-75.0, latitude=34.0):
    """The square's middle lies there."""
    north = latitude + (table["y"] - SIDE / 2) / 111.195
    east = longitude + (table["x"] - SIDE / 2) / (111.195 * np.cos(np.radians(north)))
    return table.assign(lon=((east + 180) % 360 - 180).round(5), lat=north.round(5))


def square_grid(across):
    x, y = (axis.ravel() for axis in np.meshgrid(*[(np.arange(across) + 0.5) * SIDE / across] * 2))
    return with_degrees(pd.DataFrame({"x": x, "y": y, "depth": depth_at(x, y).round(1), "km2": (SIDE / across) ** 2}))


def jittered_mesh(across=6):
    """No four vertices lie on a circle, so its Delaunay triangles are unique."""
    points = np.stack(np.meshgrid(*[np.linspace(-20, SIDE + 20, across)] * 2), axis=-1).reshape(-1, 2)
    inside = (np.abs(points - SIDE / 2) < SIDE / 2 + 19).all(axis=1)
    points[inside] += np.random.RandomState(0).uniform(-5, 5, (inside.sum(), 2))
    return pd.DataFrame(points.round(3), columns=["x", "y"])


def presence(family, eta):
    return 1 / (1 + np.exp(-0.8 * eta)) if family.startswith("delta") else np.ones_like(eta)


def draw_catch(random, family, eta, effort):
    """Its mean is presence times effort times exp(eta)."""
    mean = effort * np.exp(eta)
    if family == "negative_binomial":
        return random.poisson(random.gamma(3, mean / 3))
    if family == "tweedie":
        # Power 1.5 and scale 1.5: a Poisson number of exponential lumps.
        return np.round(random.gamma(random.poisson(np.sqrt(mean) / 0.75), 0.75 * np.sqrt(mean)), 6)
    sizes = random.gamma(2, mean / 2) if family == "delta_gamma" else mean * random.lognormal(-0.18, 0.6, len(eta))
    return np.round(sizes * (random.random_sample(len(eta)) < presence(family, eta)), 6)


@dataclass
class Survey:
    sets: pd.DataFrame
    grid: pd.DataFrame
    totals: pd.Series
    """The true catch rate times area, summed over the grid, by year."""


def simulate(
    family="tweedie",
    seed=1,
    years=5,
    per_year=80,
    distance=50,
    sd=0.9,
    yearly_sd=0.5,
    trend=-0.1,
    effort_drift=0.0,
    stock_drift=0.0,
    vessel_sd=0.0,
    across=10,
    depth_effect=-0.008,
):
    """Over the years, `effort_drift` moves the sets east, and `stock_drift` tilts the stock north."""
    random, grid = np.random.RandomState(seed), square_grid(across)
    persistent, skill = matern_field(random, distance, sd), random.normal(0, 1, 8) * vessel_sd
    tables, totals = [], {}
    for time in range(years):
        yearly, phase = matern_field(random, distance, yearly_sd), 2 * time / (years - 1) - 1
        x = SIDE * random.beta(1 + effort_drift * max(phase, 0), 1 + effort_drift * max(-phase, 0), per_year)
        y, vessel = random.uniform(0, SIDE, per_year), random.randint(0, len(skill), per_year)
        east, north = np.r_[x, grid["x"]], np.r_[y, grid["y"]]
        eta = 0.7 + trend * (time - (years - 1) / 2) + depth_effect * (depth_at(east, north) - 80)
        eta += persistent(east, north) + yearly(east, north) + stock_drift * phase * (north / SIDE - 0.5)
        hooks = random.choice([80, 100, 150], per_year)
        columns = {
            "year": 2001 + time,
            "x": x.round(3),
            "y": y.round(3),
            "depth": depth_at(x, y).round(1),
            "vessel": [f"Boat{number}" for number in vessel],
            "season": random.choice(["spring", "summer", "autumn"], per_year, p=[0.2, 0.5, 0.3]),
            "hooks": hooks,
            "fish": draw_catch(random, family, eta[:per_year] + skill[vessel], hooks / 100),
        }
        tables.append(pd.DataFrame(columns))
        totals[2001 + time] = grid["km2"] @ (np.exp(eta[per_year:]) * presence(family, eta[per_year:]))
    return Survey(with_degrees(pd.concat(tables, ignore_index=True)), grid, pd.Series(totals))
