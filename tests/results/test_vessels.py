"""Which column counts as the vessel, and which factors lose their names."""

import pytest
from projects import prepared, simulated_sets, survey, write_file, write_project

from cpuebook.params.project import load_project
from cpuebook.results.privacy import privacy_of, without_vessel_names


def confidential(root, factors, **source):
    sets = simulated_sets()
    sets = sets.assign(hull=sets["vessel"], skipper=sets["area"], fleet=sets["vessel"] < "Boat4")
    write_project(root, sets)
    keys = survey(sets={"file": "data/sets.csv", "year": "year", **source}, factors=factors, confidential=True)
    write_file(root / "params" / "s.yml", keys)
    return load_project(root).analyses[0], prepared(root)


def test_factors_of_single_vessels_or_people_are_numbered_from_the_busiest(tmp_path):
    names = ("hull", "skipper", "fleet", "area")
    factors = without_vessel_names(*confidential(tmp_path, {name: name for name in names}, vessel="vessel")).factors
    assert [name for name in names if factors[name].categories[0] == "no. 1"] == ["hull", "skipper"]
    assert list(factors["hull"].value_counts()) == list(simulated_sets()["vessel"].value_counts())


@pytest.mark.parametrize(
    ("factor", "source", "vessels"),
    [
        ("area", {"vessel": "hull"}, 8),
        ("vessel", {}, 8),
        ({"value": "vessel", "groups": {"all": [f"Boat{number}" for number in range(8)]}}, {}, 320),
        ("area", {}, 320),
    ],
)
def test_vessels_come_from_their_key_or_their_factor_and_else_each_set_is_one(tmp_path, factor, source, vessels):
    assert len(set(privacy_of(*confidential(tmp_path, {"x": factor}, **source)).vessels)) == vessels
