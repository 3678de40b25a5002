"""The order in which analyses run, and papers with combined indices."""

import pandas as pd
import pytest
from pipeline.builds import edit
from projects import run, simulated_sets, survey, write_file, write_project
from publish.readers import paper_text

from cpuebook.params.project import load_project
from cpuebook.pipeline.analyses import Run
from cpuebook.pipeline.folder import open_output
from cpuebook.pipeline.inputs import Inputs
from cpuebook.pipeline.notes import DataWarnings


@pytest.fixture
def analyses(tmp_path):
    """Two have 1,100 fixed levels, and one has as many random ones."""
    sets = simulated_sets(per_year=550)
    sets["vessel"] = [f"Boat{number % 1100}" for number in range(len(sets))]
    fixed = {"factors": {"vessel": "vessel"}}
    random = {"factors": {"vessel": {"value": "vessel", "as": "random"}}, "model": {"family": "negative_binomial"}}
    kinds = {"a": fixed, "b": {}, "c": fixed, "d": random}
    species = {name: {"name": name, "catch": "blue", **keys} for name, keys in kinds.items()}
    paper = {"title": "T", "surveys": ["s"], "combined": {"x": {"name": "x", "indices": ["s-a", "s-b"]}}}
    files = {"params/s.yml": survey(species=species), "params/paper.yml": paper}
    inputs = Inputs(load_project(write_project(tmp_path, sets, files)))
    with open_output(tmp_path / "out") as folder:
        analyses = Run(inputs.project.everything, inputs, folder, tmp_path)
        DataWarnings(inputs, folder.root).find(analyses.analyses, use=analyses.note_size)
        yield analyses


def batches(analyses, large_alone):
    return [" ".join(analysis.id for analysis in batch) for batch in analyses.batches(large_alone)]


def test_large_analyses_run_alone_and_combined_indices_last(analyses):
    assert batches(analyses, large_alone=True) == ["s-b s-d", "s-a", "s-c", "combined-x"]
    assert batches(analyses, large_alone=False) == ["s-a s-b s-c s-d", "combined-x"]


def test_a_combined_index_goes_with_a_member_that_failed(analyses):
    analyses.folder.replace({"results/combined-x": write_file(analyses.scratch / "old" / "index.csv", "1").parent})
    analyses.outcomes |= {"s-a": "It failed.", "s-b": None}
    assert batches(analyses, large_alone=False)[-1] == ""
    assert analyses.outcomes["combined-x"] == "combined-x was not run, since it needs s-a."
    assert not (analyses.folder.root / "results" / "combined-x").exists()


def test_a_paper_of_published_indices_alone(tmp_path):
    series = {"year": range(2001, 2007), "ours": [9, 8, 8, 6, 5, 5], "theirs": [4, 4, 3, 3, 2, 2], "cv": 0.2}
    write_file(tmp_path / "indices.csv", pd.DataFrame(series))
    indices = [{"name": n, "file": "indices.csv", "year": "year", "index": n, "cv": "cv"} for n in ("ours", "theirs")]
    write_file(
        tmp_path / "params" / "paper.yml", {"title": "T", "combined": {"x": {"name": "tope", "indices": indices}}}
    )
    out = tmp_path / "_build"
    run("build", tmp_path, "--to", "docx")
    assert "tope" in paper_text(out, "docx")
    assert "combined-x: reproduced" in run("verify", out, "--rerun").stdout
    run("export", out, "--format", "jabba")
    edit(tmp_path / "indices.csv", "2001,9", "2001,19")
    assert "Removed cpue.csv and se.csv" in run("build", tmp_path, "--to", "docx").stderr
