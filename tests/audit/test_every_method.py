"""Rebuilds, `verify --rerun`, `diff` and exports, on a build that has every method and a combined index."""

import csv
import json
import shutil
from math import log1p, sqrt

import pytest
from audit.fleet import IDS, YEARS
from audit.forgeries import forge_result
from pipeline.builds import edit
from projects import run, write_file

from cpuebook import InputError
from cpuebook.audit.diff import describe_changes
from cpuebook.audit.exporting import Request, export
from cpuebook.audit.manifest import published_results, read_manifest
from cpuebook.audit.rerun import Rerun
from cpuebook.params.project import load_project
from cpuebook.pipeline.analyses import stale_analyses
from cpuebook.pipeline.folder import OutputFolder
from cpuebook.pipeline.inputs import Inputs


@pytest.fixture
def copy(fleet, tmp_path):
    return shutil.copytree(fleet, tmp_path / "copy", ignore=shutil.ignore_patterns("html", "source"))


def stored(root, name):
    return json.loads((root / "_build" / "results" / name / "result.json").read_bytes())


def test_the_rerun_takes_confidential_data_from_a_folder(fleet, tmp_path):
    out = fleet / "_build"
    assert "--data" in run("verify", out, "--rerun", status=2).stderr
    assert "missing: data/sets.csv" in run("verify", out, "--rerun", "--data", tmp_path, status=1).stdout
    write_file(tmp_path / "sets.csv", "other")
    assert "changed: data/sets.csv" in run("verify", out, "--data", tmp_path, status=1).stdout
    report = run("verify", out, "--rerun", "--data", fleet / "data").stdout
    assert [name for name in IDS if f"{name}: reproduced" not in report] == []
    assert "html/, paper.docx, paper.pdf and supplement.pdf." in report


def test_a_combined_index_stands_only_on_members_that_reproduce(copy):
    out = copy / "_build"
    results = published_results(out, read_manifest(out))
    rerun = Rerun(out, read_manifest(out), {"data/sets.csv": copy / "data" / "sets.csv"})

    def failures(name, **changes):
        return " ".join(rerun.compare(name, results[name] | changes).failures)

    assert "index has 7 entries" in failures("s-classic", index=results["s-classic"]["index"][1:])
    assert "its member s-classic did not reproduce" in failures("combined-blue")
    assert failures("s-classic") == failures("s-counts") == ""
    assert "process_sd/Theirs is absent" in failures("combined-blue", process_sd={})


@pytest.mark.parametrize(
    ("file", "old", "new", "stale"),
    [
        ("params/s.yml", "name: counts shark", "name: other", ["s-counts", "combined-blue"]),
        ("params/s.yml", "name: spatial shark", "name: other", ["s-spatial"]),
        ("data/grid.csv", "33.1,", "33.2,", ["s-spatial"]),
        ("data/theirs.csv", "2001,9", "2001,10", ["combined-blue"]),
        ("params/paper.yml", "    - s-counts\n", "", ["combined-blue"]),
        ("_build/results/s-classic/index.csv", "2001", "2000", ["s-classic", "combined-blue"]),
        ("params/paper.yml", "A simulated", "Another", []),
    ],
)
def test_what_runs_again(copy, file, old, new, stale):
    edit(copy / file, old, new)
    found = stale_analyses(Inputs(load_project(copy)), OutputFolder(copy / "_build"))
    assert [analysis.id for analysis in found] == stale


def test_diff_names_the_series_of_a_combined_index_that_changed(fleet, copy):
    def change(result):
        result["members"][0]["cv"][0] *= 2
        del result["members"][1], result["analysis"]["members"]["s-counts"]
        result["analysis"]["members"]["Theirs"]["cv"] = "cv / 100"

    forge_result(copy / "_build", change, "combined-blue")
    changes = describe_changes(fleet / "_build", copy / "_build")
    lines = ["series changed: s-classic", "series removed: s-counts", "members.Theirs.cv: cv -> cv / 100"]
    assert "\n  ".join(["combined-blue", *lines, "index: the same"]) in changes
    assert "series added: s-counts" in describe_changes(copy / "_build", fleet / "_build")


@pytest.mark.parametrize(
    ("other", "line"),
    [
        ("s-counts", "catch terms: (no model) -> year + company + boat + year:company"),
        ("s-spatial", "model.family: classic -> negative_binomial"),
        ("s-stratified", "positive terms: year + company + boat -> (no model)"),
        ("s-targeted", "sets: 576 -> "),
    ],
)
def test_diff_follows_a_change_of_method(fleet, copy, other, line):
    forge_result(copy / "_build", lambda result: (result.clear(), result.update(stored(fleet, other))), "s-classic")
    changes = describe_changes(fleet / "_build", copy / "_build")
    assert line in changes
    assert "old index" in changes
    assert "not as cpuebook writes it" not in describe_changes(copy / "_build", fleet / "_build")


def test_every_index_is_exported(copy, capsys):
    out = copy / "_build"
    for form in ("ss3", "jabba", "bam"):
        export(out, Request(form, []))
    assert "combined-blue is exported beside s-classic and s-counts" in capsys.readouterr().err
    ss3 = [line.split() for line in (out / "exports" / "ss3_cpue.dat").read_text().splitlines()]
    jabba = list(csv.DictReader((out / "exports" / "cpue.csv").read_text().splitlines()))
    for fleet_number, name in enumerate(IDS, start=1):
        rows = stored(copy, name)["index"]
        index, cvs = ([row[key] for row in rows] for key in ("index", "cv"))
        bam = [
            list(map(float, line.split())) for line in (out / "exports" / f"bam_{name}.dat").read_text().splitlines()
        ]
        assert bam == [[8], list(YEARS), pytest.approx(index, rel=1e-5), pytest.approx(cvs, rel=1e-5)]
        assert [float(row[name]) for row in jabba] == bam[2]
        errors = [float(row[4]) for row in ss3 if row[2] == str(fleet_number) and row[0] != "#"]
        assert errors == pytest.approx([sqrt(log1p(cv**2)) for cv in cvs], rel=1e-5)

    export(out, Request("ss3", ["combined-blue", "s-spatial"]))
    assert "beside" not in capsys.readouterr().err
    with pytest.raises(InputError, match="combined-blue combines other indices"):
        export(out, Request("r", ["combined-blue"]))
