"""Simulated analyses whose results from TMB are stored in from_r/. To remake those, with R and TMB installed:

cd tests && python -m methods.spatial.cases
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from methods.spatial.simulated import jittered_mesh, simulate
from methods.spatial.surveys import GRID, TERMS
from scipy.spatial import Delaunay

STORE = Path(__file__).with_name("from_r")
SCRIPT = Path(__file__).resolve().parents[3] / "benchmarks" / "spatial_reference.R"
FACTORS = {"vessel": {"value": "vessel", "as": "random"}, "season": "season"}

# The family, the terms of each part, whether there is a grid, and whether the index is a total.
CASES = {
    "tweedie": ("tweedie", {"catch": TERMS}, True, False),
    "held_terms": ("negative_binomial", {"catch": [*TERMS, "season", "vessel"]}, True, True),
    "no_grid": ("negative_binomial", {"catch": ["year", "space", "vessel", "year:space"]}, False, False),
    "delta_gamma": ("delta_gamma", {"binomial": ["year", "space"], "positive": TERMS}, True, True),
    "delta_lognormal": ("delta_lognormal", {"binomial": ["year", "season"], "positive": TERMS}, True, False),
    "no_empty_set": ("delta_gamma", {"binomial": ["year", "space"], "positive": ["year", "year:space"]}, True, False),
    "grid_alone": ("tweedie", {"catch": ["year", "depth", "season"]}, True, True),
}


def survey_of(name):
    family, parts, _, _ = CASES[name]
    vessel_sd = 0.4 if "vessel" in parts.get("catch", ()) else 0
    survey = simulate(family, seed=5 if name == "delta_gamma" else 3, years=4, vessel_sd=vessel_sd)
    survey.grid["km2"] *= np.linspace(0.5, 1.5, len(survey.grid)).round(2)
    if name == "no_empty_set":
        survey.sets = survey.sets[(survey.sets["year"] != 2002) | (survey.sets["fish"] > 0)]
    return survey


def keys_of(name):
    """For `spatial_project`."""
    family, parts, has_grid, is_total = CASES[name]
    model = {"terms": parts.get("catch"), "total": is_total}
    model |= {part: {"terms": terms} for part, terms in parts.items() if part != "catch"}
    return {"family": family, "model": model, "factors": FACTORS, "grid": GRID if has_grid else None}


def main():
    vertices, cases = jittered_mesh(), {}
    for name, (family, parts, has_grid, is_total) in CASES.items():
        survey = survey_of(name)
        grid = survey.grid[["x", "y", "depth", "km2"]].to_dict("list") if has_grid else None
        cases[name] = {"family": family, "parts": parts, "total": is_total, "sets": survey.sets.to_dict("list")}
        cases[name] |= {"grid": grid}
    given = {"vertices": vertices.to_numpy().tolist(), "triangles": (Delaunay(vertices).simplices + 1).tolist()}
    STORE.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "cases.json").write_text(json.dumps(given | {"cases": cases}), encoding="utf-8")
        subprocess.run(["Rscript", SCRIPT, "cases.json", STORE], cwd=folder, check=True)


if __name__ == "__main__":
    main()
