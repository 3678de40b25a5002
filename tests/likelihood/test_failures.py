"""Bad input and failed fits give an error with a remedy, and never a number."""

from dataclasses import replace

import numpy as np
import pytest
from likelihood.r_cases import barren_area, nested, replaced_gear
from likelihood.simulated import computation, estimates, given, survey, with_catch, write
from projects import run

from cpuebook.errors import FitError, InputError
from cpuebook.methods.likelihood.estimator import Estimator
from cpuebook.methods.likelihood.families import FAMILIES
from cpuebook.methods.likelihood.fitted import NotConverged
from cpuebook.methods.likelihood.second_opinion import second_opinion
from cpuebook.methods.likelihood.solver import search
from cpuebook.results.checklist import findings

COUNTS = survey()


@pytest.mark.parametrize(
    ("frame", "factors", "message"),
    [
        (with_catch(COUNTS, COUNTS.index == 4, 2.5), {}, r"whole number.*sets.csv, row 6.*2\.5.*tweedie"),
        (COUNTS.assign(depth=COUNTS["depth"] % 3), {}, r"s.yml:\d+.*3 distinct values.*as: levels or as: linear"),
        (COUNTS.assign(month=COUNTS["month"].mask(COUNTS.index == 4, 13)), {}, r"row 6.*13.*widen the cycle"),
        (COUNTS, {"depth": {"value": "gear", "as": "linear"}}, r"sets.csv.*row 2.*number"),
        (COUNTS, {"area": {"value": "area", "area": "depth"}}, r'varies within level "east".*rows? \d+.*Correct it'),
        (COUNTS, {"area": {"value": "area", "area": {"east": 1}}}, r'no number for "north".*Give every level'),
    ],
    ids=["weights", "three values", "outside the cycle", "text", "varying area", "missing area"],
)
def test_bad_input_is_refused_with_place_and_remedy(frame, factors, message):
    with pytest.raises(InputError, match=message):
        estimates(frame, {"family": "negative_binomial"}, factors)


@pytest.mark.parametrize(
    ("frame", "terms", "message"),
    [
        (barren_area("negative_binomial"), ["area"], "no set is positive at east.*factors.area as: random"),
        (replaced_gear().assign(gear=lambda sets: sets["year"] > 2003), ["gear"], "gear, which is confounded"),
        (nested(), ["gear", "area"], "area, which is aliased"),
        (COUNTS.assign(station=COUNTS.index), ["station"], "each of its levels has one set"),
    ],
    ids=["separated", "confounded", "aliased", "saturated"],
)
def test_a_given_term_that_cannot_be_fitted_is_an_error(frame, terms, message):
    with pytest.raises(FitError, match=message):
        estimates(frame, given("negative_binomial", *terms))


def test_a_slope_that_separates_the_catches_gives_no_number(tmp_path):
    frame = survey("delta_gamma")
    frame = frame.assign(warmth=frame["warmth"] + 100 * (frame["blue"] > 0))
    done = run("fit", "s-blue", "--project", write(tmp_path, frame, given("delta_gamma", "warmth")), status=1)
    assert done.stdout == ""
    assert "binomial model year + warmth did not converge" in done.stderr


def test_a_search_that_runs_out_of_steps_gives_no_number(monkeypatch):
    monkeypatch.setattr(search, "MOST_STEPS", 1)
    with pytest.raises(FitError, match=r"did not converge: the variances .* did not settle"):
        estimates(COUNTS, given("negative_binomial", "station"))


def test_what_fails_beside_the_final_model_is_left_out_and_flagged(monkeypatch):
    def solve(_, response, design, start):
        if response.family.name == "gamma" or {"depth", "(time)"} & set(design.names):
            raise NotConverged("it did not settle")
        return search.solve(response, design, start)

    monkeypatch.setattr(Estimator, "solve", solve)
    model = {"family": ["delta_gamma", "negative_binomial"], "factors": ["depth"]}
    result = computation(COUNTS, model).result(with_refits=False)
    failed = result["families"]["delta_gamma"]
    assert (failed["aic"], failed["index"], result["model_trend"]) == (None, [], None)
    assert result["components"]["catch"]["terms"] == ["year"]
    (finding,) = (one for one in findings(result) if one.check == "convergence")
    assert finding.flagged
    assert finding.value == 3


def test_a_tweedie_that_spikes_at_whole_numbers_never_gives_the_index():
    frame = survey("poisson", level=0.5, effects=0).assign(hooks=1000)
    with pytest.raises(FitError, match=r"power fell to the limit of 1.01.*negative_binomial"):
        estimates(frame, given("tweedie"))
    # Halves are scored by their density, which the spikes inflate.
    result = estimates(frame.assign(blue=frame["blue"] / 2), given(["tweedie", "delta_lognormal"]))
    assert result["families"]["tweedie"]["aic"] < result["families"]["delta_lognormal"]["aic"]
    assert result["family"] == "delta_lognormal"


@pytest.mark.parametrize("family", ["tweedie", "delta_gamma", "delta_lognormal"])
def test_catches_that_do_not_vary_give_no_limits_of_no_width(family):
    with pytest.raises(FitError):
        estimates(COUNTS.assign(blue=2.5, hooks=1000), given(family))


@pytest.mark.parametrize("family", FAMILIES)
def test_statsmodels_agrees_with_a_right_fit_and_not_with_a_wrong_one(family):
    fit = computation(survey(family), given(family, "area", "station", "depth", "year:area")).fit
    assert [one["largest_difference"] < 1e-6 for one in fit.second_opinion()] == [True] * len(FAMILIES[family])
    for name, fitted in fit.chosen.components.items():
        wrong = fitted.coefficients + 0.01 * (np.arange(fitted.design.width) == 0)
        eta = fitted.design.matrix(fitted.response.frame) @ wrong + fitted.response.offset
        with pytest.raises(FitError, match="statsmodels disagrees"):
            second_opinion(name, replace(fitted, coefficients=wrong, eta=eta))
