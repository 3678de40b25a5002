"""Write the example project's simulated data into data/. The seed is fixed, so the files never change.

Nothing here comes from a real survey, and the trends say nothing about any real stock.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2010


def counts(random, logit, log_rate, effort):
    """Catches from a delta-lognormal process, rounded up to whole animals."""
    present = random.random_sample(len(logit)) < 1 / (1 + np.exp(-logit))
    return present * np.ceil(np.exp(log_rate + random.normal(0, 0.6, len(logit))) * effort).astype(int)


def fixed_stations(random):
    """Seven stations fished from May to October, with one row per shark caught."""
    stations = pd.DataFrame(
        [
            ("C1", 36.92, -75.72, 18),
            ("C2", 36.60, -75.55, 24),
            ("L1", 37.10, -75.70, 12),
            ("T1", 36.98, -75.35, 30),
            ("V1", 36.75, -75.80, 14),
            ("W1", 37.50, -75.35, 22),
            ("W2", 37.35, -74.95, 40),
        ],
        columns=["station", "latitude", "longitude", "depth_m"],
    )
    years = [year for year in range(2000, 2022) if year != 2008]
    sets = pd.MultiIndex.from_product([years, range(5, 11), range(7)], names=["year", "month", "site"]).to_frame(
        index=False
    )
    sets = sets[random.random_sample(len(sets)) < np.where(sets["year"] < 2003, 0.35, 0.9)].reset_index(drop=True)
    n, time, site = len(sets), sets["year"].to_numpy() - 2000, sets["site"].to_numpy()
    sets = sets.join(stations, on="site")
    sets["set_id"] = [f"{number:04d}" for number in range(1, n + 1)]
    sets["date"] = [
        f"{y}-{m:02d}-{d:02d}" for y, m, d in zip(sets["year"], sets["month"], random.randint(1, 29, n), strict=True)
    ]
    sets[["latitude", "longitude"]] = (sets[["latitude", "longitude"]] + random.normal(0, 0.015, (n, 2))).round(3)
    sets["hooks"] = random.choice([80, 100, 100, 120], n)
    sets["soak_hours"] = random.uniform(3, 5, n).round(1)
    effort = (sets["hooks"] * sets["soak_hours"]).to_numpy() / 100
    summer = sets["month"].isin([7, 8]).to_numpy()
    place = np.array([0.5, 0.1, 0.8, -0.5, 0.4, -0.2, -1.0])[site]
    recovery = 0.045 * time + random.normal(0, 0.12, 22)[time]
    sandbar = counts(random, -0.7 + recovery + place + 0.6 * summer, -0.9 + 0.6 * recovery + 0.5 * place, effort)
    in_season = (sets["month"] >= 6).to_numpy() & (sets["month"] <= 9).to_numpy()
    dusky = counts(
        random, -1.0 - 0.05 * time - 0.6 * place - 3 * ~in_season - 30 * (time == 14), np.full(n, -0.9), effort
    )
    animals = []
    for species, caught, mean_length in (("sandbar", sandbar, 105), ("dusky", dusky, 120)):
        rows = np.repeat(np.arange(n), caught)
        length = mean_length * np.exp(0.008 * time[rows] + random.normal(0, 0.22, len(rows)))
        sex = random.choice(["F", "M"], len(rows), p=[0.58, 0.42])
        columns = {
            "set_id": sets["set_id"].to_numpy()[rows],
            "species": species,
            "sex": sex,
            "fork_length_cm": length.astype(int),
        }
        animals.append(pd.DataFrame(columns))
    kept = ["set_id", "date", "station", "latitude", "longitude", "depth_m", "hooks", "soak_hours"]
    nominal = pd.Series(sandbar / effort).groupby(sets["year"]).mean().loc[:2015]
    earlier = (nominal / nominal.mean() * np.exp(random.normal(0, 0.1, len(nominal)))).round(3)
    return {
        "simulated_station_sets.csv": sets[kept],
        "simulated_station_sharks.csv": pd.concat(animals).sort_values("set_id", kind="stable"),
        "simulated_earlier_index.csv": earlier.rename("index").reset_index(),
    }


def gear_change(random):
    """One survey whose steel leaders gave way to monofilament in 2010, which raised its catch rates."""
    n = 1500
    year, area = np.sort(random.randint(1998, 2022, n)), random.choice(3, n)
    depth = random.gamma(6, 4, n).round(1)
    along = (area + random.random_sample(n)) / 3
    hooks, is_new = random.choice([40, 50, 60], n), year >= 2010
    trend = 0.03 * np.abs(year - 2004) + random.normal(0, 0.12, 24)[year - 1998]
    logit = -0.6 + trend + 0.5 * is_new + np.array([-0.5, 0, 0.6])[area] - 0.05 * (depth - 24)
    sets = {
        "year": year,
        "month": random.randint(8, 12, n),
        "leader": np.where(is_new, "monofilament", "steel"),
        "area": np.array(["South", "Central", "North"])[area],
        "latitude": (31.9 + 1.35 * along - depth / 130).round(3),
        "longitude": (-80.75 + 1.75 * along + depth / 110).round(3),
        "depth_m": depth,
        "hooks": hooks,
        "sandbar": counts(random, logit, 1.4 + trend + 0.3 * is_new + 0.25 * (area - 1), hooks / 100),
    }
    return {"simulated_shelf_sets.csv": pd.DataFrame(sets)}


def observers(random):
    """A pelagic fishery whose effort drifts north, where sharks are commoner, and so hides their decline."""
    n = 6000
    time = np.sort(random.randint(0, 18, n))
    north = np.clip(random.normal(0.35 + 0.018 * time, 0.25), 0.01, 0.99)
    area = (north * 3).astype(int)
    latitude = 28.5 + 10 * north + random.normal(0, 0.1, n)
    shelf_edge = np.interp(latitude, [28, 31, 33, 35, 38.5], [-79.6, -79.3, -76.8, -74.7, -73.1])
    month, hooks = random.randint(1, 13, n), 20 * random.randint(25, 56, n)
    swordfish, tuna = (random.poisson(hooks / 1000 * random.gamma(1.5, scale, n)) for scale in (8, 6))
    targets_swordfish = swordfish / hooks > np.median(swordfish / hooks)
    logit = -1.0 - 0.07 * time + np.array([-0.8, 0, 0.8])[area] + 0.7 * targets_swordfish
    log_rate = (
        1.3 - 0.025 * time + 0.3 * area + 0.25 * np.isin(month, [4, 5, 6]) + random.normal(0, 0.22, (18, 3))[time, area]
    )
    dusky = counts(random, logit, log_rate, hooks / 1000)
    released = random.binomial(dusky, 0.6)
    sets = {
        "year": 2004 + time,
        "month": month,
        "vessel": [f"V{number:02d}" for number in random.randint(1, 31, n)],
        "area": np.array(["South", "Central", "North"])[area],
        "latitude": latitude.round(2),
        "longitude": (shelf_edge + random.gamma(2, 0.5, n)).round(2),
        "hooks": hooks,
        "swordfish": swordfish,
        "tuna": tuna,
        "dusky_dead": dusky - released,
        "dusky_released": released,
    }
    return {"simulated_observer_sets.csv": pd.DataFrame(sets)}


def patchy_bay(random):
    """A random survey whose sets retreat inshore, away from most of a patchy stock, and so overstate its decline."""
    years, per_year = 8, 90
    centres = [(east, north) for east in np.arange(2.5, 90, 5) for north in np.arange(2.5, 80, 5)]
    time = np.repeat(np.arange(years), per_year)
    at_sets = np.column_stack([random.uniform(0, 90, len(time)), 80 * random.beta(1 + 0.2 * time, 1)])
    east, north = np.vstack([at_sets, centres]).T

    def patches(sd):
        waves, phases = random.normal(0, 1 / 16, (2, 60)), random.uniform(0, 2 * np.pi, 60)
        return sd * np.sqrt(2 / 60) * np.cos(at_sets @ waves + phases).sum(axis=1)

    yearly = np.array([patches(0.45) for _ in range(years)])[time, np.arange(len(time))]
    log_rate = 1.0 - 0.07 * time - 0.025 * (at_sets[:, 1] - 40) + patches(0.6) + yearly
    hooks = random.choice([80, 100, 120], len(time))
    places = pd.DataFrame({"latitude": 33.4 + north / 111.2, "longitude": -77.6 + east / 92.5}).round(3)
    sets = places[: len(time)].assign(
        year=2014 + time, hooks=hooks, dusky=random.poisson(random.gamma(3, np.exp(log_rate) * hooks / 300))
    )
    return {"simulated_bay_sets.csv": sets, "simulated_bay_grid.csv": places[len(time) :]}


def write(folder: Path) -> None:
    random = np.random.RandomState(SEED)  # NumPy keeps this generator's stream the same in every release.
    for design in (fixed_stations, gear_change, observers, patchy_bay):
        for name, frame in design(random).items():
            frame.to_csv(folder / name, index=False, lineterminator="\n", encoding="utf-8")
    corners = [[-79.5, 31.0], [-76.0, 31.0], [-76.0, 34.0], [-77.0, 34.0], [-79.5, 32.0], [-79.5, 31.0]]
    closure = {
        "type": "Feature",
        "properties": {"name": "Simulated closure"},
        "geometry": {"type": "Polygon", "coordinates": [corners]},
    }
    (folder / "simulated_closure.geojson").write_text(json.dumps(closure) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "data")
