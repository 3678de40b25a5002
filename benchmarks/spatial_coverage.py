"""Whether the spatial index follows a patchy stock's true total. It prints the table of docs/spatial.md.

The surveys are simulated, with fixed seeds. The exit status is 1 if the fields do not remove most of the false trend
that drifting effort gives the model without them.
"""

import os

from cpuebook.job import SINGLE_THREADED

os.environ.update(SINGLE_THREADED)

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from coverage import mean_and_error, print_table

from cpuebook.errors import FitError

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from methods.spatial.simulated import simulate
from methods.spatial.surveys import result_of

YEARS = 10
FIELD = {"as": "field", "x": "x", "y": "y", "vertices": 100}
# Depth is left out, so that the fields have to find its slope as well as the patches.
MODEL = {"terms": ["year", "space", "year:space"], "total": True}
DESIGNS = {
    "Even effort, Tweedie": ("tweedie", 0),
    "Drifting effort, Tweedie": ("tweedie", 2),
    "Drifting effort, negative binomial": ("negative_binomial", 2),
    "Drifting effort, delta-gamma": ("delta_gamma", 2),
}


def score(rows: list[dict], truth: pd.Series) -> dict[str, float]:
    years = pd.DataFrame(rows).set_index("year")
    error = np.log(years["index"] / truth)
    return {
        "level": (years["index"] / truth).mean() - 1,
        "trend": 10 * np.polyfit(error.index, error, 1)[0],
        "shape": error.std(),
        "covered": truth.between(years["lower"], years["upper"]).mean(),
    }


def study(family: str, drift: float, replicates: int) -> dict[str, pd.DataFrame]:
    with_fields, without = [], []
    for seed in range(replicates):
        survey = simulate(family, seed, YEARS, per_year=100, effort_drift=drift, across=20)
        with tempfile.TemporaryDirectory() as folder:
            try:
                result = result_of(Path(folder), survey, family, space=FIELD, model=MODEL)
            except FitError:
                continue
        with_fields.append(score(result["index"], survey.totals))
        without.append(score(result["spatial"]["without_fields"], survey.totals))
    return {"With": pd.DataFrame(with_fields), "Without": pd.DataFrame(without)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=100)
    replicates = parser.parse_args().replicates
    studies = {name: study(family, drift, replicates) for name, (family, drift) in DESIGNS.items()}
    print_table(
        ["Design", "Fields", "Replicates with an index", "Level bias", "Trend bias", "Yearly error", "Coverage"],
        [
            [name, fields, str(len(scores)), *(mean_and_error(scores[key]) for key in scores)]
            for name, models in studies.items()
            for fields, scores in models.items()
        ],
    )
    drifting = [models for name, models in studies.items() if DESIGNS[name][1]]
    return int(any(abs(own["With"]["trend"].mean() / own["Without"]["trend"].mean()) > 0.5 for own in drifting))


if __name__ == "__main__":
    sys.exit(main())
