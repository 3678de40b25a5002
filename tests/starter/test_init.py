import runpy

import numpy as np
from projects import ROOT, computed, run, simulated_sets, snapshot, write_file

from cpuebook.params.project import load_project


def test_the_example_is_copied_and_nothing_is_overwritten(tmp_path):
    folder = tmp_path / "my pröject"
    run("init", folder)
    assert "No problems found in 9 analyses" in run("check", folder).stdout
    write_file(folder / "params" / "paper.yml", "mine")
    before = snapshot(folder)
    assert "Nothing was written" in run("init", folder, status=2).stderr
    assert snapshot(folder) == before


def test_the_example_data_come_from_their_generator(tmp_path):
    runpy.run_path(str(ROOT / "tools" / "simulate_example.py"))["write"](tmp_path)
    assert snapshot(tmp_path) == snapshot(ROOT / "data")


def test_a_draft_tells_catches_and_factors_from_identifiers(tmp_path):
    frame, random = simulated_sets(), np.random.RandomState(3)
    n = len(frame)
    frame = frame.rename(columns={"hooks": "Hooks set", "blue": "Blue: kept", "year": "YEAR"}).assign(
        Set_No=np.arange(n) % 5,
        Day=random.randint(1, 4, n),
        hooks_bare=random.randint(0, 50, n),
        Depth=[9999, *random.uniform(10, 90, n - 1).round(1)],
        Project=["Inshore", "Bob's # offshore"] * (n // 2),
    )
    run("init", tmp_path / "p", "--from", write_file(tmp_path / "my sets.csv", frame))
    analyses = load_project(tmp_path / "p").analyses
    assert [a.id for a in analyses] == [f"{s}-{c}" for s in ("bob_s_offshore", "inshore") for c in ("blue", "mako")]
    first = analyses[0]
    assert (first.sets.year, first.effort.value, first.sets.latitude) == ("YEAR", "`Hooks set`", "lat")
    assert set(first.factors) == {"area", "vessel", "season", "depth"}
    assert first.factors["depth"].breaks
    assert "GUESS" in (tmp_path / "p" / "params" / "inshore.yml").read_text(encoding="utf-8")
    assert [result["data"]["sets"] for result in computed(tmp_path / "p")] == [160, 160, 159, 159]


def test_a_table_with_no_year_is_refused_and_nothing_is_written(tmp_path):
    table = write_file(tmp_path / "t.csv", simulated_sets().drop(columns="year"))
    assert "no column looks like a year" in run("init", tmp_path / "p", "--from", table, status=2).stderr
    assert not (tmp_path / "p").exists()


def test_a_draft_sees_missing_codes_blank_zeros_and_the_weather(tmp_path):
    frame = simulated_sets().assign(wind=np.arange(320) % 7, date=None)
    frame = frame.assign(hooks=frame["hooks"].mask(frame.index == 0, -999), blue=frame["blue"].replace(0, np.nan))
    run("init", tmp_path / "p", "--from", write_file(tmp_path / "t.csv", frame.drop(columns="month")))
    results = computed(tmp_path / "p")
    assert [(r["analysis"]["catch"], r["data"]["sets"]) for r in results] == [("fill(blue, 0)", 319), ("mako", 319)]
