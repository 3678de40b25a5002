"""The year rules."""

import pytest
from model.r_cases import gappy, no_zeros
from model.simulated import all_positive, delta_model, survey, with_cpue

from cpuebook.errors import FitError


def by_year(delta):
    return {row["year"]: row for row in delta.index}


def test_every_year_keeps_its_row_and_none_is_estimated_as_zero():
    rows = by_year(delta_model(gappy(), min_sets_per_year=10, all_positive_years="drop"))
    assert list(rows) == list(range(2001, 2011))
    assert {year: row["note"] for year, row in rows.items() if row["index"] is None} == {
        2002: "No catch",
        2003: "Every set positive; left out",
        2005: "Too few sets",
        2007: "Not sampled",
    }
    assert (rows[2002]["nominal"], rows[2007]["nominal"]) == (0, None)


def test_a_year_with_every_set_positive_is_in_the_positive_model_only():
    delta = delta_model(gappy())
    assert 2003 not in delta.components["binomial"].response.years
    assert 2003 in delta.components["positive"].response.years
    p, c = delta.products[2003].probability, delta.products[2003].rate
    assert (p.value, p.se) == (1, 0)
    assert by_year(delta)[2003]["cv"] == pytest.approx(c.se / c.value)


def test_years_left_out_do_not_touch_the_others():
    frame = gappy()
    whole = by_year(delta_model(frame, min_sets_per_year=10))
    for year, row in by_year(delta_model(frame.query("year not in (2002, 2005)"))).items():
        assert (whole[year]["index"], whole[year]["scaled_index"]) == pytest.approx((row["index"], row["scaled_index"]))


def test_a_year_with_exactly_the_fewest_sets_is_estimated():
    assert by_year(delta_model(gappy(), min_sets_per_year=6))[2005]["index"] > 0


def test_without_zeros_there_is_no_binomial_model():
    assert list(delta_model(no_zeros()).components) == ["positive"]


def test_one_year_alone_may_be_in_the_binomial_model():
    frame = survey(years=3)[["year", "cpue"]]
    frame = all_positive(frame, frame["year"] > 2001)
    share = (frame.query("year == 2001")["cpue"] > 0).mean()
    assert [row["probability"] for row in delta_model(frame).index] == pytest.approx([share, 1, 1])


def test_nominal_and_scaled_values():
    frame = gappy()
    rows = [row for row in delta_model(frame).index if row["index"]]
    nominal = frame.groupby("year")["cpue"].mean().drop(2002)
    assert [row["scaled_nominal"] for row in rows] == pytest.approx(list(nominal / nominal.mean()))
    assert [row["nominal_positive"] for row in rows] == pytest.approx(
        list(frame.query("cpue > 0").groupby("year")["cpue"].mean())
    )
    mean = sum(row["index"] for row in rows) / len(rows)
    for row in rows:
        scaled = (row["scaled_lower"], row["scaled_index"], row["scaled_upper"])
        assert scaled == pytest.approx((row["lower"] / mean, row["index"] / mean, row["upper"] / mean))


@pytest.mark.parametrize(
    ("frame", "model", "why"),
    [
        (survey(years=1), {}, "only 2001 can have one; add more years"),
        (with_cpue(survey(), survey()["year"] > 2001, 0), {}, "no catch in 2002–2008 .check the catch"),
        (survey(), {"min_sets_per_year": 61}, "fewer than 61 sets in 2001–2008 .lower min_sets_per_year"),
        (no_zeros(), {"all_positive_years": "drop"}, "every set is positive .* all_positive_years: keep"),
    ],
)
def test_fewer_than_two_years_is_an_error_that_says_why(frame, model, why):
    with pytest.raises(FitError, match=why):
        delta_model(frame, **model)
