from projects import run

from cpuebook.results import export


def result(name, rows):
    keys = ("year", "index", "cv", "sets", "positive_sets")
    return {"id": name, "index": [dict(zip(keys, row, strict=True)) for row in rows]}


# sqrt(ln 2) = 0.832555 and sqrt(ln 1.25) = 0.472381.
RESULTS = [
    result("a", [(2001, 2.5, 1.0, 9, 3), (2002, None, None, 9, 0), (2003, 0.000012, 0.5, 9, 1)]),
    result("b", [(2004, 7.0, 1.0, 9, 3)]),
]


def test_stock_synthesis():
    lines = export.stock_synthesis(RESULTS, first_fleet=3, month=7)["ss3_cpue.dat"].splitlines()
    rows = [line for line in lines if not line.startswith("#")]
    assert rows == ["2001 7 3 2.5 0.832555", "2003 7 3 1.2e-05 0.472381", "2004 7 4 7 0.832555", "-9999 0 0 0 0"]


def test_jabba():
    assert export.jabba(RESULTS) == {
        "cpue.csv": "Year,a,b\n2001,2.5,\n2002,,\n2003,1.2e-05,\n2004,,7\n",
        "se.csv": "Year,a,b\n2001,0.832555,\n2002,,\n2003,0.472381,\n2004,,0.832555\n",
    }


def test_bam_takes_the_plain_cv():
    assert export.bam(RESULTS)["bam_a.dat"] == "2\n2001 2003\n2.5 1.2e-05\n1 0.5\n"


def test_years_with_no_catch_are_warned_of():
    (warning,) = export.omissions(RESULTS)
    assert warning.startswith("a: there were sets but no catch in 2002")


def test_the_command(built, tmp_path):
    run("export", built / "_build", "--format", "jabba", "--only", "s-mako", "--to", tmp_path)
    assert (tmp_path / "se.csv").read_text().startswith("Year,s-mako\n2001,")
    assert (
        'Did you mean "s-mako"'
        in run("export", built / "_build", "--format", "bam", "--only", "s-maco", status=2).stderr
    )
