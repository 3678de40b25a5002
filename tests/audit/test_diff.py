"""`diff` reports whatever changed."""

import shutil

import pytest
from audit.forgeries import forge_result
from projects import write_file

from cpuebook.audit.diff import describe_changes


@pytest.fixture
def builds(built, tmp_path):
    return built / "_build", shutil.copytree(built / "_build", tmp_path / "new")


def test_a_bundle_is_the_same_as_its_build(builds):
    write_file(builds[1] / "README.txt", "How to reproduce")
    assert describe_changes(*builds).startswith("No differences")


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("paper.pdf", "Paper\n  changed: paper.pdf"),
        ("html/summary.html", "in html/, changed: summary.html"),
        ("source/erratum.md", "in source/, added: erratum.md"),
        ("inputs/data/sets.csv", "Inputs\n  changed: data/sets.csv"),
        ("results/s-blue/figures/index.svg", "changed: figures/index.svg\n\nUnchanged: s-mako"),
    ],
)
def test_a_file_counts_whatever_the_manifest_says(builds, name, line):
    write_file(builds[1] / name, "other")
    assert line in describe_changes(*builds)


def turn_flag(result):
    row = next(row for row in result["checklist"] if row["check"] == "span")
    row["flagged"] = True


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (lambda r: r["data"].update(sets_read=999), "index: the same\n  data.sets_read: 320 -> 999"),
        (lambda r: r["index"][1].update(sets=41), "index: 2002/sets 40 -> 41"),
        (lambda r: r["trends"][0].update(direction="increase"), "trend 2001–2008: decline -> increase"),
        (turn_flag, "check span: not flagged -> flagged"),
        (lambda r: r.pop("checklist"), "entries) -> (absent)"),
    ],
)
def test_an_analysis_is_unchanged_only_if_all_of_it_is(builds, change, line):
    forge_result(builds[1], change)
    changes = describe_changes(*builds)
    assert line in changes
    assert changes.endswith("Unchanged: s-mako")


def test_a_change_of_level_is_no_change_of_shape(builds):
    forge_result(builds[1], lambda r: [row.update(index=row["index"] * 1.001) for row in r["index"]])
    assert describe_changes(*builds).replace("-0.0", "+0.0").count("+0.1%     +0.0%") == 8


def test_a_year_of_zero_with_no_cv(builds):
    forge_result(builds[1], lambda r: r["index"][0].update(index=0.0, cv=None))
    assert "-100.0%" in describe_changes(*builds)
    assert "from 0" in describe_changes(*reversed(builds))
