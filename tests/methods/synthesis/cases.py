"""Simulated inputs whose results from R and JAGS are stored in from_r/. To remake those, with both installed:

cd tests && python -m methods.synthesis.cases [CASE ...]
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

STORE = Path(__file__).with_name("from_r")
SCRIPT = Path(__file__).resolve().parents[3] / "benchmarks" / "synthesis.R"
AREAS = {"bank": 120.0, "shelf": 900.0, "slope": 310.0, "trough": 70.0}


def trawl_survey():
    """The slope is unsampled in 2003, and the trough has one set in 2005."""
    random = np.random.RandomState(4)
    sets = pd.DataFrame({"year": np.repeat(range(2001, 2009), 40), "stratum": list(AREAS) * 80})
    density = sets["stratum"].map({"bank": 9, "shelf": 2, "slope": 4, "trough": 20}) * 0.85 ** (sets["year"] - 2001)
    sets["area"] = sets["stratum"].map(AREAS)
    sets["cpue"] = (random.gamma(2, density / 2) * (random.random_sample(len(sets)) < 0.7)).round(3)
    spare = sets.duplicated(["year", "stratum"]) & (sets["year"] == 2005) & (sets["stratum"] == "trough")
    return sets[~(spare | (sets["year"] == 2003) & (sets["stratum"] == "slope"))].reset_index(drop=True)


def logbook(sets=800):
    """Each set is on reef or on sand. The target lives on reefs."""
    random = np.random.RandomState(7)
    reef = random.random_sample(sets) < 0.4
    means = {
        "target": (1.2, 0.05),
        "grunt": (1.5, 0.1),
        "porgy": (0.8, 0.2),
        "flounder": (0.05, 0.9),
        "ray": (0.1, 0.4),
        "jack": (0.3, 0.3),
    }
    return pd.DataFrame({name: random.poisson(np.where(reef, *mean)) for name, mean in means.items()})


def separated_logbook():
    """No tilefish is ever caught with the target, and sole are caught exactly where flounder are."""
    sets = logbook()
    return sets.assign(tilefish=((sets["target"] == 0) & (sets.index % 6 == 0)).astype(int), sole=sets["flounder"])


def indices(spans, process_sd, cv, seed):
    random = np.random.RandomState(seed)
    abundance = np.cumsum(random.normal(-0.05, 0.25, max(map(max, spans)) + 1))
    rows = []
    for number, (span, sd) in enumerate(zip(spans, process_sd, strict=True)):
        for year in span:
            own_cv = round(cv * random.uniform(0.6, 1.5), 3)
            value = 10**number * np.exp(abundance[year] + random.normal(0, np.hypot(sd, own_cv)))
            rows.append((f"series {number + 1}", 2001 + year, round(value, 4), own_cv))
    return pd.DataFrame(rows, columns=["series", "year", "index", "cv"])


def staggered():
    return indices([range(10), range(4, 14), range(0, 14, 2), range(10, 14)], [0.1, 0.6, 0.2, 0.3], 0.3, seed=1)


def precise_pair():
    """Only the sum of the two process variances is well determined."""
    return indices([range(10), range(10)], [0.3, 0.3], 0.08, seed=2)


CASES = {
    "stratified": ("stratified", trawl_survey),
    "targeted": ("targeted", logbook),
    "targeted_separated": ("targeted", separated_logbook),
    "combined_staggered": ("combined", staggered),
    "combined_pair": ("combined", precise_pair),
}


def from_r(name):
    return json.loads((STORE / f"{name}.json").read_text(encoding="utf-8"))


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        method, table = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            table().to_csv(Path(folder, "table.csv"), index=False)
            command = ["Rscript", SCRIPT, method, Path(folder, "table.csv"), "500000"]
            (STORE / f"{name}.json").write_bytes(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
