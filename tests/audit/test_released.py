"""A build of the first release passes, with corrections, and no forgery of its numbers does."""

import json
import shutil
from copy import deepcopy

import pytest
from audit.forgeries import forge, forge_result, plant, rerun
from projects import ROOT

from cpuebook.audit.released import changed_conclusions, differences

RELEASED = ROOT / "tests" / "results" / "format_1"


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "out")


@pytest.fixture
def stored():
    return json.loads((RELEASED / "results" / "s-blue" / "result.json").read_bytes())


def test_it_passes_and_the_reviewer_is_told_what_was_not_checked(out, capsys):
    passed, report = rerun(out, capsys)
    assert passed, report
    assert report.splitlines()[-1].startswith("NOT CHECKED: the paper itself")
    assert "follow from the data" not in report


def scale_limit(result):
    result["trends"][0]["standardized"]["slope_upper"] *= 1.001


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda r: r.pop("checklist"), "checklist"),
        (lambda r: r.pop("trends"), "trends"),
        (lambda r: r.update(checklist=["sound"]), "checklist"),
        (lambda r: r["checklist"].pop(), "checklist has 11 entries"),
        (lambda r: r["checklist"][3].update(flagged=not r["checklist"][3]["flagged"]), "checklist/3/flagged"),
        (lambda r: r["trends"][0].update(direction="increase"), "trends/0/direction"),
        (scale_limit, "trends/0/standardized/slope_upper"),
        (lambda r: r["index"][0].pop("cv"), "index/2001/cv is absent"),
        (lambda r: r["index"][0].pop("note"), "index/2001/note is absent"),
        (lambda r: r["index"].pop(), "index has 4 entries"),
        (lambda r: r["index"][0].update(treatment="not_sampled"), "index/2001/treatment"),
        (lambda r: r["data"]["levels"].clear(), "data/levels/area is absent"),
        (lambda r: r["diagnostics"].pop("retrospective"), "retrospective is absent"),
        (lambda r: r.update(revision=2), "revision is 2"),
    ],
)
def test_a_forged_result_is_no_correction(out, capsys, change, finding):
    forge_result(out, change)
    passed, report = rerun(out, capsys)
    assert not passed
    assert finding in report
    assert "Corrections" not in report


@pytest.mark.parametrize("name", ["indices.csv", "results/s-blue/index.csv"])
def test_a_forged_table(out, capsys, name):
    forge(out, name, b"2001,20,", b"2001,200,")
    assert not rerun(out, capsys)[0]
    plant(out, name, "year\n2001\n2002\n2003\n2004\n2005\n")
    assert not rerun(out, capsys)[0]


def test_corrections_say_what_was_and_what_is(stored):
    assert differences(stored, stored) == ([], [])
    stored["index"][0]["note"] = "Old words"
    fresh = deepcopy(stored) | {"added_since": 1}
    fresh["index"][0]["note"] = "New words"
    # exp(-0.1) - 1 = -9.5%, exp(-0.2) - 1 = -18.1%.
    fresh["trends"][0]["standardized"] |= {"slope": -0.1, "slope_lower": -0.2, "slope_upper": 0.0}
    fresh["trends"][0]["direction"] = "increase"
    fresh["checklist"] += [{"check": "effort", "finding": "fivefold", "flagged": True}]
    fresh["checklist"] += [{"check": "level", "finding": "near", "flagged": False}]
    failures, (note,) = differences(stored, fresh)
    trend, check = changed_conclusions(stored, fresh)
    assert not failures
    assert trend.endswith("is now an increase, -9.5% a year (-18.1% to +0.0%). The conclusion changes.")
    assert check == 'The check "effort" is now flagged: fivefold.'
    assert "index/2001/note" in note
