"""Small projects on simulated sets, and the command line as a user runs it."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.params.project import load_project
from cpuebook.results.computation import Computation

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "cpuebook"]


def simulated_sets(seed=1, years=range(2001, 2009), per_year=40, slope=-0.15):
    random = np.random.RandomState(seed)
    year = np.repeat(list(years), per_year)
    area = random.choice(2, len(year))
    hooks = random.choice([800, 1000, 1200], len(year))
    trend = slope * (year - year.min())

    def catch():
        present = random.random_sample(len(year)) < 1 / (1 + np.exp(-(0.3 + trend + area)))
        return present * np.ceil(np.exp(2 + trend + area + random.normal(0, 0.5, len(year))) * hooks / 1000).astype(int)

    return pd.DataFrame(
        {
            "year": year,
            "month": random.randint(5, 9, len(year)),
            "area": np.array(["North", "South"])[area],
            "vessel": [f"Boat{number}" for number in random.randint(0, 8, len(year))],
            "lat": random.uniform(33, 35, len(year)).round(4),
            "lon": random.uniform(-76, -74, len(year)).round(4),
            "hooks": hooks,
            "blue": catch(),
            "mako": catch(),
        }
    )


def survey(**changes):
    return {
        "name": "simulated survey",
        "sets": {"file": "data/sets.csv", "year": "year"},
        "effort": {"value": "hooks", "per": 1000, "unit": "hooks"},
        "factors": {"area": "area"},
        "model": {"interactions": "none"},
        "species": {"blue": {"name": "blue shark", "catch": "blue"}},
    } | changes


def write_file(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False, lineterminator="\n")
    elif isinstance(content, dict):
        content = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def write_project(root, sets=None, files=None, **changes):
    """One survey, "s". `changes` replace its keys, and `files` add to or replace the project's files."""
    paper = {"title": "A simulated paper", "date": "2030-01-31", "surveys": ["s"]}
    contents = {"params/paper.yml": paper, "params/s.yml": survey(**changes)}
    for name, content in (
        contents | {"data/sets.csv": simulated_sets() if sets is None else sets} | (files or {})
    ).items():
        write_file(root / name, content)
    return root


def prepared(root, analysis_id=None):
    project = load_project(root)
    analysis = project.analysis(analysis_id) if analysis_id else project.analyses[0]
    return prepare_sets(analysis, DataStore(project.locate))


def computed(root):
    """Every analysis's result, without notebooks."""
    project = load_project(root)
    store = DataStore(project.locate)
    return [Computation(analysis, prepare_sets(analysis, store)).document for analysis in project.analyses]


def run(*arguments, status=0, environment=None, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | (environment or {}),
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".cpuebook" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
