"""The choice of sets by their other catches, from files to sentences."""

import pytest
from methods.synthesis import cases
from projects import computed, write_project

from cpuebook.errors import InputError
from cpuebook.paper.method_text import added_texts
from cpuebook.results.checklist import findings

OTHERS = ["grunt", "porgy", "flounder", "ray", "jack"]


def result_of(folder, catches=None, is_long=False, **rule):
    catches = cases.logbook() if catches is None else catches
    sets = catches.assign(trip=catches.index, year=2001 + catches.index % 5, hooks=100)
    long = sets.melt("trip", list(catches), "species", "fish").query("fish != 0")
    rule = rule if is_long else {"species": [name for name in catches if name != "target"]} | rule
    species = {"name": "snapper", "catch": 'catch("target")' if is_long else "target"}
    table = {"catch": {"file": "data/catch.csv", "key": ["trip"], "species": "species", "count": "fish"}}
    project = write_project(
        folder,
        sets,
        {"data/catch.csv": long},
        factors={},
        species={"snapper": species | {"filters": [{"targeted": rule, "reason": "Other habitat"}]}},
        **table if is_long else {},
    )
    return computed(project)[0]


@pytest.mark.parametrize("is_long", [False, True])
def test_the_sets_kept_are_those_of_r_and_the_rest_are_counted(tmp_path, is_long):
    result, expected = result_of(tmp_path, is_long=is_long), cases.from_r("targeted")
    block = result["targeting"]
    assert (block["threshold"], block["predictors"]) == (expected["threshold"], len(OTHERS))
    assert result["data"]["sets"] == sum(row["sets_after"] for row in block["by_year"]) == expected["kept"]
    assert [step["removed"] for step in result["data"]["exclusions"]] == [800 - expected["kept"]]


def test_the_text_tells_reef_species_from_those_of_sand(tmp_path):
    result = result_of(tmp_path)
    rose, fell = added_texts(result)[0].models(result).text.split("odds of a catch rose with ")[1].split("fell with ")
    assert rose.startswith("grunt") and "porgy" in rose
    assert fell.startswith("flounder") and "jack" not in rose + fell


def test_every_positive_set_can_be_kept(tmp_path):
    positives = (cases.logbook()["target"] > 0).sum()
    assert result_of(tmp_path / "usual")["data"]["positive_sets"] < positives
    assert result_of(tmp_path / "all", keep_positive=True)["data"]["positive_sets"] == positives


def test_species_that_are_left_out_are_named(tmp_path):
    catches = cases.logbook().astype({"ray": float})
    catches.loc[3, "ray"] = None
    result = result_of(tmp_path, catches, is_long=True, exclude=["Porgy"])
    left_out = {row["species"]: row["why"] for row in result["targeting"]["left_out"]}
    assert left_out == {"target": "target", "porgy": "excluded", "ray": "missing_count"}
    assert "ray, for want of a count" in added_texts(result)[0].models(result).text


def test_a_predictor_that_separates_is_flagged(tmp_path):
    result = result_of(tmp_path, cases.separated_logbook())
    assert [one.finding for one in findings(result) if one.check == "targeting_separation" and one.flagged] == [
        "tilefish"
    ]
    assert any("tilefish" in notice for notice in result["data"]["notices"])


def test_the_target_under_another_name_is_an_error(tmp_path):
    catches = cases.logbook()
    with pytest.raises(InputError, match=r"presence of snapper_kg tells exactly.*exclude"):
        result_of(tmp_path, catches.assign(snapper_kg=2.5 * catches["target"]))
