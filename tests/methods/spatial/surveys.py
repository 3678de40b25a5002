"""Projects on the simulated surveys."""

from methods.spatial.simulated import jittered_mesh
from projects import prepared, write_project

from cpuebook.params.project import load_project
from cpuebook.results.computation import Computation

TERMS = ["year", "depth", "space", "year:space"]
ON_MESH = {"as": "field", "x": "x", "y": "y", "mesh": "data/mesh.csv"}
GRID = {"file": "data/grid.csv", "area": "km2", "factors": ["depth", "space"]}
SETS = {"file": "data/sets.csv", "year": "year", "latitude": "lat", "longitude": "lon", "vessel": "vessel"}


def spatial_project(root, survey, family="tweedie", space=ON_MESH, factors=None, model=None, files=None, **changes):
    """A key that is given as None is left out."""
    keys = {
        "sets": SETS,
        "effort": {"value": "hooks", "per": 100, "unit": "hooks"},
        "factors": {"depth": {"value": "depth", "as": "linear"}, "space": space} | (factors or {}),
        "grid": GRID,
        "model": {key: value for key, value in ({"family": family, "terms": TERMS} | (model or {})).items() if value},
        "species": {"fish": {"name": "simulated fish", "catch": "fish"}},
    } | changes
    content = {"name": "simulated survey"} | {key: value for key, value in keys.items() if value is not None}
    tables = {"params/s.yml": content, "data/grid.csv": survey.grid, "data/mesh.csv": jittered_mesh()}
    return write_project(root, survey.sets, tables | (files or {}))


def computation(root):
    return Computation(load_project(root).analyses[0], prepared(root))


def result_of(root, survey, family="tweedie", **keys):
    return computation(spatial_project(root, survey, family, **keys)).result(with_refits=False)


def column(result, key="index"):
    return [row[key] for row in result["index"]]


def flags(result):
    return {row["check"] for row in result["checklist"] if row["flagged"]}
