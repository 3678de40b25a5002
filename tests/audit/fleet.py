"""A simulated logbook, analysed by every method, in which one company has a single vessel."""

import numpy as np
import pandas as pd
from projects import simulated_sets, survey, write_project

YEARS = range(2001, 2009)
LONER = "Lone Co"
# Its catch rate by year, which follows nobody else's.
LONE_RATES = np.array([6.1, 0.7, 11.3, 2.3, 0.5, 8.9, 1.1, 4.7])
LONE_PLACE = {"lat": 35.6123, "lon": -75.1234}
VESSEL_NAME = "QXBOAT"

_COMPANY = {"value": "company", "area": {"Big Co": 50, "Mid Co": 30, "Small Co": 15, LONER: 5}}
_METHODS = {
    "classic": {"factors": {"boat": "vessel"}, "model": {"terms": ["year", "company", "boat"]}},
    "counts": {
        "factors": {"company": _COMPANY, "boat": {"value": "vessel", "as": "random"}},
        "model": {"family": "negative_binomial", "terms": ["year", "company", "boat", "year:company"]},
    },
    "spatial": {
        "factors": {"space": {"as": "field", "vertices": 30}},
        "grid": {"file": "data/grid.csv", "area": 100, "factors": ["space"]},
        "model": {"family": "negative_binomial", "terms": ["year", "company", "space", "year:space"]},
    },
    "stratified": {"factors": {"company": _COMPANY}, "model": {"family": "stratified"}},
    "targeted": {"filters": [{"targeted": {"species": ["tuna", "wahoo"], "keep_positive": True}, "reason": "Other"}]},
}
IDS = [*(f"s-{method}" for method in _METHODS), "combined-blue"]


def logbook():
    random = np.random.RandomState(3)
    others = simulated_sets(per_year=60, years=YEARS)
    boats = random.randint(0, 15, len(others))
    others["vessel"] = [f"{VESSEL_NAME}{boat}" for boat in boats]
    others["company"] = np.array(["Big Co", "Mid Co", "Small Co"])[np.digitize(boats, [6, 11])]
    lone = simulated_sets(seed=2, per_year=12, years=YEARS).assign(vessel=f"{VESSEL_NAME}99", company=LONER)
    lone["hooks"] = random.randint(3000, 4000, len(lone))
    lone["blue"] = random.poisson(np.repeat(LONE_RATES, 12) * lone["hooks"] / 1000) * (lone.index % 12 > 0)
    sets = pd.concat([others, lone.assign(**LONE_PLACE)], ignore_index=True)
    for name, share in (("tuna", 0.4), ("wahoo", -0.3)):
        sets[name] = random.binomial(1, 0.4 + share * (sets["blue"] > 0))
    return sets


def write_fleet(root, confidential):
    latitudes, longitudes = np.meshgrid(np.linspace(33.1, 35.6, 11), np.linspace(-75.9, -74.1, 7))
    columns = {"year": "year", "month": "month", "latitude": "lat", "longitude": "lon", "vessel": "vessel"}
    keys = survey(
        sets={"file": "data/sets.csv", **columns},
        confidential=confidential,
        factors={"company": "company"},
        area_factor="company",
        species={name: {"name": f"{name} shark", "catch": "blue", **keys} for name, keys in _METHODS.items()},
    )
    published = {"name": "Theirs", "file": "data/theirs.csv", "year": "year", "index": "index", "cv": "cv"}
    combined = {"blue": {"name": "blue shark", "indices": ["s-classic", "s-counts", published]}}
    files = {
        "params/s.yml": keys,
        "params/paper.yml": {
            "title": "A simulated fleet",
            "date": "2030-01-31",
            "surveys": ["s"],
            "combined": combined,
        },
        "data/grid.csv": pd.DataFrame({"lat": latitudes.ravel(), "lon": longitudes.ravel()}),
        "data/theirs.csv": pd.DataFrame({"year": YEARS, "index": [9, 8, 8, 6, 5, 5, 3, 3], "cv": 0.2}),
    }
    return write_project(root, logbook(), files)
