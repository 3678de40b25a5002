"""The script of `export --format r`, run in R where that is installed."""

import re
import shutil
import subprocess

import pytest
from likelihood.r_cases import CASES, WITH_AREAS, unsampled_cell
from likelihood.simulated import computation, given, survey
from projects import write_file

from cpuebook.audit.r_export import script_files
from cpuebook.methods.likelihood import r_script

AWKWARD_IDS = {"2nd": {"value": "depth", "as": "smooth"}, "in": {"value": "station", "as": "random"}, "cell": "area"}
FITS = {name: CASES[name] for name in ("delta_lognormal", "empty_years_tweedie", "empty_years_delta", "nested")} | {
    "total": (lambda: unsampled_cell("delta_gamma"), given("delta_gamma", "area", "year:area", total=True), WITH_AREAS),
    "ids": (survey, given("negative_binomial", *AWKWARD_IDS), AWKWARD_IDS),
}


def percents_apart(folder, fits):
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    for name, (data, *settings) in fits.items():
        fit = computation(data(), *settings).fit
        for file in script_files({"id": name, "index": fit.index}, fit.in_r()):
            write_file(folder / file.name, file.text)
    write_file(folder / "all.R", "".join(f'source("{name}.R")\n' for name in fits))
    done = subprocess.run(["Rscript", "all.R"], cwd=folder, capture_output=True, encoding="utf-8")
    if "there is no package called" in done.stderr:
        pytest.skip("needs mgcv and glmmTMB")
    assert done.returncode == 0, done.stderr
    found = re.findall(r"compared in (\d+) of \1 years, and at most (\S+)% apart", done.stdout)
    assert len(found) == 2 * len(fits)
    return [float(percent) for _, percent in found]


def test_mgcv_gives_the_same_index_and_cv(tmp_path):
    assert max(percents_apart(tmp_path, FITS)) < 0.02


def test_a_model_too_large_for_gam_goes_to_glmmtmb(tmp_path, monkeypatch):
    monkeypatch.setattr(r_script, "MOST_GAM_WORK", 0)
    model = given("negative_binomial", "area", "warmth", "station")
    assert max(percents_apart(tmp_path, {"large": (survey, model)})) < 0.02
    assert "library(glmmTMB)" in (tmp_path / "large.R").read_text(encoding="utf-8")
