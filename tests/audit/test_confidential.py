import json
import zipfile

import pytest
from projects import computed, run, simulated_sets, snapshot, survey, write_project

from cpuebook.paper.prose.index import index_text

SOURCE = {
    "file": "data/sets.csv",
    "year": "year",
    "month": "month",
    "latitude": "lat",
    "longitude": "lon",
    "vessel": "vessel",
}


def sets_with_a_lone_vessel():
    """Two boats fish in one cell just north of the rest, and one set has a catch that would give it away."""
    sets = simulated_sets()
    sets.loc[:19, ["lat", "lon"]] = 35.6123, -75.1234
    sets.loc[:19, "vessel"] = ["Boat0", "Boat1"] * 10
    sets.loc[50, ["blue", "hooks"]] = 7331, 1000
    return sets


def write(root, source=SOURCE):
    keys = survey(sets=source, confidential=True, factors={"area": "area", "boat": "vessel"})
    return write_project(root, sets_with_a_lone_vessel(), {"params/s.yml": keys})


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = write(tmp_path_factory.mktemp("confidential"))
    run("build", root)
    run("bundle", root / "_build", root / "b.zip")
    with zipfile.ZipFile(root / "b.zip") as archive:
        archive.extractall(root / "unpacked")
    return root


def test_no_set_or_vessel_is_in_any_output(root):
    files = snapshot(root / "unpacked") | {str(p): p.read_bytes() for p in (root / "_build").rglob("*") if p.is_file()}
    ours = {name: content for name, content in files.items() if "_static" not in name}
    assert len(ours) > 100
    assert [
        name
        for name, content in ours.items()
        if any(text in content for text in (b"Boat0", b"35.612", b"7331.0", b",7331,"))
    ] == []
    assert "data/sets.csv" in json.loads(files["manifest.json"])["inputs"]


def test_maps_are_gridded_and_residuals_binned(root):
    result = json.loads((root / "_build" / "results" / "s-blue" / "result.json").read_bytes())
    grid, residuals = result["data"]["survey"]["map"], result["diagnostics"]["positive"]["residuals"]
    assert grid["cell_degrees"]
    assert max(grid["latitude"]) < 35.3, "the cell of two vessels is hidden"
    assert grid["withheld"] >= 20
    assert len(residuals["qq"]["observed"]) <= residuals["n"] / 5


def test_there_is_no_map_without_vessels(tmp_path):
    (result,) = computed(write(tmp_path, {key: value for key, value in SOURCE.items() if key != "vessel"}))
    assert result["data"]["survey"]["map"] is None


def test_the_rerun_takes_the_data_from_a_folder(root, tmp_path):
    assert "--data" in run("verify", root / "unpacked", "--rerun", status=2).stderr
    assert "missing: data/sets.csv" in run("verify", root / "unpacked", "--rerun", "--data", tmp_path, status=1).stdout
    assert "s-blue: reproduced" in run("verify", root / "unpacked", "--rerun", "--data", root / "data").stdout


def test_a_year_of_one_positive_set_is_withheld_and_warned_of(tmp_path):
    sets = simulated_sets()
    sets["blue"] = sets["blue"].mask(sets["year"] == 2008, (sets.index == 319) * 5)
    (result,) = computed(write_project(tmp_path, sets, confidential=True, factors={"skipper": "vessel"}))
    assert [result["index"][-1][key] for key in ("nominal", "nominal_positive", "positive_rate")] == [None] * 3
    assert result["trends"][0]["nominal"] is None
    assert "2008 rest on one or two positive sets" in result["data"]["notices"][0]
    assert "nominal" not in index_text(result)
    assert "Boat" not in json.dumps(result)
