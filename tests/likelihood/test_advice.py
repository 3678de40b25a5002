"""Where a classic analysis fails a check, the lines that its author is told to add do mend it."""

import re

import numpy as np
import yaml
from likelihood.r_cases import barren_area, gappy
from likelihood.simulated import computation, survey, with_catch

from cpuebook.results.checklist import findings

CLASSIC = {"factors": ["area"], "interactions": "none"}


def fitted(frame, model=None, factors=None, **changes):
    result = computation(frame, CLASSIC | (model or {}), factors, **changes).result(with_refits=False)
    return result, {one.check: one for one in findings(result) if one.flagged}


def advised(finding):
    return yaml.safe_load(re.search(r"add (family: (\[.*?\]|\w+)) under model", finding.advice)[1])


def test_years_with_no_catch_gain_an_upper_limit():
    frame = gappy("negative_binomial")
    result, _ = fitted(frame, advised(fitted(frame)[1]["span"]))
    assert [row["year"] for row in result["index"] if row["upper"] and not row["index"]] == [2002, 2008]


def test_weights_are_not_sent_to_a_count_model_though_their_unit_is_not_given():
    assert advised(fitted(gappy("tweedie"))[1]["span"]) == {"family": "tweedie"}


def test_a_rise_in_effort_no_longer_passes_for_abundance():
    frame = survey(sets=400, effects=0)
    frame["hooks"] = np.where(frame["year"] > 2003, 2000, 200)
    frame["blue"] = np.random.RandomState(1).poisson(frame["hooks"] / 1000)
    result, _ = fitted(frame, advised(fitted(frame)[1]["effort"]))
    assert all(abs(np.log(row["index"])) < 3 * row["cv"] for row in result["index"])


def test_trace_weights_no_longer_inflate_the_level():
    frame = survey("delta_gamma", effects=0)
    frame = with_catch(frame, frame.index % 10 == 0, 1e-4)
    _, before = fitted(frame)
    assert advised(before["normality"]) == advised(before["level"])
    assert "level" not in fitted(frame, advised(before["level"]))[1]


def test_a_factor_with_an_empty_level_enters_as_random():
    frame = barren_area("negative_binomial")
    finding = fitted(frame)[1]["ineligible"]
    assert "as: random under factors.area" in finding.advice
    result, after = fitted(frame, advised(finding), {"area": {"value": "area", "as": "random"}})
    assert result["components"]["catch"]["terms"] == ["year", "area"]
    assert "ineligible" not in after
