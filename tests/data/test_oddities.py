"""Bad cells, codes, totals and repeats are found, and sound rows are not blamed. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from data.tables import noticed, numbers, table_of
from projects import simulated_sets

from cpuebook.data.oddities import notice_far_values, notice_repeated_rows, notice_total_rows
from cpuebook.errors import InputError

DATES = ["2010-06-07", "2011-07-17", "2012-10-13"]


@pytest.mark.parametrize(
    ("text", "sound", "bad"),
    [
        ("quarter(x)", DATES, "unknown"),
        ('x > "2011-01-01"', DATES, "2010-02-30"),
        ("quarter(x)", [20100607, 20110717, 20121013], 2010),
        ("month(x)", ["June", "Jul", "August"], "Juen"),
        ("hours(x, x)", ["0830", "1415", "2200"], "0875"),
        ("hours(x, x)", ["8:30", "14:15", "22:00"], "2010-06-07 08:30"),
        ("hours(x)", ["0:33", "0:40", "1:05"], "35 min"),
        ("year(x)", ["2010/11", "2011/12", "2012/13"], "?"),
        ("x + 1", ["1.5", "2.25", "3"], "2,5"),
    ],
)
def test_one_bad_cell_is_reported_alone(text, sound, bad):
    with pytest.raises(InputError) as caught:
        numbers(text, table_of({"x": [bad, *sound]}))
    (problem,) = caught.value.problems
    assert problem.startswith(f't.csv, row 1, column "x": "{bad}"')


def test_one_comma_does_not_make_thousands_of_a_column():
    weights = ["1.250", "2.500", "3.125", "4.750", "2,5"]
    with pytest.raises(InputError, match='row 5, column "x": "2,5"'):
        numbers("x", table_of({"x": weights, "lat": ["33.25"] * 5}))


@pytest.mark.parametrize(
    ("odd", "lowest", "warned"),
    [([-9], 10, True), (["-9.0"], 0, True), ([-1], 10, True), ([-1], 0, False), ([-9, -3], 0, False)],
)
def test_a_lone_negative_code_is_warned_of_until_it_is_listed(odd, lowest, warned):
    for missing, expected in (([], warned), ([str(odd[0])], False)):
        table = table_of({"x": odd + list(range(lowest, 90))}, missing=missing)
        numbers("x", table)
        notice_far_values(table, np.ones(len(table), bool))
        assert ("only negative value" in noticed(table)) == expected


def totals_noticed(frame):
    table = table_of(frame.reset_index(drop=True))
    year, effort, catch = (np.array(numbers(name, table), float) for name in ("year", "hooks", "blue"))
    notice_total_rows(table, np.ones(len(table), bool), year, [effort, catch])
    return noticed(table)


@pytest.mark.parametrize(
    ("summed", "cells"),
    [
        (40, {"area": "Total"}),
        (40, {"area": "North", "vessel": "Boat1", "month": 6, "lat": 34, "lon": -75}),
        (12, {"vessel": "Boat1 subtotal"}),
        (12, {"area": "North"}),
    ],
)
def test_a_subtotal_is_warned_of(summed, cells):
    frame = simulated_sets()
    total = frame[["hooks", "blue", "mako"]][:summed].sum().to_dict() | {"year": 2001} | cells
    assert "Check row " + f"{summed + 1}." in totals_noticed(
        pd.concat([frame[:summed], pd.DataFrame([total]), frame[summed:]])
    )


def test_sets_are_not_taken_for_totals():
    frame = simulated_sets(per_year=1000)
    frame["hooks"] = np.random.RandomState(1).choice([100, 200, 300, 600, 900], len(frame))
    frame["note"] = np.where((frame.index % 50 == 0) & (frame["hooks"] < 600), "total loss of bait", None)
    assert totals_noticed(frame) == ""


def repeats_noticed(frame):
    table = table_of(frame.reset_index(drop=True))
    notice_repeated_rows(table)
    return noticed(table)


@pytest.mark.parametrize("seed", range(10))
def test_rows_alike_by_chance_raise_no_warning(seed):
    frame = simulated_sets(seed)[["year", "area", "hooks", "blue"]]
    weighed = frame.assign(blue=frame["blue"] * np.random.RandomState(seed).lognormal(size=len(frame)))
    assert weighed.duplicated().any()
    assert repeats_noticed(frame) == repeats_noticed(weighed) == ""


def test_rows_entered_twice_are_warned_of():
    frame = simulated_sets()
    coarse = frame[["year", "area", "hooks", "blue"]]
    assert "1 row repeats an earlier row exactly. All are used. Check row 321." in repeats_noticed(
        pd.concat([frame, frame[7:8]])
    )
    assert "40 rows repeat" in repeats_noticed(pd.concat([coarse, coarse[:40]]))
    assert "rows repeat" in repeats_noticed(coarse.loc[coarse.index.repeat(2)])
