"""Write a project on a simulated logbook of 3,000 vessels: python fleet.py FOLDER SETS

Later vessels are more efficient, so the nominal catch rate hides a decline.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

VESSELS, YEARS, AREAS = 3000, 20, 12
QUARTERS = np.array([0.3, 0, -0.4, 0.1])
PAPER = {"title": "Catch rates of a simulated fleet", "notice": "The data are simulated.", "surveys": ["fleet"]}
SURVEY = {
    "name": "simulated longline logbook",
    "sets": {"file": "fleet.csv.gz", "year": "year", "vessel": "vessel"},
    "effort": {"value": "hooks", "per": 1000, "unit": "hooks"},
    "factors": {"area": "area", "quarter": "quarter", "vessel": {"value": "vessel", "as": "random"}},
    "model": {"family": "negative_binomial", "terms": ["year", "area", "quarter", "vessel", "year:area"]},
    "species": {"sharks": {"name": "sharks", "catch": "sharks"}},
}


def simulate(sets: int) -> pd.DataFrame:
    rng = np.random.RandomState(2026)
    entry = rng.randint(-4, YEARS, size=VESSELS)
    skill = rng.normal(0.03 * entry, 0.6)
    vessel = rng.randint(VESSELS, size=sets)
    first, last = np.maximum(entry, 0)[vessel], np.minimum(entry + 8, YEARS - 1)[vessel]
    year = first + (rng.rand(sets) * (last - first + 1)).astype(int)
    area, quarter, hooks = rng.randint(AREAS, size=sets), rng.randint(4, size=sets), 20 * rng.randint(20, 61, sets)
    log_rate = -0.5 - 0.04 * year + rng.normal(0, 0.5, AREAS)[area] + QUARTERS[quarter] + skill[vessel]
    log_rate += rng.normal(0, 0.25, (YEARS, AREAS))[year, area]
    return pd.DataFrame(
        {
            "year": 2005 + year,
            "area": area + 1,
            "quarter": quarter + 1,
            "vessel": np.array([f"V{number:04}" for number in range(VESSELS)])[vessel],
            "hooks": hooks,
            "sharks": rng.poisson(np.exp(log_rate) * hooks / 1000 * rng.gamma(0.5, 2, sets)),
        }
    )


def write(folder: Path, sets: int) -> None:
    (folder / "params").mkdir(parents=True)
    for name, value in {"paper": PAPER, "fleet": SURVEY}.items():
        (folder / "params" / f"{name}.yml").write_text(json.dumps(value), encoding="utf-8")  # JSON is YAML.
    packing = {"method": "gzip", "compresslevel": 6}
    simulate(sets).to_csv(folder / "fleet.csv.gz", index=False, lineterminator="\n", compression=packing)


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]))
