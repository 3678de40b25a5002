import datetime as dt
from contextlib import suppress

import pytest
from data.tables import numbers, table_of, texts
from hypothesis import given, settings
from hypothesis import strategies as st

from cpuebook.errors import InputError

TABLE = {
    "a": [1, 4, None],
    "b": ["2", "0", "3"],
    "Soak time": [1, 2, 3],
    "gear": ["J", " circle", None],
    "class": ["Y", "N", "Y"],
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b * 2", [5, 4, None]),
        ("(a + b) / -2", [-1.5, -2, None]),
        ("b - 1 - 1", [0, -2, 1]),
        ("`Soak time` * 2", [2, 4, 6]),
        ("Soak time", [1, 2, 3]),
        ("0 < a <= 1", [1, 0, None]),
        ("a > 2 or b == 3", [0, 1, 1]),
        ("a > 2 and b == 0", [0, 1, 0]),
        ("not a > 2 and b > 0", [1, 0, None]),
        ('gear == "Circle"', [0, 1, None]),
        ("gear not in ['J', 'offset']", [0, 1, None]),
        ("b in [0, 3]", [0, 1, 1]),
        ('a == "4"', [0, 1, None]),
        ("a == `Soak time`", [1, 0, None]),
        ("class == true", [1, 0, 1]),
        ("missing(a) or missing(gear)", [0, 0, 1]),
        ("fill(a, 0) + abs(-b)", [3, 4, 3]),
        ('fill(gear, "J") == "J"', [1, 0, 1]),
        ("quarter(a)", [1, 2, None]),
    ],
)
def test_values(text, expected):
    assert numbers(text, table_of(TABLE)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1", "Write == to compare"),
        ("a > 1 & b > 1", "Write and"),
        ("a +", "at its end"),
        ("(a + b", r'"\)" should stand here'),
        ("a ** 2", "should stand here"),
        ("a or b > 1", "neither true nor false"),
        ("a == 1 or 2", "needs a condition"),
        ('gear > "J"', "puts text in order"),
        ('gear != "NA"', r"Use missing\(gear\)"),
        ("gear * 2", '"J" is not a number'),
        ("yeer(a)", 'Did you mean "year"'),
        ("a.__class__", 'column "a.__class__", which is not in'),
        ("__import__('os')", 'no function "__import__"'),
        ("open('t.csv').read()", 'no function "open"'),
        ("a[0]", "operator missing"),
        ('catch("x")', "needs the survey's catch table"),
        ("(" * 5000 + "a" + ")" * 5000, "operations deep"),
        ("+".join(["a"] * 5000), "operations deep"),
        ("not " * 4000 + "a", "operations deep"),
        ("a" * 30_000, "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_mistakes(text, message):
    with pytest.raises(InputError, match=message):
        numbers(text, table_of(TABLE))


def test_a_sum_of_many_species_is_within_the_limit():
    assert numbers("+".join(["b"] * 140), table_of(TABLE)) == [280, 0, 420]


def test_a_misspelt_value_in_a_filter_is_warned_of():
    table = table_of(TABLE)
    numbers('gear != "cirlce"', table)
    assert [(n.summary, n.detail) for n in table.notices] == [
        ('"cirlce" is nowhere in column "gear" of t.csv.', 'Did you mean "circle"?')
    ]


@pytest.mark.parametrize(
    "values",
    [
        ["1997-09-03", "1998-01-25T06:30:00"],
        ["9/3/1997", "1/25/1998 6:30 PM"],
        ["03/09/1997", "25.01.98"],
        ["03SEP1997", "25JAN1998:06:30:00"],
        ["3-Sep-97", "January 25, 1998"],
        [19970903, 19980125],
        [dt.date(1997, 9, 3), dt.datetime(1998, 1, 25, 6)],
    ],
)
def test_dates(values):
    assert numbers("100 * year(d) + month(d)", table_of({"d": values})) == [199709, 199801]


def test_day_and_month_are_never_guessed():
    column = {"d": ["03/09/1997", "01/02/1998"]}
    with pytest.raises(InputError, match=r'row 1, column "d": "03/09/1997" fits more than one.*date_order'):
        numbers("month(d)", table_of(column))
    assert numbers("year(d)", table_of(column)) == [1997, 1998]
    assert numbers("month(d)", table_of(column, date_order="day_first")) == [9, 2]
    assert numbers("month(d)", table_of(column, date_order="month_first")) == [3, 1]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["25/01/1998", "01/25/1998"], "one order in the whole column"),
        (["1998-02-30"], "not a date"),
        ([35676], "not a date"),
        ([dt.datetime(1997, 3, 9), "25/01/1998"], "Excel has probably swapped"),
    ],
)
def test_doubtful_dates_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        numbers("month(d)", table_of({"d": values}))


