"""What the sets cannot show, planted in simulated data, is named with its cause. `fit` and `check` say so too."""

import numpy as np
import pandas as pd
import pytest
from projects import computed, prepared, run, simulated_sets, survey, write_file, write_project

from cpuebook.results.checklist import findings


def flags(root, sets, **changes):
    (result,) = computed(write_project(root, sets, **changes))
    return {one.check: one for one in findings(result) if one.flagged}


def replaced_vessel():
    """The stock halves every four years, and a vessel twice as efficient takes over."""
    sets = simulated_sets(slope=-0.17)
    new = sets["year"] > 2004
    return sets.assign(vessel=np.where(new, "Tern", "Gull"), blue=sets["blue"] * (1 + new))


def test_plain_sets_raise_none_of_these_flags(tmp_path):
    assert not flags(tmp_path, simulated_sets()).keys() & {"confounded", "effort", "level", "dominance", "lost_years"}


def test_a_replaced_vessel_is_named_whatever_its_test(tmp_path):
    found = flags(tmp_path, replaced_vessel(), factors={"vessel": "vessel"}, model={"alpha": 1e-12})
    assert found["confounded"].finding == "vessel"
    assert "Gull in 2001–2004" in found["confounded"].advice
    printed = run("fit", "s-blue", "--project", tmp_path).stdout
    assert "Vessel is confounded with year" in printed
    assert "accounts for" not in printed


def test_a_confounded_term_that_would_have_entered_is_flagged_once(tmp_path):
    found = flags(tmp_path, replaced_vessel().eval("blue = blue * (1 + 9 * (year > 2004))"), factors={"v": "vessel"})
    assert "confounded" in found
    assert "ineligible" not in found


def test_one_year_of_overlap_is_no_confounding(tmp_path):
    sets = replaced_vessel()
    sets.loc[(sets["year"] == 2004) & (sets.index % 2 == 0), "vessel"] = "Tern"
    assert "confounded" not in flags(tmp_path, sets, factors={"vessel": "vessel"})


@pytest.mark.parametrize(("hooks", "is_flagged"), [(1900, False), (2100, True), (450, True)])
def test_effort_that_shifts_more_than_twofold(tmp_path, hooks, is_flagged):
    sets = simulated_sets()
    found = flags(tmp_path, sets.assign(hooks=np.where(sets["year"] == 2003, hooks, 1000)))
    assert ("effort" in found) == is_flagged
    if is_flagged:
        high, low = (2003, 2001) if hooks > 1000 else (2001, 2003)
        assert f"{max(hooks / 1000, 1000 / hooks):.1f} times as high in {high} as in {low}" in found["effort"].caveat
        assert "family: negative_binomial" in found["effort"].advice


def test_trace_weights_that_inflate_the_index_and_the_gamma_that_mends_it(tmp_path):
    sets = simulated_sets().astype({"blue": float})
    traces = sets.query("blue > 0").index[::9]
    sets.loc[traces, "blue"] = 0.001
    level = flags(tmp_path, sets)["level"]
    assert level.value > 2
    assert f"{len(traces)} tiny catches" in level.caveat
    assert "distribution: gamma" in level.advice
    assert "level" not in flags(tmp_path, sets, model={"positive": {"distribution": "gamma"}})


@pytest.mark.parametrize(("share", "is_flagged"), [(0.45, False), (0.8, True)])
def test_a_year_that_rests_on_two_sets(tmp_path, share, is_flagged):
    sets = simulated_sets()
    year = sets.query("year == 2002").index
    sets.loc[year[:2], "blue"] = round(sets.loc[year[2:], "blue"].sum() * share / (1 - share) / 2)
    found = flags(tmp_path, sets)
    assert ("dominance" in found) == is_flagged
    if is_flagged:
        assert "most of the catch in 2002 (80" in found["dominance"].caveat


def test_a_year_lost_to_a_missing_factor_is_not_called_unsampled(tmp_path):
    sets = simulated_sets().query("year != 2006")
    sets = sets.assign(tide=np.where(sets["year"] == 2003, None, np.where(sets.index % 2, "ebb", "flood")))
    assert "2003 (40 sets) were all removed" in flags(tmp_path, sets, factors={"tide": "tide"})["lost_years"].caveat
    treatments = {row["year"]: row["treatment"] for row in computed(tmp_path)[0]["index"]}
    assert (treatments[2003], treatments[2006]) == ("all_removed", "not_sampled")
    assert "lost_years" not in flags(tmp_path, sets, factors={"tide": 'fill(tide, "unknown")'})


def test_check_foresees_a_species_too_rare_to_fit(tmp_path):
    sets = simulated_sets()
    write_project(tmp_path, sets.assign(blue=sets.index.isin([3, 50, 90]) * (1 + sets.index % 7)), factors={})
    done = run("check", tmp_path, status=2)
    assert "3 positive sets" in done.stderr
    assert "No problems" not in done.stdout


@pytest.mark.parametrize(("boats", "warns"), [(["A", "B"], True), (["A", "B", "C"], False)])
def test_the_author_is_told_when_totals_give_away_a_short_confidential_year(tmp_path, boats, warns):
    sets = simulated_sets()
    short = sets.head(6).assign(year=2009, blue=2, vessel=boats * (6 // len(boats)))
    source = {"file": "data/sets.csv", "year": "year", "vessel": "vessel"}
    root = write_project(tmp_path, pd.concat([sets, short]))
    write_file(root / "params" / "s.yml", survey(sets=source, confidential=True, model={"min_sets_per_year": 10}))
    assert any("sets of 2009 are counted" in notice.summary for notice in prepared(root).notices) == warns
