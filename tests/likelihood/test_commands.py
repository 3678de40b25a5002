"""One project of these models through the notebook, the audit trail and Python."""

import shutil

import pandas as pd
import pytest
from likelihood.simulated import FACTORS, empty_years, given, write
from pipeline.builds import edit
from projects import run
from publish.readers import paper_text

import cpuebook

MODEL = {"family": ["negative_binomial", "delta_gamma"], "factors": ["station", "depth"], "interactions": "none"}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    species = {
        "name": "blue shark",
        "catch": "blue",
        "variants": {"v": {"name": "Delta", "model": given("delta_gamma")}},
    }
    root = write(tmp_path_factory.mktemp("likelihood"), empty_years(), MODEL, species={"blue": species})
    run("build", root, "--to", "docx", "--jobs", 1)
    return root


def test_the_paper_and_the_exports_have_the_stored_index(root, tmp_path):
    index = cpuebook.Result.read(root / "_build" / "results" / "s-blue").index.set_index("year")
    assert f"{index['index'][2001]:.2f}" in paper_text(root / "_build", "docx")
    run("export", root / "_build", "--format", "jabba", "--only", "s-blue", "--to", tmp_path)
    exported = pd.read_csv(next(tmp_path.glob("*cpue*")), index_col=0).iloc[:, 0].dropna()
    assert exported.to_dict() == pytest.approx(index["index"].dropna().to_dict(), rel=1e-4), "a limit is no estimate"


def test_the_rerun_reproduces_the_base_run_and_its_variant(root):
    printed = run("verify", root / "_build", "--rerun").stdout
    assert "s-blue: reproduced" in printed and "s-blue-v: reproduced" in printed


def test_diff_names_a_change_of_family(root, tmp_path):
    other = shutil.copytree(root, tmp_path / "other")
    edit(other / "params" / "s.yml", "family: delta_gamma", "family: delta_lognormal")
    run("build", other, "--to", "docx", "--jobs", 1)
    printed = run("diff", root / "_build", other / "_build").stdout
    assert "delta_gamma" in printed and "delta_lognormal" in printed


def test_standardize_gives_the_index_of_the_build(root):
    effort = {"value": "hooks", "per": 1000, "unit": "hooks"}
    options = {key: value for key, value in MODEL.items() if key != "factors"}
    factors = {name: FACTORS[name] for name in MODEL["factors"]}
    result = cpuebook.standardize(empty_years(), catch="blue", effort=effort, year="year", factors=factors, **options)
    pd.testing.assert_frame_equal(result.index, cpuebook.Result.read(root / "_build" / "results" / "s-blue").index)
    assert result.table("families").set_index("family")["chosen"].to_dict() == {
        "negative_binomial": True,
        "delta_gamma": False,
    }
    assert result.plot("effects").axes
