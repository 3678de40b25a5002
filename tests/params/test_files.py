"""The files that parameters name, and which of them are confidential."""

import json
import os

import pytest
from projects import prepared, survey, write_file, write_project

from cpuebook.errors import InputError
from cpuebook.params.project import load_project

PAPER = {"title": "T", "surveys": ["s"]}


def test_the_files_that_notebook_cells_read_are_inputs(tmp_path):
    outside = write_file(tmp_path / "someone" / "sst.csv", "x")
    variants = {"v": {"name": "v", "reads": ["data/c.txt"]}}
    species = {"x": {"name": "x", "catch": "blue", "reads": ["data\\b.txt"], "variants": variants}}
    files = {"params/paper.yml": PAPER | {"reads": [str(outside)]}, "data/a.txt": "a"}
    project = load_project(write_project(tmp_path / "p", files=files, species=species, reads=["data/a.txt"]))
    base, variant = project.analyses
    assert base.files() == ["data/sets.csv", "data/a.txt", "data/b.txt", "external/sst.csv"]
    assert set(variant.files()) - set(base.files()) == {"data/c.txt"}
    assert "someone" not in json.dumps(base.settings()) + project.parameter_files["params/paper.yml"].decode()
    with pytest.raises(InputError, match=r's.yml:\d+: reads: there is no file "data/b.txt"'):
        prepared(tmp_path / "p")


def public_uses(name):
    own = {"sets": {"file": "data/public.csv", "year": "year"}}
    previous = [{"name": "Old", "file": name, "year": "year", "index": "blue"}]
    surveys = [
        {"sets": {"file": ["data/public.csv", name], "year": "year"}},
        own | {"reads": [name]},
        own | {"areas": name},
        own | {"species": {"x": {"name": "x", "catch": "blue", "previous": previous}}},
    ]
    yield from (
        {"params/paper.yml": PAPER | {"surveys": ["s", "t"]}, "params/t.yml": survey(**keys)} for keys in surveys
    )
    yield {"params/paper.yml": PAPER | {"reads": [name]}}


@pytest.mark.parametrize("name", ["data/sets.csv", "DATA/Sets.CSV", "../p/data/sets.csv", "data/link.csv"])
def test_a_confidential_file_is_known_under_any_name(tmp_path, name):
    root = write_project(tmp_path / "p", "secret", confidential=True)
    os.link(root / "data" / "sets.csv", root / "data" / "link.csv")
    for files in public_uses(name):
        with pytest.raises(InputError, match=r"params/(t|paper).yml:\d+: .* is (a )?confidential"):
            load_project(write_project(root, "secret", files, confidential=True))


def test_other_files_stay_public(tmp_path):
    for files in public_uses("data/other.csv"):
        project = load_project(write_project(tmp_path, "secret", files, confidential=True, reads=["data/trips.csv"]))
        assert project.confidential_files() == {"data/sets.csv", "data/trips.csv"}


def test_a_confidential_workbook_may_hold_its_own_earlier_index(tmp_path):
    previous = [{"name": "Old", "file": "Data/sets.csv", "sheet": "old", "year": "year", "index": "blue"}]
    species = {"x": {"name": "x", "catch": "blue", "previous": previous}}
    project = load_project(write_project(tmp_path, "secret", confidential=True, species=species))
    assert project.confidential_files() == {"data/sets.csv", "Data/sets.csv"}
