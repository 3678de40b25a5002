"""The rule of three vessels, on groups made by hand and at random."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpuebook.model.index import blank_row
from cpuebook.model.observations import Observations
from cpuebook.model.privacy import Privacy

SAFE = "ABCabc"


def planted(*groups, **keys):
    """A letter for each set, which names its vessel: a capital if it caught something, and ? if it is unknown."""
    letters = "".join(groups)
    rows = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    vessels = np.array([-1 if letter == "?" else ord(letter.lower()) - ord("a") for letter in letters])
    caught = np.array([not letter.islower() for letter in letters], int)
    return Privacy(True, vessels, caught, {"year": rows}, 2001, **keys)


def shown(privacy):
    return [privacy.shows("year", row) for row in range(privacy.tables["year"].max() + 1)]


def shown_groups(privacy):
    rows = privacy.tables["year"]
    return privacy.shown(Observations(privacy.caught, {}, np.arange(len(rows))), rows, rows.max() + 1).tolist()


@pytest.mark.parametrize(
    ("group", "is_shown"),
    [
        ("ABCAB", True),
        ("abcab", True),
        ("ABABABAB", False),
        ("abababab", False),
        ("AAAbcdef", False),
        ("AABBcdef", False),
        ("AB???", False),
    ],
)
def test_three_vessels_must_have_fished_and_three_or_none_caught(group, is_shown):
    assert shown(planted(group)) == shown_groups(planted(group)) == [is_shown]
    assert planted(group).shows_total == is_shown


def test_a_diagnostic_needs_five_sets_too():
    assert shown_groups(planted("ABCA")) == [False]


def test_a_lone_withheld_row_takes_the_smallest_other_with_it():
    privacy = planted(SAFE * 3, "DDDDD", SAFE, SAFE * 2)
    assert shown(privacy) == shown_groups(privacy) == [True, False, False, True]


def test_withheld_rows_that_are_safe_together_take_no_other():
    privacy = planted(SAFE, "DDDDD", "EEEEE", "FFFFF")
    assert shown(privacy) == shown_groups(privacy) == [True, False, False, False]


def test_a_year_whose_positive_sets_are_known_anyway_is_no_cover():
    # The index table says of 2002 that every set was positive.
    assert shown(planted("DDddd", "ABCAB", SAFE, SAFE * 2))[2:] == [False, True]
    # The models' sizes leave out 2002, which has too few sets.
    assert shown(planted("DDddddd", "ABCab", SAFE, SAFE * 2, fewest_sets=6))[2:] == [False, True]


def index(privacy, ratio=0.9):
    raw = {"sets": 6, "positive_sets": 3, "nominal": 2.0, "nominal_positive": 4.0, "positive_rate": 4.1}
    estimate = {"index": 2 * ratio, "cv": 0.2, "lower": 1.0, "upper": 3.0}
    rows = [blank_row(2001 + year, "both") | raw | estimate for year in range(privacy.tables["year"].max() + 1)]
    return [(row["index"], row["nominal"], row["positive_rate"]) for row in privacy.published(rows)]


def test_a_year_of_two_vessels_has_no_index_and_one_of_few_catchers_no_raw_value():
    privacy = planted(SAFE, "ABabAB", "Dabcef", SAFE)
    assert (privacy.withheld_years, privacy.thin_years) == ([2002], [2002, 2003])
    assert index(privacy) == [(1.8, 2.0, 4.1), (None, None, None), (1.8, None, None), (1.8, 2.0, 4.1)]


def test_an_index_that_equals_nominal_cpue_is_a_raw_value():
    assert [row[0] for row in index(planted(SAFE, "ABabAB", "Dabcef", SAFE), ratio=1)] == [2.0, None, None, 2.0]


def test_a_variant_with_other_sets_gives_no_amounts():
    privacy = planted(SAFE, SAFE, hides_amounts=True)
    assert index(privacy) == [(1.8, None, 4.1)] * 2
    assert not privacy.shows_total


def test_a_year_without_sets_is_not_called_withheld():
    privacy = planted(SAFE, "", SAFE)
    assert privacy.withheld_years == privacy.thin_years == []
    rows = [
        blank_row(2001, "both") | {"index": 1.0, "nominal": 2.0},
        blank_row(2002, "too_few_sets") | {"nominal": 1.0},
    ]
    assert [row["nominal"] for row in privacy.published([rows[0] | {"cv": 0.2, "lower": 1, "upper": 1}, rows[1]])] == [
        2,
        1,
    ]


def test_open_data_withhold_nothing():
    assert Privacy().shown(Observations(np.ones(1), {}, np.arange(1)), np.array([1]), 2).tolist() == [False, True]
    assert Privacy().shows("year", 0)
    assert Privacy().thin_years == Privacy().withheld_years == []


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_no_unsafe_row_is_shown_or_follows_from_the_shown_ones(seed):
    random, count = np.random.RandomState(seed), 60
    year, area = np.arange(count) % 4, random.choice(3, count, p=[0.55, 0.35, 0.1])
    tables = {"year": year, "area": area, "cells": area * 4 + year}
    vessels, caught = random.choice(5, count), (random.rand(count) < 0.7).astype(int)
    privacy = Privacy(True, vessels, caught, tables)
    rows = [(groups == row, privacy.shows(name, row)) for name, groups in tables.items() for row in set(groups)]
    known = np.array([np.ones(count), *(sets for sets, is_shown in rows if is_shown)], float)
    for sets, _ in rows:
        if len(set(vessels[sets])) < 3 or len(set(vessels[sets & (caught > 0)])) in (1, 2):
            assert np.linalg.matrix_rank(np.vstack([known, sets])) > np.linalg.matrix_rank(known)
