"""1.10 is never 1.1, and yet a measurement matches however it is padded."""

import pytest
from data.tables import noticed, numbers, table_of, texts
from hypothesis import given
from hypothesis import strategies as st

from cpuebook.data.labels import Labels
from cpuebook.errors import InputError


def matched(own, other):
    """For each of `other`, the value of `own` that it matches."""
    table = table_of({"k": other})
    ours, theirs = Labels.paired(table_of({"k": own}).columns[0], table.columns[0])
    by_code = dict(zip(ours.codes.tolist(), own, strict=True))
    return [by_code.get(code) for code in theirs.positions_in(ours.keys).tolist()], noticed(table)


@pytest.mark.parametrize(
    ("own", "other", "expected"),
    [
        (["1.1", "1.2", "1.10"], ["1.10"], ["1.10"]),
        (["1.1", "1.2"], ["1.10", "1.2"], [None, "1.2"]),
        (["1.1", "1.2"], ["1.10", "1.11"], [None, None]),
        (["1.10", "1.2"], ["1.1"], [None]),
        (["1,1", "1,10"], ["1.10"], ["1,10"]),
        ([1.1, 1.2], ["1.2"], [1.2]),
        (["12.50", "12.75"], [12.5], ["12.50"]),
        (["12.5", "13"], ["12.50", "13.00"], ["12.5", "13"]),
        (["007", "7"], [7], ["7"]),
        (["1234567890123456", "1234567890123457"], [1234567890123457.0], ["1234567890123457"]),
        (["25/03/2010", "04/03/2010"], ["2010-03-04"], ["04/03/2010"]),
        (["25/03/2010", "04/03/2010"], ["04/03/2010"], ["04/03/2010"]),
    ],
)
def test_keys(own, other, expected):
    assert matched(own, other) == (expected, "")


@given(st.sets(st.tuples(st.integers(1, 3), st.integers(1, 30)), min_size=1))
def test_any_catches_find_their_own_sets(caught):
    sets = [f"{trip}.{number}" for trip in range(1, 4) for number in range(1, 31)]
    keys = [f"{trip}.{number}" for trip, number in sorted(caught)]
    assert matched(sets, keys)[0] == keys


@pytest.mark.parametrize("order", [1, -1])
def test_a_number_cell_cannot_choose_between_two_keys(order):
    with pytest.raises(InputError, match=r'"1.1" is stored as a number.*"1.10"'):
        matched(*[["1.1", "1.10", "1.2"], [1.1, 1.2]][::order])


def test_keys_that_a_spreadsheet_has_stripped_are_warned_of():
    sets = [f"{trip}.{number}" for trip in range(1, 4) for number in range(1, 12)]
    assert "turns 1.10 into 1.1" in matched(sets, [key.rstrip("0") for key in sets])[1]


@pytest.mark.parametrize(
    ("values", "condition", "expected"),
    [
        (["1.1", "1.10", "1.2"], "k == 1.10", [0, 1, 0]),
        (["1.1", "1.10", "1.2"], "k not in [1.1, 1.2]", [0, 1, 0]),
        (["1.10", "1.2"], "k == 1.1", [0, 0]),
        (["1.10", "1.2"], 'k == "1.1"', [0, 0]),
        (["1.1", "1.2"], "k != 1.10", [1, 1]),
        (["1.1", "1.10", None], "fill(k, 0) == 1.1", [1, 0, 0]),
        (["2.50", "3.25"], "k == 2.5", [1, 0]),
        (["05", "11"], "k == 5", [1, 0]),
        (["007", "7"], "k == 007", [1, 0]),
        (["12345678901234567", "12345678901234568"], "k == 12345678901234567", [1, 0]),
    ],
)
def test_filters(values, condition, expected):
    assert numbers(condition, table_of({"k": values})) == expected


@pytest.mark.parametrize(
    ("values", "condition", "warning"),
    [
        (["1.10", "1.2"], "k == 1.1", '"1.1" is nowhere'),
        ([1.1, 1.2], "k == 1.10", "is stored as numbers"),
        (["007", "7"], "k == 7", "more than one spelling"),
    ],
)
def test_a_doubtful_match_is_warned_of(values, condition, warning):
    table = table_of({"k": values})
    numbers(condition, table)
    assert warning in noticed(table)


def test_levels_and_groups():
    assert texts("k", table_of({"k": ["1.10", "1.2", "2.20"]})) == ["1.10", "1.2", "2.20"]
    assert texts("k", table_of({"k": ["2.50", "3.00"]})) == ["2.5", "3"]
    labels = Labels.of(table_of({"k": ["1.10", "1.2", "01"]}).columns[0])
    assert [labels.find(text, as_number=True) for text in ("1.1", "1.10", "1.20", "1")] == [[], [0], [], [2]]
