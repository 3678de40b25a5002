"""The cases whose results from mgcv are stored in from_r/. To remake them, with R installed:

cd tests && python -m likelihood.r_cases [CASE ...]
"""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from likelihood.simulated import AREAS, FACTORS, all_positive, given, survey, with_catch

STORE = Path(__file__).with_name("from_r")
SCRIPT = Path(__file__).resolve().parents[2] / "benchmarks" / "likelihood.R"
CONTINUOUS = ["tweedie", "delta_gamma", "delta_lognormal"]
WITH_AREAS = {"area": {"value": "area", "area": AREAS}}


def gappy(family):
    """No catch in 2002 or 2008, every set positive in 2003, and no set in 2005."""
    frame = survey(family, 2, years=8, sets=45)
    frame = all_positive(with_catch(frame, frame["year"].isin([2002, 2008]), 0), frame["year"] == 2003)
    return frame[frame["year"] != 2005]


def unsampled_cell(family):
    return survey(family, 3, by_area=0.6).query("not (year == 2003 and area == 'north')")


def barren_area(family):
    frame = survey(family, 4)
    return with_catch(frame, frame["area"] == "east", 0)


def no_zeros():
    frame = survey("delta_gamma", 5)
    return all_positive(frame, frame["year"] > 0)


def replaced_gear():
    frame = survey(seed=6)
    return frame.assign(gear=frame["gear"].mask(frame["year"] < 2004, "old"))


def nested():
    frame = survey(seed=7)
    return frame.assign(gear=frame["area"] + frame["gear"])


def selected(family, *factors, **options):
    return {"family": family, "factors": list(factors), **options}


EVERY_KIND = ("area", "station", "depth", "month", "warmth")
CASES = {
    "negative_binomial": (survey, selected("negative_binomial", *FACTORS, interactions="none")),
    "tweedie": (partial(survey, "tweedie"), given("tweedie", *EVERY_KIND)),
    "delta_gamma": (partial(survey, "delta_gamma"), selected("delta_gamma", "area", "gear", "depth", "warmth")),
    "delta_lognormal": (partial(survey, "delta_lognormal"), given("delta_lognormal", *EVERY_KIND, z=1.645)),
    "own_terms": (
        partial(survey, "delta_gamma"),
        given("delta_gamma", "area", "month", binomial={"terms": ["year", "station"]}),
    ),
    "counts_compared": (
        partial(gappy, "negative_binomial"),
        given(["negative_binomial", *CONTINUOUS], "area", "depth"),
    ),
    "weights_compared": (partial(survey, "delta_lognormal", 8), selected(CONTINUOUS, "area", "gear", "warmth")),
    "empty_years_tweedie": (partial(gappy, "tweedie"), given("tweedie", "area", "station", "year:area")),
    "empty_years_delta": (partial(gappy, "delta_lognormal"), given("delta_lognormal", "area", "depth")),
    "no_zeros": (no_zeros, given(CONTINUOUS[1:], "area", "warmth")),
    "fixed_interaction": (
        partial(survey, crossed=0.6),
        selected("negative_binomial", "area", "gear", include=["gear"]),
    ),
    "year_interaction": (partial(survey, by_area=0.7), selected("negative_binomial", "area", "station")),
    "random_interaction": (
        partial(survey, crossed=0.6),
        given("negative_binomial", "gear", "area", "area:gear"),
        {"area": {"value": "area", "as": "random"}},
    ),
    "areas": (
        partial(unsampled_cell, "negative_binomial"),
        given("negative_binomial", "area", "year:area"),
        WITH_AREAS,
    ),
    "areas_delta": (partial(unsampled_cell, "delta_gamma"), given("delta_gamma", "area", "year:area"), WITH_AREAS),
    "areas_empty_years": (partial(gappy, "negative_binomial"), given("negative_binomial", "area"), WITH_AREAS),
    "barren_area": (partial(barren_area, "negative_binomial"), selected("negative_binomial", "area", "warmth")),
    "barren_random_area": (
        partial(barren_area, "delta_gamma"),
        given("delta_gamma", "area"),
        {"area": {"value": "area", "as": "random"}},
    ),
    "replaced_gear": (replaced_gear, selected("negative_binomial", "area", "gear", interactions="none")),
    "nested": (nested, given("negative_binomial", "area", "gear")),
    "boundaries": (partial(survey, seed=3, effects=0), given("negative_binomial", "station", "depth", "month")),
}


def run_r(frame, model, factors=None):
    factors = FACTORS | (factors or {})
    kinds = {name: {"has_area": "area" in keys, **keys} for name, keys in factors.items()}
    weight = 1
    if kinds["area"]["has_area"]:
        # Sets share their area with the others of the modelled years.
        modelled = frame.groupby("year")["blue"].transform("max") > 0
        weight = frame["area"].map(AREAS) / frame["area"].map(frame["area"][modelled].value_counts())
    sets = frame.assign(catch=frame["blue"], effort=frame["hooks"] / 1000, weight=weight)
    with tempfile.TemporaryDirectory() as folder:
        table, options = Path(folder, "sets.csv"), Path(folder, "model.json")
        sets.to_csv(table, index=False)
        options.write_text(json.dumps({"factors": list(factors), "kinds": kinds, **model}), encoding="utf-8")
        return subprocess.run(["Rscript", SCRIPT, table, options], stdout=subprocess.PIPE, check=True).stdout


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        data, *settings = CASES[name]
        (STORE / f"{name}.json").write_bytes(run_r(data(), *settings).strip() + b"\n")
