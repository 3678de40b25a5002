"""The layouts of exports, and the files that hold them."""

import json
import shutil
from pathlib import Path

import pytest
from projects import run, snapshot, write_file

from cpuebook import InputError
from cpuebook.audit.exporting import Request, export
from cpuebook.audit.exports import RECORD, retire_stale
from cpuebook.hashing import hash_file
from cpuebook.results import export as layouts


def result(name, rows):
    keys = ("year", "index", "cv", "sets", "positive_sets")
    return {"id": name, "index": [dict(zip(keys, row, strict=False)) for row in rows]}


# sqrt(ln 2) = 0.832555 and sqrt(ln 1.25) = 0.472381.
A = result("a", [(2001, 2.5, 1.0, 9, 3), (2002, None, None, 9, 0), (2003, 0.000012, 0.5, 9, 1)])
B = result("b", [(2004, 7.0, 1.0, 9, 3)])
BOTH = [layouts.series_of(A), layouts.series_of(B)]


def test_stock_synthesis():
    lines = layouts.stock_synthesis(BOTH, first_fleet=3, month=7).splitlines()
    rows = [line for line in lines if not line.startswith("#")]
    assert rows == ["2001 7 3 2.5 0.832555", "2003 7 3 1.2e-05 0.472381", "2004 7 4 7 0.832555", "-9999 0 0 0 0"]


def test_jabba():
    assert layouts.jabba(BOTH) == {
        "cpue.csv": "Year,a,b\n2001,2.5,\n2002,,\n2003,1.2e-05,\n2004,,7\n",
        "se.csv": "Year,a,b\n2001,0.832555,\n2002,,\n2003,0.472381,\n2004,,0.832555\n",
    }


def test_jabba_has_exactly_the_years_asked_for():
    years = layouts.parse_years("1999-2002")
    assert layouts.jabba([layouts.series_of(A, years)], years)["cpue.csv"] == "Year,a\n1999,\n2000,\n2001,2.5\n2002,\n"
    assert "a: --years leaves out the estimates for 2003." in layouts.omissions(A, years)
    with pytest.raises(InputError, match="b has estimates only in 2004"):
        layouts.series_of(B, years)


@pytest.mark.parametrize("text", ["2001", "2005-2001", "81-99", "2001-2005-2009", ""])
def test_years_that_are_no_range(text):
    with pytest.raises(InputError, match="as in 1981-2020"):
        layouts.parse_years(text)


def test_bam_takes_the_plain_cv_in_either_layout():
    assert layouts.bam_listed(BOTH[0]) == "2\n2001 2003\n2.5 1.2e-05\n1 0.5\n"
    assert layouts.bam_span(BOTH[0]) == "2001\n2003\n2.5 -999 1.2e-05\n1 -999 0.5\n"
    assert "-999 in 2002" in next(layouts.bam_gaps(BOTH[0]))
    assert not list(layouts.bam_gaps(BOTH[1]))


def test_years_that_a_lognormal_cannot_take_are_left_out_and_named():
    rows = [(2000, 0.0, None, 9, 0), (2001, 1.0, 0.5, 9, 3), (2002, None, None, 9, 0), (2003, 2.0, 0.0, 1, 1)]
    rows += [(2004, None, None, 2, 1), (2005, None, None, 0, 0), (2006, None, None, 2, None), (2007, None, None)]
    assert list(layouts.series_of(result("a", rows)).estimates) == [2001]
    empty, no_cv, no_estimate = layouts.omissions(result("a", rows))
    assert "sets but no catch in 2000 and 2002." in empty
    assert "no CV above zero in 2003," in no_cv
    assert "no estimate for 2004 and 2006." in no_estimate


def test_the_command(built, tmp_path):
    out = shutil.copytree(built / "_build", tmp_path / "out")
    run("export", out, "--format", "jabba", "--only", "s-mako", "--years", "2000-2010", "--to", tmp_path)
    assert (tmp_path / "se.csv").read_text().startswith("Year,s-mako\n2000,\n2001,0.")
    run("export", out, "--format", "bam", "--layout", "span")
    assert (out / "exports" / "bam_s-blue.dat").read_text().startswith("2001\n2008\n")
    assert 'Did you mean "s-mako"' in run("export", out, "--format", "bam", "--only", "s-maco", status=2).stderr


@pytest.fixture
def out(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "out")
    (folder / ".cpuebook").mkdir()
    return folder


def rebuild(out, change):
    """As if a build had given another result."""
    name = "results/s-blue/result.json"
    stored, manifest = (json.loads((out / file).read_bytes()) for file in (name, "manifest.json"))
    change(stored)
    manifest["outputs"][name] = hash_file(write_file(out / name, json.dumps(stored)))
    write_file(out / "manifest.json", json.dumps(manifest))


def new_index(stored):
    stored["index"][0]["index"] *= 2


@pytest.mark.parametrize("name", ["se.csv", "se.csv/notes.txt", RECORD])
def test_a_file_of_the_users_is_never_replaced(out, tmp_path, name):
    write_file(tmp_path / "jabba" / name, "mine")
    with pytest.raises(InputError, match="Move it"):
        export(out, Request("jabba", []), tmp_path / "jabba")
    assert snapshot(tmp_path / "jabba") == {name: b"mine"}


def test_an_export_is_replaced_until_the_user_edits_it(out):
    export(out, Request("jabba", []))
    export(out, Request("jabba", [], years="2001-2002"))
    assert len((out / "exports" / "cpue.csv").read_text().splitlines()) == 3
    write_file(out / "exports" / "cpue.csv", "mine")
    with pytest.raises(InputError, match="changed after it was exported"):
        export(out, Request("jabba", []))


@pytest.mark.parametrize("change", [new_index, lambda stored: stored["analysis"].update(confidential=True)])
def test_a_build_removes_its_stale_exports_and_names_the_others(out, tmp_path, capsys, change):
    export(out, Request("jabba", []))
    export(out, Request("ss3", []), tmp_path / "model")
    write_file(out / "exports" / "se.csv", "mine")
    write_file(out / "exports" / "bam_old.dat", "mine")
    rebuild(out, change)
    capsys.readouterr()
    retire_stale(out)
    removed, edited, elsewhere, unknown = capsys.readouterr().err.splitlines()
    assert "Removed cpue.csv from" in removed
    assert "se.csv holds an index that has since changed" in edited
    assert "ss3_cpue.dat holds an index that has since changed" in elsewhere
    assert "bam_old.dat" in unknown
    assert sorted(snapshot(out / "exports")) == ["bam_old.dat", RECORD, "se.csv"]
    assert (tmp_path / "model" / "ss3_cpue.dat").is_file()


def test_exports_whose_index_stands_are_left_in_peace(out, tmp_path, capsys):
    other = shutil.copytree(out, tmp_path / "other")
    rebuild(other, new_index)
    export(out, Request("bam", []))
    export(out, Request("bam", []), tmp_path / "model")
    export(other, Request("bam", []), tmp_path / "model")
    rebuild(out, lambda stored: stored["analysis"].update(species_name="renamed"))
    capsys.readouterr()
    retire_stale(out)
    assert not capsys.readouterr().err
    assert (out / "exports" / "bam_s-blue.dat").is_file()
