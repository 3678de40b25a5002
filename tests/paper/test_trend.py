"""What the paper says of a series whose course is known."""

import re

import numpy as np
import pytest
from paper.papers import plain, series

from cpuebook.paper import course
from cpuebook.paper.prose.index import course_text
from cpuebook.paper.prose.trend import empty_years_in_slope, recent_clause, stated_slope, verdict, verdict_cell
from cpuebook.paper.series import Comparison, NamedIndex

STEPS = np.arange(20)
HUMP = np.exp(-0.2 * np.abs(STEPS - 7))


@pytest.mark.parametrize(
    ("factor", "words", "cell"),
    [
        (1.1, "rose by 10.0% a year", "Increase"),
        (0.9, "declined by 10.0% a year", "Decline"),
        (1, "shows no clear trend", "No clear trend"),
    ],
)
def test_a_steady_rate_is_given_with_its_direction(factor, words, cell):
    result = series(factor**STEPS)
    assert verdict(result).startswith(words)
    assert verdict_cell(result) == cell


def test_the_interval_of_a_decline_is_in_order():
    # SE = sqrt(ln(1.01) / 665) = 0.003868 and t(18) = 2.101, so the slope is ln 0.9 ± 0.00813.
    assert verdict(series(0.9**STEPS)) == "declined by 10.0% a year (95% interval 9.3% to 10.7%)"


@pytest.mark.parametrize(
    ("values", "words", "cell"),
    [
        (HUMP, "rose from 2001 to 2008 and fell from 2008 to 2020", "Rise, fall"),
        (1 / HUMP, "fell from 2001 to 2008 and rose from 2008 to 2020", "Fall, rise"),
        (
            np.exp(np.interp(STEPS, [0, 5, 12, 19], [0, 1, 0, 1])),
            "rose from 2001 to 2006, fell from 2006 to 2013 and rose again from 2013 to 2020",
            "Rise, fall, rise",
        ),
    ],
)
def test_a_series_that_turns_gets_its_phases_and_no_slope(values, words, cell):
    result = series(values)
    assert (verdict(result), verdict_cell(result), stated_slope(result)) == (words, cell, None)


def test_a_late_step_is_not_called_a_steady_rise():
    result = series([1] * 17 + [1.6] * 3, cv=0.04)
    assert re.fullmatch("showed no clear change from 2001 to (201[67]) and rose from \\1 to 2020", verdict(result))


def test_a_trend_that_rests_on_the_last_years_says_so():
    result = series([1] * 5 + [2, 2, 2], cv=0.3)
    assert verdict(result).endswith("but only on the strength of its last three estimates")
    assert verdict_cell(result) == "Late increase"
    assert "Up to 2005 it shows no clear trend (+0.0% a year" in plain(course_text(result))
    assert "strength" not in verdict(series(1.1 ** STEPS[:8]))


def test_a_trend_that_rests_on_the_first_years_says_so():
    assert "from 2004 it shows no clear trend" in plain(course_text(series([3] * 3 + [1] * 5, cv=0.4)))
    assert "first years" not in plain(course_text(series(0.9 ** STEPS[:8])))


@pytest.mark.parametrize(("later", "words"), [(1.8, "a rise of 80% from 2010 to 2011"), (0.5, "a fall of 50% from")])
def test_one_lasting_step_is_named(later, words):
    assert words in plain(course_text(series([1] * 10 + [later] * 4, cv=0.05)))


@pytest.mark.parametrize(("values", "cv"), [([1] * 6 + [2] + [1] * 6, 0.05), ([1] * 6 + [2] * 6, 0.4), (HUMP, 0.02)])
def test_a_spike_noise_or_a_slope_is_no_step(values, cv):
    assert "one step" not in plain(course_text(series(values, cv)))


@pytest.mark.parametrize(("empty", "words"), [(9, "which would lower it."), (1, "would raise it."), (5, "empty year.")])
def test_which_way_an_empty_year_would_move_the_slope(empty, words):
    values = [None if number == empty else 1 for number in range(11)]
    assert empty_years_in_slope(series(values)).endswith(words)


def test_noise_about_a_line_is_seldom_given_phases():
    random = np.random.RandomState(1)
    noisy = [series(np.exp(-0.03 * STEPS + random.normal(0, 0.3, 20)), cv=0.2) for _ in range(40)]
    assert sum(map(course.is_told_by_phases, noisy)) <= 2


def test_points_that_line_up_by_chance_are_no_better_than_their_cvs():
    result = series([4.04, 3.66, 3.36, 3.06], cv=0.2, years=[2004, 2007, 2010, 2013])
    assert verdict(result).startswith("shows no clear trend")


