"""Each kind of problem, planted in simulated data, is flagged. Clean data pass."""

import numpy as np
import pandas as pd
import pytest
from model.r_cases import no_zeros
from model.simulated import all_positive, given, standardized, survey, with_cpue


def clean():
    return survey(sets=150)


def flags(frame, **model):
    return {row["check"]: row for row in standardized(frame, **model)["checklist"] if row["flagged"]}


def test_clean_data_pass():
    assert flags(clean()) == {}


def test_data_with_no_zeros_and_no_factors_pass():
    assert "dispersion" not in flags(no_zeros())
    assert flags(clean()[["year", "cpue"]]) == {}


def test_a_gap():
    (flag,) = flags(clean().query("year != 2004")).values()
    assert (flag["check"], flag["finding"]) == ("span", "7 of the 8 years 2001–2008 estimated")


def test_a_short_series():
    assert list(flags(clean().query("year < 2005"))) == ["span"]


def test_a_small_sample():
    frame = clean()
    assert flags(frame.drop(frame.query("year == 2002").index[9:]))["sample"]["finding"] == "9 sets in 2002"


def test_a_rare_species():
    frame = survey(sets=400, presence=-2.8)
    assert flags(frame)["proportion"]["value"] == pytest.approx((frame["cpue"] > 0).mean())


def test_a_high_cv():
    frame = clean()
    assert "cv" in flags(with_cpue(frame, frame.index.isin(frame.query("year == 2004 and cpue > 0").index[2:]), 0))


@pytest.mark.parametrize("fold", [6, 1 / 6])
def test_a_jump(fold):
    frame = clean()
    (flag,) = flags(with_cpue(frame, frame["year"] >= 2005, frame["cpue"] * fold)).values()
    assert flag["check"] == "jump"
    assert "from 2004 to 2005" in flag["finding"]


def test_many_sets_excluded():
    frame = clean()
    with pytest.warns(UserWarning, match="400 of the sets removed"):
        found = flags(with_cpue(frame, frame.index % 3 == 0, np.nan))
    assert found["excluded"]["value"] == pytest.approx(1 / 3)


def test_overdispersed_cells():
    model = given("year", "area", "season", binomial={"dispersion": "cells"})
    assert "dispersion" in flags(survey(sets=300, year_by_area=1.2), **model)
    assert "dispersion" not in flags(survey(sets=300), **model)


@pytest.mark.parametrize("dispersion", ["sets", "none"])
def test_a_scale_far_from_one(dispersion):
    """A few catches where the model all but rules them out."""
    cells = [(2001, "a", 2), (2001, "b", 1), (2002, "a", 1), (2002, "b", 100), (2003, "a", 100), (2003, "b", 199)]
    sets = [(year, area, (1.0 + i % 5) * (i < positive)) for year, area, positive in cells for i in range(200)]
    frame = pd.DataFrame(sets, columns=["year", "area", "cpue"])
    assert flags(frame, **given("year", "area", binomial={"dispersion": dispersion}))["dispersion"]["value"] > 1.25


def test_residuals_that_are_not_normal():
    frame = clean()
    assert "normality" in flags(with_cpue(frame, frame.index % 25 == 0, frame["cpue"] * 60))


def test_a_candidate_that_does_not_converge():
    frame = clean()
    frame = all_positive(frame, (frame["area"] == "west") & (frame["season"] != "summer"))
    assert "candidate model" in flags(frame, binomial={"link": "log"})["convergence"]["finding"]


def test_a_retrospective_run_that_fails():
    """The two vessels overlap only in the last year."""
    frame = clean()
    frame["vessel"] = np.where((frame["year"] < 2003) | ((frame["year"] == 2008) & (frame.index % 2 == 0)), "A", "B")
    assert "5 diagnostic refits" in flags(frame, **given("year", "vessel"))["convergence"]["finding"]


def test_an_ineligible_term_that_would_have_entered():
    frame = clean()
    assert "area (binomial)" in flags(with_cpue(frame, frame["area"] == "east", 0))["ineligible"]["finding"]


def test_an_influential_factor():
    frame = survey(sets=400)
    frame = frame[((frame["area"] == "east") == (frame["year"] < 2005)) | (frame.index % 8 == 0)]
    assert flags(frame)["influence"]["finding"].startswith("area")


def test_a_retrospective_pattern():
    """A second gear takes over in 2004. It fishes like the first until 2008, and then far better."""
    frame = clean()[["year", "cpue"]]
    share = frame["year"].map({2001: 0, 2002: 0, 2003: 1, 2008: 5}).fillna(10)
    frame["gear"] = np.where(frame.index % 10 < share, "new", "old")
    frame = with_cpue(frame, (frame["year"] == 2008) & (frame["gear"] == "new"), frame["cpue"] * 4)
    assert flags(frame, **given("year", "gear"))["retrospective"]["value"] > 0.2
