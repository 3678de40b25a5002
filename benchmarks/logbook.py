"""Write a simulated pelagic longline logbook: python logbook.py FOLDER SETS

FOLDER gets a cpuebook project, and the sets.csv and model.json that the peers read. The factors are those of the
dusky shark logbook analysis in Cortés (2010).
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

MODEL = {
    "factors": ["area", "quarter", "gear", "light", "sqr", "tqr"],
    "interactions": ["year:area", "year:quarter", "year:gear", "area:gear", "area:sqr", "area:tqr"],
}
PAPER = {"title": "A simulated logbook", "authors": [{"name": "The cpuebook project"}], "surveys": ["logbook"]}
SURVEY = {
    "name": "simulated pelagic longline logbook",
    "sets": {"file": "logbook.csv.gz", "year": "year", "month": "month"},
    "effort": {"value": "hooks", "per": 1000, "unit": "hooks"},
    "factors": {
        "area": "area",
        "quarter": {"value": "month", "groups": {f"Q{q + 1}": [3 * q + 1, 3 * q + 2, 3 * q + 3] for q in range(4)}},
        "gear": "gear",
        "light": "light_sticks",
        "sqr": {"value": "swordfish / hooks", "quantiles": 4},
        "tqr": {"value": "tuna / hooks", "quantiles": 4},
    },
    "model": MODEL,
    "species": {"dusky": {"name": "dusky shark", "catch": "dusky_kept + dusky_dead + dusky_alive"}},
}


def simulate(n: int) -> pd.DataFrame:
    rng = np.random.RandomState(2010)  # Its stream is frozen across NumPy releases.
    years = np.arange(1992, 2010)
    year = rng.randint(len(years), size=n)
    area = rng.choice(5, n, p=[0.36, 0.16, 0.17, 0.2, 0.11])
    month = rng.randint(1, 13, size=n)
    quarter = (month - 1) // 3
    bottom = rng.rand(n) < 0.04 + 0.004 * year
    light = rng.rand(n) < 0.65
    hooks = rng.randint(20, 61, size=n) * 20
    swordfish = rng.poisson(hooks / 1000 * rng.gamma(1.2, 5 + 6 * light))
    tuna = rng.poisson(hooks / 1000 * rng.gamma(1.2, 9 - 3 * light))
    busy = tuna / hooks > np.median(tuna / hooks)

    logit = -2.3 - 0.075 * year + np.array([-0.9, 0.3, 0.8, 0.7, -0.2])[area] + 1.3 * bottom
    logit += np.array([0.3, 0, -0.4, 0.1])[quarter] + busy * np.array([0.5, -1.3, -0.9, 0.6, -0.8])[area]
    logit += rng.normal(0, 0.45, (len(years), 4))[year, quarter]
    log_rate = 1.7 - 0.04 * year + np.array([-0.3, 0, 0.2, 0.3, -0.1])[area] - 0.35 * busy + 0.5 * bottom
    log_rate += rng.normal(0, 0.2, (len(years), 5))[year, area]
    log_rate += rng.normal(0, 0.18, (len(years), 4))[year, quarter] + rng.normal(0, 0.8, n)
    dusky = (rng.rand(n) < 1 / (1 + np.exp(-logit))) * np.ceil(np.exp(log_rate) * hooks / 1000).astype(int)
    kept = rng.binomial(dusky, np.where(years[year] < 2000, 0.5, 0))
    dead = rng.binomial(dusky - kept, 0.35)
    return pd.DataFrame(
        {
            "year": years[year],
            "month": month,
            "area": np.array(["GOM", "FEC", "SAB", "MAB", "NEC"])[area],
            "gear": np.where(bottom, "bottom", "pelagic"),
            "light_sticks": np.where(light, "yes", "no"),
            "hooks": hooks,
            "swordfish": swordfish,
            "tuna": tuna,
            "dusky_kept": kept,
            "dusky_dead": dead,
            "dusky_alive": dusky - kept - dead,
        }
    )


def prepared(log: pd.DataFrame) -> pd.DataFrame:
    """The sets with their levels formed, which cpuebook must do for itself."""
    return log[["year", "area", "gear"]].assign(
        cpue=(log["dusky_kept"] + log["dusky_dead"] + log["dusky_alive"]) / (log["hooks"] / 1000),
        quarter=(log["month"] - 1) // 3,
        light=log["light_sticks"],
        sqr=pd.qcut(log["swordfish"] / log["hooks"], 4, labels=False),
        tqr=pd.qcut(log["tuna"] / log["hooks"], 4, labels=False),
    )


def write(folder: Path, sets: int) -> None:
    (folder / "params").mkdir(parents=True)
    # JSON is YAML.
    for name, value in {"params/paper.yml": PAPER, "params/logbook.yml": SURVEY, "model.json": MODEL}.items():
        (folder / name).write_text(json.dumps(value), encoding="utf-8")
    log = simulate(sets)
    log.to_csv(folder / "logbook.csv.gz", index=False, compression={"method": "gzip", "compresslevel": 6})
    prepared(log).to_csv(folder / "sets.csv", index=False)


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]))
