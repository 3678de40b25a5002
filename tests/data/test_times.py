"""Zones, durations, seasons and years. Expected values are worked out from the calendar."""

import numpy as np
import pytest
from data.tables import noticed, numbers, table_of

from cpuebook.data.expressions.evaluation import Expression
from cpuebook.data.years import check_years, read_years
from cpuebook.errors import InputError


def test_offsets_count_in_the_time_between():
    # Alaska's clocks went back an hour on 7 November 2010.
    starts = ["2010-11-06T22:00-08:00", "2010-11-06 22:00-08", "2010-11-06T22:00+0530"]
    table = table_of({"s": starts, "e": ["2010-11-07T06:00-09:00", "2010-11-07T15:00Z", "2010-11-06 22:00 UTC"]})
    assert numbers("hours(s, e)", table) == [9, 9, 5.5]
    assert numbers("hour(s)", table) == [22, 22, 22]
    assert numbers('s < "2010-11-07"', table) == [1, 1, 1]
    assert numbers('s < "2010-11-07T00:00Z"', table) == [0, 0, 1]
    assert table.notices == []
    numbers("hour(e)", table)
    assert "mixes UTC with local times" in noticed(table)


def test_time_zone_gives_the_surveys_own_clock():
    columns = {"s": ["2010-11-06 22:00"], "e": ["2010-11-07 06:00"], "z": ["2011-01-01T03:00Z"]}
    table = table_of(columns, time_zone="america/anchorage")
    assert [numbers(text, table) for text in ("hours(s, e)", "year(z)", "hour(z)")] == [[9], [2010], [18]]
    assert numbers("hour(fill(z, s))", table_of(columns, time_zone="UTC+5:30")) == [8]
    with pytest.raises(InputError, match="set time_zone"):
        numbers("hours(s, z)", table_of(columns))
    with pytest.raises(InputError, match='Did you mean "America/Anchorage"'):
        table_of(columns, time_zone="America/Anchorge")


def test_a_duration_is_in_hours_where_the_unit_is():
    table = table_of({"tow": ["00:33", "26:15:00", None], "hooks": [100, 2, 1]})
    effort = Expression('hooks * fill(tow, "1:00")', "effort", table, unit="hook-hours")
    assert effort.numbers() == pytest.approx([55, 52.5, 1])
    assert numbers('tow > "0:45"', table) == [0, 1, None]
    with pytest.raises(InputError, match=r"write hours\(tow\)"):
        Expression("tow", "effort", table, unit="minutes").numbers()
    assert numbers("60 * hours(tow)", table) == [33, 1575, None]


def soaks(hours):
    lifts = np.round(7 * 60 + hours * 60).astype(int)
    return table_of(
        {
            "s": ["07:00"] * len(hours),
            "e": [f"{lift // 60 % 24}:{lift % 60:02}" for lift in lifts],
            "s_day": ["2010-06-01"] * len(hours),
            "e_day": [f"2010-06-0{1 + lift // 1440}" for lift in lifts],
        }
    )


@pytest.mark.parametrize(
    ("low", "high", "wraps"), [(21, 25, True), (12, 30, True), (23, 28, True), (1, 14, False), (18, 23.9, False)]
)
def test_soaks_that_lose_a_day_are_warned_of_and_the_remedy_works(low, high, wraps):
    true = np.linspace(low, high, 100)
    table = soaks(true)
    assert numbers("hours(s_day, e_day) + hours(e) - hours(s)", table) == pytest.approx(true, abs=0.01)
    assert table.notices == []
    numbers("hours(s, e)", table)
    assert ("a day too short" in noticed(table)) == wraps


def years_of(values, text="y"):
    table = table_of({"y": values})
    expression = Expression(text, "year", table)
    years = read_years(expression)
    check_years(expression, years.numbers, np.ones(len(values), bool))
    return years, noticed(table)


@pytest.mark.parametrize("text", ["y", "year(y)"])
@pytest.mark.parametrize(
    "seasons", [["1999-2000", "2000-2001"], ["1999/00", "2000/01"], ["1999–00", "2000-01"], ["99/00", "00/01"]]
)
def test_seasons_are_read_by_their_first_year(seasons, text):
    years, warnings = years_of(seasons, text)
    assert (years.numbers.tolist(), warnings) == ([1999, 2000], "")
    assert years.labels == {1999: seasons[0], 2000: seasons[1]}


@pytest.mark.parametrize(
    ("written", "first"), [([85, 92], 1985), (["98", "05"], 1998), ([5, 12], 2005), ([48, 55], 1948)]
)
def test_two_digit_years_get_a_century_and_a_warning(written, first):
    years, warnings = years_of(written * 20)
    assert years.numbers[:2].tolist() == [first, first + 7]
    assert f"were read as {first} and {first + 7}" in warnings


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["2010-11", "2011-12", "2012-14"], '"2012-14" is neither a year nor a season'),
        (["2010", "2010/11", "2011/12"], '"2010" is a calendar year'),
        ([2001, 2002, 99], '"99" is a two-digit year among'),
    ],
)
def test_only_the_wrong_year_is_refused(values, message):
    with pytest.raises(InputError, match=message) as caught:
        years_of(values)
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize(("odd", "warning"), [([2101], "in the future"), ([1971], "more than 5 years"), ([2005], "")])
def test_an_unlikely_year_is_warned_of(odd, warning):
    warnings = years_of(odd + [1985, 2001, 2002, 2003] * 20)[1]
    assert (warning in warnings and f"row 1: {odd[0]}" in warnings) if warning else not warnings
