"""The cases whose results from R are stored in from_r/. To remake them, with R installed:

cd tests && python -m model.r_cases [CASE ...]
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from model.simulated import all_positive, factor_names, given, survey, with_cpue

STORE = Path(__file__).with_name("from_r")
SCRIPT = Path(__file__).resolve().parents[2] / "benchmarks" / "standardize.R"


def plain():
    return survey()


def rare():
    return survey(2, sets=150, presence=-2.6)


def crossed():
    return survey(3, sets=90, area_by_season=0.8)


def varying():
    return survey(6, sets=200, area_by_season=0.7, year_by_area=0.7, year_by_season=0.6)


def gappy():
    """No catch in 2002, every set positive in 2003, six sets in 2005 and none in 2007."""
    frame = survey(5, years=10)
    frame = all_positive(with_cpue(frame, frame["year"] == 2002, 0), frame["year"] == 2003)
    return frame[(frame["year"] != 2007) & ((frame["year"] != 2005) | (frame.index % 10 == 0))]


def no_zeros():
    frame = plain()
    return all_positive(frame, frame["year"] > 0)


def one_positive_set():
    frame = plain()
    return with_cpue(frame, frame.index.isin(frame.query("year == 2004 and cpue > 0").index[1:]), 0)


def two_years():
    return survey(6, years=2, sets=120)


def missing_area():
    return varying().query("not (year == 2003 and area == 'north')")


def many_vessels():
    frame, rng = survey(7, years=5, sets=500, presence=0.5), np.random.RandomState(7)
    vessel = rng.permutation(len(frame)) % 500
    cpue = frame["cpue"] * np.exp(rng.normal(0, 0.5, 500))[vessel]
    return frame[["year", "area"]].assign(vessel=[f"v{code}" for code in vessel], cpue=cpue.round(4))


def one_level():
    return plain().assign(gear="circle")


def nested():
    frame = survey(8, sets=90)
    return frame.assign(station=frame["area"] + "-" + frame["season"]).drop(columns="season")


def replaced_vessel():
    frame = plain()
    return frame.assign(vessel=np.where(frame["year"] < 2004, "Albatross", "Bigelow"))


def barren_area():
    frame = plain()
    return with_cpue(frame, frame["area"] == "east", 0)


EQUAL = {"margins": "equal"}
MIXED = ("year", "area", "season", "year:area", "year:season")

CASES = {
    "defaults": (plain, {}),
    "alpha": (plain, {"alpha": 0.7, "min_reduction": -1, "interactions": "none"}),
    "min_reduction": (plain, {"min_reduction": 8}),
    "include": (plain, {"include": ["gear", "year"]}),
    "include_interaction": (crossed, {"include": ["area:season"], "interactions": "none"}),
    "interactions_selected": (crossed, {}),
    "interactions_none": (crossed, {"interactions": "none"}),
    "interactions_listed": (crossed, {"min_reduction": 4, "interactions": ["season:area", "area:gear", "year:gear"]}),
    "terms": (crossed, given("year", "gear", "area:season")),
    "link_cloglog": (plain, {"binomial": {"link": "cloglog"}}),
    "link_log": (rare, {"binomial": {"link": "log"}}),
    "gamma": (crossed, {"positive": {"distribution": "gamma"}}),
    "gamma_undivided": (crossed, {"positive": {"distribution": "gamma", "dispersion": "none"}}),
    "poisson": (crossed, {"positive": {"distribution": "poisson"}}),
    "poisson_undivided": (crossed, {"positive": {"distribution": "poisson", "dispersion": "none"}}),
    "dispersion_cells": (plain, {"binomial": {"dispersion": "cells"}}),
    "dispersion_none": (plain, {"binomial": {"dispersion": "none"}, "interactions": "none"}),
    "margins_equal": (crossed, {"binomial": EQUAL, "positive": EQUAL}),
    "variance_correlated": (plain, {"variance": "correlated"}),
    "variance_correlated_few_years": (two_years, {"variance": "correlated"}),
    "z": (plain, {"z": 1.645}),
    "random_stepwise": (varying, {}),
    "random_aic": (varying, {"random": "aic"}),
    "random_aic_none_chosen": (plain, {"random": "aic"}),
    "random_gamma_cloglog": (varying, given(*MIXED, binomial={"link": "cloglog"}, positive={"distribution": "gamma"})),
    "random_poisson_cells": (
        varying,
        given(*MIXED, binomial={"dispersion": "cells"}, positive={"distribution": "poisson"}),
    ),
    "random_zero_variance": (plain, given(*MIXED)),
    "years_kept": (gappy, {}),
    "years_dropped": (gappy, {"all_positive_years": "drop", "min_sets_per_year": 10}),
    "no_zeros": (no_zeros, {}),
    "one_positive_set": (one_positive_set, {}),
    "two_years": (two_years, {}),
    "missing_area": (missing_area, {}),
    "many_vessels": (many_vessels, {"interactions": "none"}),
    "one_level": (one_level, {}),
    "nested": (nested, {}),
    "replaced_vessel": (replaced_vessel, {}),
    "barren_area": (barren_area, {}),
}


def run_r(frame, model):
    with tempfile.TemporaryDirectory() as folder:
        sets, options = Path(folder, "sets.csv"), Path(folder, "model.json")
        frame.to_csv(sets, index=False)
        options.write_text(json.dumps(model | {"factors": factor_names(frame)}), encoding="utf-8")
        return subprocess.run(["Rscript", SCRIPT, sets, options], stdout=subprocess.PIPE, check=True).stdout


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        data, model = CASES[name]
        (STORE / f"{name}.json").write_bytes(run_r(data(), model).strip() + b"\n")
