"""`export --format r`. R itself gives the expected values, where it is installed."""

import re
import shutil
import subprocess

import pytest
from audit.forgeries import forge_result
from model.r_cases import CASES, plain
from model.simulated import delta_model, given
from projects import ROOT, run, snapshot, write_file

from cpuebook import CpuebookError, InputError
from cpuebook.audit.exporting import Request, export
from cpuebook.audit.r_export import script_files

OPTIONS = ("random_gamma_cloglog", "random_poisson_cells", "margins_equal", "variance_correlated", "years_kept")


def awkward_names():
    """Ids that R or the script use themselves, and levels that R or a spreadsheet would not take as text."""
    frame = plain().rename(columns={"area": "cell", "season": "min", "gear": "2nd"})
    return frame.replace({"east": "NA", "north": '=1,"x"', "south": "año\n2", "fall": "01", "spring": "1"})


def caught_singly():
    return plain().assign(cpue=lambda frame: (frame["cpue"] > 0) * 1.0)


FITS = {name: CASES[name] for name in (*OPTIONS, "dispersion_none", "nested", "no_zeros")} | {
    "log": (plain, {"variance": "log"}),
    "names": (awkward_names, given("year", "cell", "min", "2nd", "year:2nd", binomial={"dispersion": "cells"})),
    "singly": (caught_singly, {}),
}


def in_r(folder, *arguments):
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    done = subprocess.run(["Rscript", *map(str, arguments)], cwd=folder, capture_output=True, encoding="utf-8")
    if "there is no package called" in done.stderr:
        pytest.skip("needs lme4")
    assert done.returncode == 0, done.stderr
    return re.findall(r"compared in (\d+) of (\d+) years, and at most (\S+)% apart", done.stdout)


def test_r_gives_the_same_index_and_cv_under_each_option(tmp_path):
    for name, (data, options) in FITS.items():
        fit = delta_model(data(), **options)
        for file in script_files({"id": name, "index": fit.index}, fit.in_r()):
            write_file(tmp_path / file.name, file.text)
    found = in_r(tmp_path, write_file(tmp_path / "all.R", "".join(f'source("{name}.R")\n' for name in FITS)).name)
    assert len(found) == 2 * len(FITS)
    assert [row for row in found if row[0] != row[1] or float(row[2]) > 0.01] == []


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(ROOT / "tests" / "results" / "format_1", tmp_path / "out")


def test_the_script_runs_from_anywhere_and_fits_the_sets_beside_it(out, tmp_path):
    folder = tmp_path / "for a reviewer"
    run("export", out, "--format", "r", "--to", folder)
    header, *rows = (folder / "s-blue.sets.csv").read_text().splitlines()
    assert len(rows) == 100
    # CPUE is the last column, and the index is in proportion to it.
    doubled = [f"{row.rpartition(',')[0]},{2 * float(row.rpartition(',')[2])}" for row in rows]
    write_file(folder / "s-blue.sets.csv", "\n".join([header, *doubled, ""]))
    index, cv = in_r(tmp_path, folder / "s-blue.R")
    assert (*index[:2], float(index[2])) == ("5", "5", 100)
    assert float(cv[2]) < 0.01


def test_confidential_sets_are_refused(out):
    # The parameters decide, whatever the result says.
    with (out / "inputs" / "params" / "s.yml").open("a") as file:
        file.write("confidential: true\n")
    before = snapshot(out)
    with pytest.raises(InputError, match="s-blue is confidential"):
        export(out, Request("r", []))
    assert snapshot(out) == before


def test_the_script_is_for_the_published_index_and_data(out):
    forge_result(out, lambda result: result["index"][0].update(cv=0.01))
    with pytest.raises(CpuebookError, match="not the one that this cpuebook computes"):
        export(out, Request("r", []))
    write_file(out / "inputs" / "data" / "sets.csv", "year\n2001\n")
    with pytest.raises(CpuebookError, match="not the file that the manifest lists"):
        export(out, Request("r", []))
