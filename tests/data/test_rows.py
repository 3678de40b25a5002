"""From rows to sets: keep, id, repeated, rates, keys and their warnings. Expected values are worked out by hand."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from projects import prepared, simulated_sets, survey, write_project

from cpuebook.errors import InputError

CATCH = {"file": "data/catch.csv", "key": ["id"], "species": "species", "count": "n"}


def read(root, rows, files=None, source=None, catch_of="blue", response="catch", **keys):
    keys = {
        "sets": {"file": "data/sets.csv", "year": "year"} | (source or {}),
        "factors": {},
        "species": {"x": {"name": "x", response: catch_of}},
    } | keys
    return prepared(write_project(root, rows, {"params/s.yml": survey(**keys)} | (files or {})))


def warnings(sets):
    return " ".join(f"{notice.summary} {notice.detail}" for notice in sets.notices)


def steps(sets):
    return [(step.kind, step.removed, step.remaining) for step in sets.exclusions]


def amounts(sets):
    return sets.sets[["catch", "effort"]].to_numpy().tolist()


def test_another_surveys_rows_count_nowhere_and_spoil_nothing(tmp_path):
    rows = "survey,id,year,hooks,blue\nA,1,2001,100,1\nB,1,1850,none,-4\nB,9\nA,2,2002,200,0\n"
    files = {"data/catch.csv": "id,species,n\n1,cod,3\n9,cod,5\n"}
    sets = read(tmp_path, rows, files, {"keep": 'survey == "A"', "id": ["id"]}, 'blue + catch("cod")', catch=CATCH)
    assert (sets.sets_read, len(sets.survey_sets), sets.exclusions, sets.emptied_years) == (2, 2, [], {})
    assert amounts(sets) == [[4, 100], [0, 200]]
    assert warnings(sets) == ""


def test_rows_that_keep_cannot_judge_are_counted_in_a_warning(tmp_path):
    rows = "survey,year,hooks,blue\nA,2001,100,1\n,2001,100,1\n"
    assert "1 row of data/sets.csv lacked a value" in warnings(read(tmp_path, rows, source={"keep": 'survey == "A"'}))
    with pytest.raises(InputError, match=r'sets.keep holds for no row.*"Aa" is nowhere.*Did you mean "A"'):
        read(tmp_path, rows, source={"keep": 'survey == "Aa"'})


TWICE = "id,sample,area,year,hooks,blue\n1,a,N,2001,100,1\n2,b,S,2001,100,7\n2,c,S,2001,100,7\n"


def test_a_repeated_id_is_refused_or_kept_once(tmp_path):
    with pytest.raises(InputError, match=r'rows 3 and 4: these rows have the same id, id "2".*repeated: first'):
        read(tmp_path, TWICE, source={"id": ["id"]})
    sets = read(tmp_path, TWICE, source={"id": ["id"], "repeated": "first"}, factors={"area": "area"})
    assert (sets.sets_read, steps(sets), amounts(sets)) == (3, [("repeated", 1, 2)], [[1, 100], [7, 100]])


@pytest.mark.parametrize(
    ("repeated", "rows", "keys", "column"),
    [
        ("first", TWICE, {"factors": {"sample": "sample"}}, "sample"),
        ("first", TWICE.replace("c,S,2001,100,7", "c,S,2001,100,8"), {}, "blue"),
        ("first", TWICE.replace("c,S,2001,100", "c,S,2001,"), {}, "hooks"),
        ("sum", TWICE.replace("c,S,2001", "c,S,2002"), {}, "year"),
        ("sum", TWICE, {"filters": [{"keep": 'sample != "c"', "reason": "R"}]}, "sample"),
    ],
)
def test_rows_of_one_set_must_agree_in_the_columns_in_use(tmp_path, repeated, rows, keys, column):
    with pytest.raises(InputError, match=f'rows 3 and 4: .* but differ in "{column}", so'):
        read(tmp_path, rows, source={"id": ["id"], "repeated": repeated}, **keys)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 4), st.sampled_from(["cod", "ray", ""])), min_size=1, max_size=20))
def test_hooks_in_any_order_add_up_to_their_sets(tmp_path_factory, hooks):
    rows = pd.DataFrame(hooks, columns=["id", "species"]).assign(year=2001)
    source, effort = {"id": ["id"], "repeated": "sum"}, {"value": 1, "unit": "hooks"}
    sets = read(tmp_path_factory.mktemp("p"), rows, None, source, 'fill(species, "none") == "cod"', effort=effort)
    ids = [own for own, _ in hooks]
    assert amounts(sets) == [[hooks.count((own, "cod")), ids.count(own)] for own in dict.fromkeys(ids)]
    assert steps(sets) == [("repeated", len(ids) - len(set(ids)), len(set(ids)))]


HAULS = "id,haul,year,hooks,blue\n1,1,2001,300,1\n1,2,2001,400,2\n2,1,2001,300,5\n3,1,2001,300,\n3,2,2001,300,1\n"
SUM = {"id": ["id"], "repeated": "sum"}


def test_filters_see_a_sets_total_and_a_missing_part_is_no_zero(tmp_path):
    sets = read(tmp_path, HAULS + ",1,2001,900,1\n", source=SUM, filters=[{"keep": "hooks >= 500", "reason": "Short"}])
    assert amounts(sets) == [[3, 700]]
    assert [step.reason for step in sets.exclusions][1:] == ["Short", "Set id missing", "Catch missing"]


@pytest.mark.parametrize("key", [["id"], ["id", "haul"]])
def test_a_catch_table_is_counted_once_however_many_rows_a_set_has(tmp_path, key):
    files = {"data/catch.csv": "id,haul,species,n\n1,1,cod,3\n1,2,cod,4\n3,2,cod,1\n"}
    some = [{"keep": 'catch("cod") != 1', "reason": "R"}]
    sets = read(tmp_path, HAULS, files, SUM, 'catch("cod")', catch=CATCH | {"key": key}, filters=some)
    assert amounts(sets) == [[7, 700], [0, 300]]


def test_a_long_table_needs_first_and_sum_warns_of_it(tmp_path):
    rows = (
        "id,year,hooks,species,n\n1,2001,100,cod,2\n1,2001,100,ray,1\n2,2001,200,ray,1\n2,2001,200,eel,1\n3,2001,50,,\n"
    )
    assert "was added over them" in warnings(read(tmp_path, rows, None, SUM, "fill(n, 0)"))
    source, catch = {"id": ["id"], "repeated": "first"}, CATCH | {"file": "data/sets.csv"}
    sets = read(tmp_path, rows, None, source, 'catch("cod")', catch=catch)
    assert (amounts(sets), warnings(sets)) == ([[2, 100], [0, 200], [0, 50]], "")


SERIES = "series,id,year,hooks\nA,1,2001,100\nB,1,2001,100\nA,2,2001,100\n"
ONLY_A = [{"keep": 'series == "A"', "reason": "Other series"}]


def test_keys_need_be_unique_only_after_the_surveys_filters(tmp_path):
    files = {"data/catch.csv": "id,species,n\n1,cod,3\n"}
    sets = read(tmp_path, SERIES, files, {"id": ["id"]}, 'catch("cod")', catch=CATCH, filters=ONLY_A)
    assert (amounts(sets), steps(sets)) == ([[3, 100], [0, 100]], [("filter", 1, 2)])


def test_the_catch_of_another_surveys_set_of_the_same_number_is_not_added(tmp_path):
    files = {"data/catch.csv": "series,id,species,n\nA,1,cod,3\nB,1,cod,40\n"}
    with pytest.raises(InputError, match=r"Add series to catch\.key"):
        read(tmp_path, SERIES, files, None, 'catch("cod")', catch=CATCH, filters=ONLY_A)
    sets = read(tmp_path, SERIES, files, None, 'catch("cod")', catch=CATCH | {"key": ["series", "id"]}, filters=ONLY_A)
    assert amounts(sets) == [[3, 100], [0, 100]]


def test_files_stack_and_keys_map(tmp_path):
    files = {
        "data/later.csv": "hooks;year;id\n2,5;2002;2\n",
        "data/catch.csv": "Haul,species,n,raised\n1,cod,3,2\n",
        "data/more.csv": "species,raised,n,Haul\ncod,1,4,2\n",
    }
    catch = CATCH | {"file": ["data/catch.csv", "data/more.csv"], "key": {"id": "Haul"}, "count": "n * raised"}
    rows, source = "id,year,hooks\n1,2001,1.5\n", {"file": ["data/sets.csv", "data/later.csv"]}
    assert amounts(read(tmp_path, rows, files, source, 'catch("cod")', catch=catch)) == [[6, 1.5], [4, 2.5]]
    with pytest.raises(InputError, match=r"data/sets\.csv is listed twice"):
        read(tmp_path, rows, source={"file": ["data/sets.csv", "data/../data/sets.csv"]})


def test_sets_that_share_a_key_are_warned_of_even_if_the_species_does_not_use_it(tmp_path):
    lengths = {"file": "data/l.csv", "key": ["id"], "length": "fl", "unit": "cm"}
    assert "1 set has the same id as an earlier one" in warnings(read(tmp_path, TWICE, lengths=lengths))
    assert warnings(read(tmp_path, TWICE, source={"id": ["id"], "repeated": "first"}, lengths=lengths)) == ""
    assert warnings(read(tmp_path, TWICE, lengths=lengths, filters=[{"keep": 'sample != "c"', "reason": "R"}])) == ""


@pytest.mark.parametrize(
    ("more", "said", "unsaid"),
    [
        ("1,,2\n1,,2\n", "2 rows of data/catch.csv named no species", "repeat"),
        ("1,ray,2\n1,ray,2\n", "", "repeat"),
        ("1,cod,3\n", "1 row repeats", "unused"),
        ("901,cod,3\n901,cod,3\n", "2 rows of data/catch.csv matched no set", "Leading zeros|repeat"),
        ("901,cod,3\n002,cod,3\n", 'Leading zeros count, so "002" is not the set "2"', "repeat"),
    ],
)
def test_a_catch_tables_warnings_are_true(tmp_path, more, said, unsaid):
    files = {"data/catch.csv": "id,species,n\n1,cod,3\n" + more}
    text = warnings(read(tmp_path, "id,year,hooks\n1,2001,9\n2,2001,9\n", files, None, 'catch("cod")', catch=CATCH))
    assert said in text
    assert not any(words in text for words in unsaid.split("|"))


def test_empty_hooks_are_not_dropped_in_silence(tmp_path):
    rows = "id,year,hooks,on hook\n1,2001,1,cod\n1,2001,1,\n2,2001,1,ray\n2,2001,1,\n"
    remedy = 'write fill(`on hook`, "none")'
    assert remedy in warnings(read(tmp_path, rows, catch_of='`on hook` == "cod"'))
    with pytest.raises(InputError) as error:
        read(tmp_path, rows, None, SUM, '`on hook` == "cod"')
    assert remedy in str(error.value)
    assert read(tmp_path, rows, catch_of='fill(`on hook`, "none") == "cod"').sets["catch"].tolist() == [1, 0, 0, 0]


RATES = "id,year,hooks,x\n1,2001,50,0.3\n1,2001,150,0.7\n"


@pytest.mark.parametrize(
    ("source", "effort", "cpue", "catch"),
    [
        ({}, {}, [0.3, 0.7], [0.3, 0.7]),
        ({}, {"value": "hooks"}, [0.3, 0.7], [0.15, 1.05]),
        (SUM, {"value": "hooks"}, [0.6], [1.2]),
    ],
)
def test_a_rate_is_not_divided_again(tmp_path, source, effort, cpue, catch):
    sets = read(tmp_path, RATES, None, source, "x", "cpue", effort={"unit": "hooks", "per": 100} | effort)
    assert sets.sets["cpue"].tolist() == pytest.approx(cpue)
    assert sets.sets["catch"].tolist() == pytest.approx(catch)
    assert (sets.is_rate, warnings(sets)) == (True, "")


@pytest.mark.parametrize(
    ("column", "species", "effort", "is_rate", "warned"),
    [
        ("x", {"catch": "x"}, 1, True, True),
        ("x", {"catch": "x", "catch_unit": "kg"}, 1, False, False),
        ("x", {"catch": "x"}, "hooks", False, False),
        ("x", {"catch": "x"}, "year", False, False),
        ("x", {"catch": "x"}, "id", True, True),
        ("kg_per_tow", {"catch": "kg_per_tow", "catch_unit": "kg"}, 1, False, False),
        ("kg_per_km2", {"catch": "kg_per_km2", "catch_unit": "kg"}, 1, True, True),
        ("CPUE", {"catch": "CPUE"}, "hooks", False, True),
        ("CPUE", {"catch": "CPUE * hooks"}, "hooks", False, False),
        ("grouper", {"catch": "grouper", "catch_unit": "kg"}, 1, False, False),
    ],
)
def test_a_catch_that_seems_to_be_a_rate(tmp_path, column, species, effort, is_rate, warned):
    keys = {"species": {"x": {"name": "x"} | species}, "effort": {"value": effort, "unit": "sets"}}
    sets = read(tmp_path, RATES.replace("x", column), **keys)
    assert (sets.is_rate, "write cpue in place of catch" in warnings(sets)) == (is_rate, warned)


def test_a_year_that_loses_every_set(tmp_path):
    rows = "year,hooks,blue,tide\n2001,9,1,ebb\n2002,9,2,\n2002,9,0,\n2002,1,3,ebb\n2003,1,1,ebb\n,9,1,ebb\n"
    keys = {"factors": {"tide": "tide"}, "filters": [{"keep": "hooks > 1", "reason": "Short"}]}
    sets = read(tmp_path, rows, **keys)
    emptied = {
        year: (own.sets, own.positive_sets, own.survey_sets, own.cause.reason)
        for year, own in sets.emptied_years.items()
    }
    assert emptied == {2002: (3, 2, 2, "Tide missing"), 2003: (1, 1, 0, "Short")}
    assert sets.removed_by_year == [{2002: 1, 2003: 1}, {}, {2002: 2}]
    assert "No set of 2002 is left" in warnings(sets)
    assert "2003" not in warnings(sets)
    assert list(read(tmp_path, rows, model={"factors": []}, **keys).emptied_years) == [2003]


def test_one_series_from_a_long_table_of_indices(tmp_path):
    def earlier(**keys):
        previous = [{"name": "Old", "file": "data/old.csv", "year": "year", "index": "index"} | keys]
        files = {"data/old.csv": "year,index,survey\n2001,1,a\n2002,2,a\n2001,5,b\n2002,6,b\n"}
        species = {"x": {"name": "x", "catch": "blue", "previous": previous}}
        return read(tmp_path, simulated_sets(), files, species=species).previous

    with pytest.raises(InputError, match=r'more than one row for 2001 and 2002.*keep: survey == "a"') as error:
        earlier()
    assert len(error.value.problems) == 1
    assert earlier(keep='survey == "b"') == {"Old": {2001: 5, 2002: 6}}


KINDS = (
    "year,hooks,blue,zone,depth,km2\n2001,9,1,N,10,5\n2001,9,2,N,20,\n2001,9,0,S,30,7\n2001,9,4,S,40,7\n2001,9,4,W,,8\n"
)
COUNTS = {"family": "negative_binomial"}


def test_covariates_and_areas(tmp_path):
    factors = {"zone": {"value": "zone", "as": "random", "area": "km2"}, "depth": {"value": "depth", "as": "smooth"}}
    sets = read(tmp_path, KINDS, factors=factors, model=COUNTS)
    assert (list(sets.factors), sets.covariates["depth"].tolist()) == (["zone"], [10, 20, 30, 40])
    assert (sets.strata.factor, sets.strata.areas, sets.strata.unsampled) == ("zone", {"N": 5, "S": 7}, {"W": 8})


def test_areas_name_levels_as_a_keyboard_writes_them(tmp_path):
    depth = {"value": "depth", "breaks": [15, 35], "unit": "m", "area": {">=35": 3, "15-35 m": 2, "<15": 1}}
    sets = read(tmp_path, KINDS, factors={"depth": depth}, model={"family": "stratified"})
    assert list(sets.strata.areas.items()) == [("<15 m", 1), ("15–35 m", 2), ("≥35 m", 3)]


@pytest.mark.parametrize(
    ("factor", "catch", "message"),
    [
        ({"value": "km2", "as": "smooth"}, "blue", r's.yml:\d+: factor "f" has 3 distinct values.*as: levels'),
        (
            {"value": "depth", "as": "smooth", "cycle": [0, 35]},
            "blue",
            r'row 5, column "depth": "40" is outside the cycle',
        ),
        ({"value": "zone", "as": "linear"}, "blue", '"N" is not a number'),
        ({"value": "zone", "area": "fill(depth, 1)"}, "blue", 'varies within level "N".* 10 in row 2, and 20 in row 3'),
        ({"value": "hooks > km2 + 1", "area": "km2 - 5"}, "blue", "is not a positive area"),
        ({"value": "fill(depth, 0)", "area": "km2"}, "blue", 'missing in every set of level "20"'),
        ({"value": "zone", "area": {"N": 1, "S": 2}}, "blue", 'has no number for "W"'),
        ("zone", "blue / 2", r"s.yml:\d+: the negative binomial .* 1 set: .* row 2, the first being 0.5.*tweedie"),
    ],
)
def test_data_that_do_not_suit_the_model(tmp_path, factor, catch, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, KINDS, catch_of=catch, factors={"f": factor}, model=COUNTS)


def test_only_a_random_factor_may_have_thousands_of_levels(tmp_path):
    rows = pd.DataFrame({"year": 2001, "hooks": 9, "blue": 1, "x": range(2500)})
    with pytest.raises(InputError, match=r"2,500 levels.*as: random"):
        read(tmp_path, rows, factors={"x": "x"}, model=COUNTS)
    sets = read(tmp_path, rows, factors={"x": {"value": "x", "as": "random"}}, model=COUNTS)
    assert (len(sets.factors["x"].categories), warnings(sets)) == (2500, "")