def test_a_few_noisy_points_get_no_percentage():
    result = series([0.01, 0.05, 0.26], cv=0.9)
    assert "%" not in verdict(result) and "cannot rule out a steep one" in verdict(result)
    assert verdict_cell(result) == "Too uncertain"


def test_no_trend_is_claimed_if_the_last_years_caught_nothing():
    result = series([*0.8 ** STEPS[:8], None, None])
    assert verdict(result) == "is given no trend, because nothing was caught in 2009 and 2010"
    assert (stated_slope(result), recent_clause(result)) == (None, None)


def test_the_highest_and_lowest_years_and_the_cvs():
    text = plain(course_text(series([2, 5, 3, 1, 4], cv=[0.2, 0.3, 0.6, 0.7, 0.4])))
    assert "highest in 2002 and lowest in 2004" in text
    assert "CVs run from 0.20 to 0.70, and exceed 0.5 in 2 of 5 years." in text


@pytest.mark.parametrize(
    ("recent", "words"),
    [
        ([1] * 5, "averaged 33% below its long-term mean"),
        ([3] * 5, "averaged 20% above its long-term mean"),
        ([2.1] * 5, "was close to its long-term mean"),
        ([0.5, 0.5, 8, 0.5, 0.5], "was close to its long-term mean, largely because of 2008"),
    ],
)
def test_the_last_five_years_against_the_mean(recent, words):
    assert recent_clause(series([2] * 5 + recent)) == f"in 2006–2010 it {words}"


def test_a_decline_beside_a_recent_peak_is_explained():
    values, cvs = 0.85 ** STEPS[:12], np.full(12, 0.15)
    values[9], cvs[9] = 3, 1.0
    text = plain(course_text(series(values, cvs)))
    assert text.startswith("The index declined by")
    assert "little weight to 2010, whose CV is 1.00" in text


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ([2, 4, 6, 8, 10], "agree closely (correlation above 0.99 over 5"),
        ([3, 1, 2, 5, 4], "agree in part (correlation 0.60"),
        ([2, 5, 3, 1, 4], "agree little (correlation 0.00"),
        ([5, 4, 3, 2, 1], "tend to disagree (correlation −1.00"),
        ([1, 2, 3, 4], "share 4 years, too few"),
        ([1, 1, 1, 1, 1], "have no correlation"),
    ],
)
def test_agreement_of_two_series(other, words):
    ours, theirs = (NamedIndex("", dict(enumerate(values))) for values in ([1, 2, 3, 4, 5], other))
    assert ours.judged_agreement(theirs).startswith(words)


def test_series_are_scaled_to_the_years_they_share():
    named = [NamedIndex("a", {1: 9.0, 2: 1.0, 3: 3.0}), NamedIndex("b", {2: 10.0, 3: 40.0, 4: 50.0})]
    (table,) = Comparison("x", "y", "z", named).tables()
    assert [list(row.cells) for row in table.trimmed().rows] == [
        ["1", "4.50", ""],
        ["2", "0.500", "0.400"],
        ["3", "1.50", "1.60"],
        ["4", "", "2.00"],
    ]


def test_series_that_never_meet_are_scaled_through_the_longest():
    named = [NamedIndex("a", {1: 1.0, 2: 2.0, 3: 3.0}), NamedIndex("b", {1: 10.0}), NamedIndex("c", {3: 7.0})]
    (table,) = Comparison("x", "y", "z", named).tables()
    assert [list(row.cells[1:]) for row in table.trimmed().rows] == [
        ["0.500", "0.500", ""],
        ["1.00", "", ""],
        ["1.50", "", "1.50"],
    ]


@pytest.mark.parametrize(("change", "cv", "has_phases"), [(1.15, 0.005, False), (1.5, 0.005, True)])
def test_a_precise_but_slight_hump_is_no_rise_and_fall(change, cv, has_phases):
    result = series(np.exp(np.interp(STEPS, [0, 10, 19], [0, np.log(change), 0])), cv)
    assert bool(course.phases(result)) == has_phases


def test_a_hump_gives_its_one_slope_only_as_a_warning():
    assert "would hide that shape" in plain(course_text(series(HUMP)))
    wild = series(np.exp(-4 * np.abs(STEPS[:9] - 4.0)))
    assert course.is_told_by_phases(wild) and "One slope" not in plain(course_text(wild))


def test_a_short_series_is_not_said_to_rest_on_its_last_years():
    assert verdict(series([1, 1, 1, 1, 2, 2.2, 2.4], cv=0.3)).endswith(")")
