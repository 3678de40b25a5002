"""Filters, levels, catch tables, closures and lengths. Expected values are worked out by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path as Polygon
from projects import prepared, simulated_sets, survey, write_project

from cpuebook.data.geography import contains
from cpuebook.data.prepared import Area
from cpuebook.errors import InputError

POSITIONS = {"file": "data/sets.csv", "year": "year", "month": "month", "latitude": "lat", "longitude": "lon"}


def sets_of(tmp_path, columns, files=None, **keys):
    frame = pd.DataFrame(columns).assign(
        **{k: v for k, v in {"year": 2001, "hooks": 1000, "blue": 1}.items() if k not in columns}
    )
    return prepared(write_project(tmp_path, frame, {"params/s.yml": survey(**{"factors": {}} | keys)} | (files or {})))


def steps(sets):
    return [(step.reason, step.removed, step.remaining) for step in sets.exclusions]


def test_every_removed_set_is_counted_once_in_order(tmp_path):
    columns = {
        "depth": [5, None, 20, 20, 20, 20, 20, 20, 20],
        "year": [2001, 2001, None, *[2001] * 6],
        "blue": [-1, 1, None, None, 1, 1, 1, 1, 3],
        "hooks": [1, 1, 1, 1, None, 0, 1, 1, 500],
        "month": [1, 1, 1, 1, 1, 1, None, 7, 2],
    }
    factors = {"season": {"value": "month", "groups": {"winter": [1, 2]}}}
    sets = sets_of(tmp_path, columns, filters=[{"keep": "depth > 10", "reason": "Shallow"}], factors=factors)
    assert [reason for reason, _, _ in steps(sets)] == [
        *("Shallow", "Shallow: unknown, as a value is missing", "Year missing", "Catch missing", "Effort missing"),
        *("Effort of zero", "Season missing", "Season outside all its groups"),
    ]
    assert [(removed, left) for _, removed, left in steps(sets)] == [(1, left) for left in range(8, 0, -1)]
    assert sets.sets["cpue"].tolist() == [6]


def test_a_negative_term_cannot_hide_in_a_sum(tmp_path):
    with pytest.raises(InputError, match='row 3, column "dead": "-9" is a negative catch'):
        sets_of(tmp_path, {"blue": [20, 20], "dead": [0, -9]}, species={"x": {"name": "x", "catch": "blue + dead"}})


@pytest.mark.parametrize(
    ("values", "factor", "levels", "order"),
    [
        ([5, 10, 19.9, 20], {"breaks": [10, 20], "unit": "m"}, [0, 1, 1, 2], ["<10 m", "10–20 m", "≥20 m"]),
        ([-5, -1, 3], {"breaks": [-2, 0], "unit": "°C"}, [0, 1, 2], ["<−2°C", "−2 to 0°C", "≥0°C"]),
        ([1, 2, 3, 4, 5], {"quantiles": 4}, [0, 0, 1, 2, 3], ["≤2", "2–3", "3–4", ">4"]),
        ([0, 0, 0, 0, 0, 1, 3, 9], {"quantiles": 4}, [0, 0, 0, 0, 0, 1, 2, 2], ["0", "0–1.5", ">1.5"]),
        (["09", "01"], {"groups": {"late": [9], "none": [5], "early": [1]}}, [0, 1], ["late", "early"]),
        (["A10", "A9", "10", "9"], {}, [3, 2, 1, 0], ["9", "10", "A9", "A10"]),
    ],
)
def test_levels(tmp_path, values, factor, levels, order):
    formed = sets_of(tmp_path, {"x": values}, factors={"x": {"value": "x"} | factor}).factors["x"]
    assert (formed.codes.tolist(), list(formed.categories)) == (levels, order)


def test_a_value_in_two_groups_is_refused(tmp_path):
    with pytest.raises(InputError, match='has "3" in groups a and b'):
        sets_of(tmp_path, {"x": [3]}, factors={"x": {"value": "x", "groups": {"a": [3], "b": [3]}}})


def test_sparse_levels_are_removed_until_none_is_left(tmp_path):
    # Removing area C leaves gear y with one positive set, whose removal leaves area B with one.
    columns = {"gear": list("xxxyy"), "area": list("AABBC")}
    sets = sets_of(tmp_path, columns, factors={name: {"value": name, "min_positive_sets": 2} for name in columns})
    assert list(sets.factors["area"]) == ["A", "A"]
    assert [reason[-3:] for reason, _, _ in steps(sets)] == ["(C)", "(y)", "(B)"]


def test_a_measurement_used_as_a_factor_gets_breaks_suggested(tmp_path):
    with pytest.raises(InputError, match=r"has 200 levels.*breaks: \[25, 50, 75\]"):
        sets_of(tmp_path, {"depth": np.linspace(0.25, 99.75, 200)}, factors={"depth": "depth"})


def test_mistyped_values_are_warned_of_with_their_rows(tmp_path):
    frame = simulated_sets()
    frame.loc[5, "lat"], frame.loc[8, "hooks"] = 3381.92, 120_000
    sets = sets_of(tmp_path, frame, sets=POSITIONS)
    details = {notice.summary: notice.detail for notice in sets.notices}
    assert any("impossible" in summary and "row 7" in detail for summary, detail in details.items())
    assert any('"hooks"' in summary and "row 10: 120000" in detail for summary, detail in details.items())
    assert len(sets.sets) == len(frame)
    assert sets.sets["latitude"].isna().sum() == 1


LONG = {"file": "data/catch.csv", "key": ["station"], "species": "name"}
CATCHES = "station,name,n\n1078.0,Blue shark,2\n1078,blue shark ,3\n007,Blue shark,\n7,Mako,1\n99,Blue shark,5\n"


def long_sets(tmp_path, stations=("1078", "007", "7"), species="blue shark", **keys):
    catch = {"x": {"name": "x", "catch": f'catch("{species}")'}}
    return sets_of(tmp_path, {"station": stations}, {"data/catch.csv": CATCHES}, catch=LONG | keys, species=catch)


def test_a_long_table_has_implied_zeros_and_missing_counts_stay_missing(tmp_path):
    sets = long_sets(tmp_path, count="n")
    assert sets.sets["catch"].tolist() == [5, 0]
    assert steps(sets) == [("Catch missing", 1, 2)]
    assert any("1 row of data/catch.csv matched no set" in n.summary and "row 6" in n.detail for n in sets.notices)


def test_one_row_per_animal(tmp_path):
    assert long_sets(tmp_path).sets["catch"].tolist() == [2, 1, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"species": "blue sark"}, 'species "blue sark".*Did you mean "Blue shark"'),
        ({"stations": ["7", "8", "7.0"]}, 'rows 2 and 4: these sets have the same key, station "7"'),
        ({"stations": ["A", "B"]}, "no row of data/catch.csv matches a set"),
    ],
)
def test_faults_of_a_catch_table(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        long_sets(tmp_path, **change)


def test_a_closure_removes_its_months_unless_exempt(tmp_path):
    columns = {"lon": [1, 1, 1, 5, None, None, 2], "lat": 1, "month": [2, 6, 2, 2, 2, 6, 2], "permit": list("nnynnnn")}
    closure = {"polygon": [[0, 0], [2, 0], [2, 2], [0, 2]], "months": [2], "unless": 'permit == "y"'}
    sets = sets_of(tmp_path, columns, sets=POSITIONS, filters=[{"closure": closure, "reason": "Closed"}])
    assert [removed for _, removed, _ in steps(sets)] == [2, 1]
    assert sets.sets["month"].tolist() == [6, 2, 2, 6]


def test_a_geojson_closure_with_a_hole_across_the_date_line(tmp_path):
    rings = [[[170, 0], [-170, 0], [-170, 10], [170, 10]], [[178, 4], [179, 4], [179, 6], [178, 6]]]
    shape = {
        "type": "FeatureCollection",
        "features": [{"properties": None, "geometry": {"type": "Polygon", "coordinates": rings}}],
    }
    columns = {"lon": [175, -175, 185, 178.5, 0, -160], "lat": 5, "month": 1}
    rule = {"closure": {"polygon": "data/c.json"}, "reason": "Closed"}
    sets = sets_of(tmp_path, columns, {"data/c.json": json.dumps(shape)}, sets=POSITIONS, filters=[rule])
    assert sets.sets["longitude"].tolist() == [178.5, 0, -160]


@given(st.integers(0, 10**6))
def test_points_in_polygons_agree_with_matplotlib(seed):
    random = np.random.RandomState(seed)
    corners, points = random.uniform(-50, 50, (7, 2)), random.uniform(-60, 60, (200, 2))
    inside = contains(Area("", [[list(map(tuple, corners))]]), *points.T)
    assert inside.tolist() == Polygon(corners).contains_points(points).tolist()


def test_an_animal_is_used_once_if_any_of_its_sets_is(tmp_path):
    animals = "trip,code,fl,sex\n1,B,100,F\n1,B,,M\n2,B,120,m\n3,B,130,F\n1,X,140,F\n1,B,90,?\n"
    lengths = {"file": "data/l.csv", "key": ["trip"], "species": "code", "length": "fl", "sex": "sex", "unit": "cm"}
    species = {"x": {"name": "x", "catch": "blue", "lengths": "B", "maturity": {"F": 110}}}
    columns = {"trip": [1, 1, 2, 3], "hooks": [1, 1, 1, 0], "year": [2001, 2001, 2002, 2002]}
    sets = sets_of(tmp_path, columns, {"data/l.csv": animals}, lengths=lengths, species=species)
    assert sets.lengths.to_numpy().tolist() == [
        [2001, 100, "female", 0],
        [2002, 120, "male", 2],
        [2001, 90, "unknown", 0],
    ]
    assert sets.maturity == {"female": 110}


def noticed(tmp_path, frame, files=None, **keys):
    return " ".join(f"{n.summary} {n.detail}" for n in sets_of(tmp_path, frame, files, **keys).notices)


def test_clean_data_raise_no_warning(tmp_path):
    assert noticed(tmp_path, simulated_sets(), sets=POSITIONS, factors={"vessel": "vessel"}) == ""


@pytest.mark.parametrize(
    ("change", "keys", "warning"),
    [
        (lambda f: f.assign(hooks=f["hooks"].mask(f.index < 20, 9999)), {}, "20 values far outside"),
        (lambda f: f.assign(blue=f["blue"].replace(0, np.nan)), {}, "write fill(blue, 0)"),
        (lambda f: pd.concat([f, f[:40]]), {}, "40 rows repeat"),
        (lambda f: f.assign(x=["05", "5"] * 160), {"factors": {"x": "x"}}, '"05" and "5"'),
        (
            lambda f: f,
            {"factors": {"x": {"value": "area", "groups": {"n": ["North"], "s": ["Suoth"]}}}},
            'Did you mean "South"',
        ),
        (
            lambda f: f.assign(s="0830", e=["0829", *["1000", "1015"] * 159, "1000"]),
            {"effort": {"value": "hours(s, e)", "unit": "hours"}},
            "row 2: 23.98",
        ),
    ],
)
def test_likely_mistakes_are_warned_of(tmp_path, change, keys, warning):
    assert warning in noticed(tmp_path, change(simulated_sets()), **keys)


def test_a_negative_code_cannot_add_effort(tmp_path):
    with pytest.raises(InputError, match='column "lost": "-9" is a negative effort'):
        sets_of(tmp_path, {"lost": [3, -9]}, effort={"value": "hooks - lost", "unit": "hooks"})