def test_hours_and_order_of_dates():
    times = {
        "s": ["22:30", "6:00 AM"],
        "e": [dt.time(1, 30), "1:15 PM"],
        "d": ["2001-01-01 22:00", None],
        "f": ["2001-01-03 01:00"] * 2,
    }
    assert numbers("hours(s, e)", table_of(times)) == [3, 7.25]
    assert numbers("hours(d, f)", table_of(times)) == [27, None]
    assert numbers('d < "2001-01-02"', table_of(times)) == [1, None]


def test_day_of_year_and_hour():
    table = table_of({"d": ["2000-12-31 23:59", "2001-03-01 00:10", None], "t": ["0830", "2400", "15"]})
    assert numbers("day_of_year(d)", table) == [366, 60, None]
    assert numbers("hour(d)", table) == [23, 0, None]
    assert numbers("hour(t)", table) == [8, 0, 0]


def test_a_logarithm_or_root_that_does_not_exist_is_missing_and_said_to_be():
    table = table_of({"x": [4, 0, -1, None]})
    assert numbers("log(x)", table) == [pytest.approx(1.3862944), None, None, None]
    assert numbers("sqrt(x)", table) == [2, 0, None, None]
    assert [notice.detail for notice in table.notices] == ["Check rows 2 and 3.", "Check row 3."]


def test_labels_match_across_types_and_keep_identifiers():
    values = [1078, "1078", 1078.0, "1078.0", "007", 7, "1.1", "1.10", "1E5"]
    assert texts("k", table_of({"k": values})) == ["1078"] * 4 + ["007", "7", "1.1", "1.10", "1E5"]


TOKENS = [
    *"ab()[],+-*/<>'\"`.1 ",
    "==",
    "not",
    " in ",
    " and ",
    " or ",
    "gear",
    "fill(",
    "year(",
    "hours(",
    "missing(",
    "'J'",
    "true",
]


@settings(max_examples=1500)
@given(st.lists(st.sampled_from(TOKENS), max_size=9).map("".join) | st.text(max_size=20))
def test_any_text_gives_a_column_or_a_message(text):
    with suppress(InputError):
        assert len(texts(text, table_of(TABLE))) == 3


ARITHMETIC = st.recursive(
    st.sampled_from(["x", "y", "2", "0.5"]),
    lambda inner: (
        st.tuples(inner, st.sampled_from("+-*"), inner).map(" ".join)
        | inner.map("({})".format)
        | inner.map("-{}".format)
    ),
    max_leaves=8,
)
CONDITIONS = st.recursive(
    st.lists(st.tuples(st.sampled_from(["<", ">=", "==", "!="]), ARITHMETIC).map(" ".join), min_size=1, max_size=2).map(
        lambda rest: " ".join(["x", *rest])
    ),
    lambda inner: st.tuples(inner, st.sampled_from(["and", "or"]), inner).map(" ".join) | inner.map("not {}".format),
    max_leaves=4,
)


@given(ARITHMETIC | CONDITIONS)
def test_precedence_and_chains_are_those_of_python(text):
    rows = [{"x": 2, "y": 3}, {"x": -1, "y": 0.5}]
    table = table_of({name: [row[name] for row in rows] for name in "xy"})
    assert numbers(text, table) == [eval(text, {}, row) for row in rows]


def test_a_two_digit_year_is_not_taken_for_the_day():
    column = {"d": ["01-07-13", "08-06-28"]}
    with pytest.raises(InputError, match="year_first"):
        numbers("year(d)", table_of(column))
    assert numbers("year(d)", table_of(column, date_order="year_first")) == [2001, 2008]
    assert numbers("year(d)", table_of({"d": ["07/13/01", "06/02/08"]})) == [2001, 2008]
