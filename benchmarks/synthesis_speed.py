"""Time the combined index and the choice of sets on simulated data, and print the table of docs/synthesis.md.

Times are CPU seconds on one thread. The exit status is 1 if a target is missed.
"""

import os

from cpuebook.job import SINGLE_THREADED

os.environ.update(SINGLE_THREADED)

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.methods.combined.sampler import sample_posterior
from cpuebook.params.project import load_project

SERIES, YEARS, SETS, SPECIES = 15, 50, 200_000, 60
SURVEY = """\
name: Simulated logbook
sets: {file: sets.csv, year: year}
catch: {file: catch.csv, key: [trip], species: species, count: fish}
effort: {value: hours, unit: hours}
species:
  target:
    name: target
    catch: catch("species 0")
    filters: [{targeted: {}, reason: Other habitat}]
"""


def combining(span: int) -> Callable[[], str]:
    """Each series covers `span` years, and their starts are spread evenly."""
    random = np.random.RandomState(1)
    cv = random.uniform(0.1, 0.5, (SERIES, YEARS))
    error = random.normal(0, np.hypot(cv, random.uniform(0, 0.6, (SERIES, 1))))
    index = np.exp(random.normal(0, 0.2, YEARS).cumsum() + error)
    since_start = np.arange(YEARS) - np.linspace(0, YEARS - span, SERIES).round()[:, None]
    index[(since_start < 0) | (since_start >= span)] = np.nan
    return lambda: f"Monte Carlo error {sample_posterior(index, cv).monte_carlo_error:.2%}"


def choosing(folder: Path) -> Callable[[], str]:
    """From the files to the prepared sets."""
    random = np.random.RandomState(2)
    habitat = random.normal(0, 1, (SETS, 3))
    caught = random.poisson(np.exp(habitat @ random.normal(0, 0.5, (3, SPECIES + 1)) - 2.2))
    trip, species = np.nonzero(caught)
    catch = {"trip": trip, "species": np.char.add("species ", species.astype(str)), "fish": caught[trip, species]}
    pd.DataFrame(catch).to_csv(folder / "catch.csv", index=False)
    sets = {"trip": range(SETS), "year": random.randint(1995, 2025, SETS), "hours": random.randint(2, 9, SETS)}
    pd.DataFrame(sets).to_csv(folder / "sets.csv", index=False)
    (folder / "params").mkdir()
    (folder / "params" / "paper.yml").write_text("title: Speed\nsurveys: [logbook]\n", encoding="utf-8")
    (folder / "params" / "logbook.yml").write_text(SURVEY, encoding="utf-8")

    def run() -> str:
        project = load_project(folder)
        prepared = prepare_sets(project.analyses[0], DataStore(project.locate))
        return f"{len(prepared.targeting.predictors)} predictors, {len(trip):,} rows of catch read"

    return run


def main() -> int:
    print("| Case | CPU time (s) | Target (s) | Outcome |\n|---|--:|--:|---|")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        cases = [
            (f"{SERIES} series, each over all {YEARS} years", combining(YEARS), 5),
            (f"{SERIES} series, each over 20 of {YEARS} years", combining(20), 5),
            (f"{SERIES} series, each over 8 of {YEARS} years", combining(8), 5),
            (f"Choosing among {SETS:,} sets by {SPECIES} species", choosing(Path(folder)), 10),
        ]
        for name, run, target in cases:
            start = time.process_time()
            outcome = run()
            seconds = time.process_time() - start
            missed |= seconds >= target
            print(f"| {name} | {seconds:.1f} | {target} | {outcome} |")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
