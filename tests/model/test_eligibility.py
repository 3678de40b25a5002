"""Terms that cannot enter: each has its status, the levels at fault and a remedy, and an index still results."""

import numpy as np
import pandas as pd
import pytest
from model import r_cases
from model.simulated import all_positive, delta_model, survey, with_cpue

from cpuebook.errors import FitError
from cpuebook.methods.classic import glm
from cpuebook.methods.classic.terms import names_of


def last_row(frame, component, term, **model):
    delta = delta_model(frame, **model)
    assert all(row["index"] > 0 for row in delta.index)
    selection = delta.components[component].selection
    assert term not in names_of(selection.terms)
    row = [row for row in selection.rows if row["term"] == term][-1]
    assert row["reason"]
    return row


def test_a_factor_with_one_level_is_aliased():
    row = last_row(r_cases.one_level(), "positive", "gear")
    assert (row["status"], row["levels"], row["p_value"]) == ("aliased", ["circle"], None)
    assert "leave it out" in row["remedy"]


def test_areas_are_aliased_after_their_stations():
    row = last_row(r_cases.nested(), "positive", "area", include=["station"])
    assert row["status"] == "aliased"
    assert "follow from station" in row["reason"]
    assert "leave it out" in row["remedy"]


def test_a_level_for_each_set_is_saturated():
    frame = survey(years=3, sets=20)
    row = last_row(frame.assign(haul=frame.index), "positive", "haul")
    assert (row["status"], row["df"], row["deviance_per_df"]) == ("saturated", 0, None)
    assert "widen its levels" in row["remedy"]


@pytest.mark.parametrize("component", ["binomial", "positive"])
def test_a_replaced_vessel_is_confounded(component):
    frame = r_cases.replaced_vessel()
    rows = delta_model(frame).components[component].selection.rows
    row = next(row for row in rows if row["term"] == "vessel")
    assert (row["status"], row["levels"]) == ("confounded", ["Albatross"])
    assert "Albatross in 2001–2003" in row["reason"]
    assert "split the series" in row["remedy"]


def test_a_replaced_vessel_stays_confounded_after_year():
    """Three vessels, so that the term still adds a degree of freedom."""
    frame = r_cases.replaced_vessel()
    frame["vessel"] = frame["vessel"].mask((frame["year"] >= 2004) & (frame.index % 2 == 0), "Cobb")
    assert last_row(frame, "positive", "vessel", include=["year"])["status"] == "confounded"


def test_levels_of_all_zeros_or_all_positives_are_separated():
    frame = r_cases.barren_area()
    row = last_row(all_positive(frame, frame["area"] == "west"), "binomial", "area")
    assert (row["status"], row["levels"], row["met_criteria"]) == ("separated", ["east", "west"], True)
    assert row["reason"] == "no set is positive at east, and every set is positive at west"
    assert "min_positive_sets" in row["remedy"]


def test_an_empty_year_cell_points_to_random_aic():
    frame = survey(sets=300)
    frame = with_cpue(frame, (frame["year"] == 2002) & (frame["area"] == "north"), 0)
    row = last_row(frame, "binomial", "year:area")
    assert (row["status"], row["levels"]) == ("separated", ["2002 × north"])
    assert "random: aic" in row["remedy"]
    assert "year:area" in delta_model(frame, random="aic").components["binomial"].terms


def test_separation_by_two_factors_together():
    """Every level has zeros and positives, but one corner of the table has only zeros and the other none."""
    frame = survey(sets=100)[["year", "gear", "cpue"]].assign(bait=["fish", "squid"] * 400)
    frame = with_cpue(frame, (frame["gear"] == "j") & (frame["bait"] == "fish"), 0)
    frame = all_positive(frame, (frame["gear"] == "circle") & (frame["bait"] == "squid"))
    row = last_row(frame, "binomial", "bait", include=["gear"])
    assert row["status"] == "separated"
    assert "predicts 0 or 1 exactly" in row["reason"]
    assert any("j" in level and "fish" in level for level in row["levels"])


def test_a_log_link_at_its_boundary_has_not_converged():
    """Doubling the good year's 0.8 in the good area would pass 1."""
    counts = [(2001, "a", 10), (2001, "b", 60), (2002, "a", 80), (2002, "b", 100)]
    sets = [(year, area, (1.0 + i % 5) * (i < positive)) for year, area, positive in counts for i in range(100)]
    frame = pd.DataFrame(sets, columns=["year", "area", "cpue"])
    row = last_row(frame, "binomial", "area", include=["year"], binomial={"link": "log"})
    assert (row["status"], row["remedy"]) == ("not_converged", "use link: logit")


def test_a_fit_that_runs_out_of_iterations_has_not_converged(monkeypatch):
    monkeypatch.setattr(glm, "MAX_ITERATIONS", 1)
    delta = delta_model(survey(), positive={"distribution": "gamma"})
    with pytest.raises(FitError, match="year is not converged: the fit did not converge"):
        delta.components["positive"].selection  # noqa: B018


def test_equivalent_factors_enter_in_the_order_given():
    frame = survey()
    frame["zone"] = np.char.upper(frame["area"].to_numpy(str))
    for first, second in (("area", "zone"), ("zone", "area")):
        terms = delta_model(frame, factors=[first, second]).components["positive"].terms
        assert first in terms
        assert second not in terms
