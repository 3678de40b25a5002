"""What the index must equal by derivation, and what must not change it."""

from math import exp, log, sqrt

import numpy as np
import pytest
from likelihood.simulated import AREAS, computation, estimates, given, survey, underdispersed, with_catch
from scipy import stats

from cpuebook.methods.likelihood.families import FAMILIES

TERMS = ("area", "station", "depth", "warmth", "year:area")


def column(result, key="index"):
    return np.array([row[key] for row in result["index"]], float)


def test_a_poisson_of_year_alone_is_catch_over_effort():
    frame = underdispersed()
    result, totals = estimates(frame, given("negative_binomial")), frame.groupby("year")[["blue", "hooks"]].sum()
    catch, effort = totals["blue"].to_numpy(), totals["hooks"].to_numpy() / 1000
    assert result["components"]["catch"]["parameters"] == {"theta": None}
    for row, count, hooks in zip(result["index"], catch, effort, strict=True):
        if count:
            expected = count / hooks, sqrt(exp(1 / count) - 1), count / hooks * exp(2 / sqrt(count))
            assert (row["index"], row["cv"], row["upper"]) == pytest.approx(expected, rel=1e-6)
        else:
            assert (row["index"], row["lower"], row["upper"]) == (None, None, pytest.approx(-log(0.025) / hooks))


@pytest.mark.parametrize("family", FAMILIES)
def test_order_names_and_units_do_not_matter(family):
    frame, model = survey(family), given(family, *TERMS)
    other = frame.sample(frac=1, random_state=1).replace({"area": {"east": "zone"}, "station": {"s00": "t"}})
    other = other.assign(depth=1e6 - 1000 * other["depth"], warmth=other["warmth"] / 1e4, hooks=10 * other["hooks"])
    scale = 1 if family == "negative_binomial" else 1e5
    first, second = estimates(frame, model), estimates(other.assign(blue=scale * other["blue"]), model)
    assert column(second) == pytest.approx(column(first) * scale / 10, rel=1e-5)
    assert column(second, "cv") == pytest.approx(column(first, "cv"), rel=1e-5)


def test_areas_weight_the_strata_and_a_total_sums_them():
    """With the same rate in every set of a stratum and year, the answer can be read off."""
    frame, rates = survey(), {"east": 2, "north": 4, "south": 20, "west": 8}
    frame = frame.assign(blue=frame["area"].map(rates) * (frame["year"] - 2000) * frame["hooks"] // 500)
    totals = sum(2 * rates[name] * area for name, area in AREAS.items()) * np.arange(1, 7)
    for total, expected in ((True, totals), (False, totals / sum(AREAS.values()))):
        model = given("negative_binomial", "area", total=total)
        assert column(estimates(frame, model, {"area": {"value": "area", "area": AREAS}})) == pytest.approx(expected)


def test_the_trend_uses_the_years_with_no_catch():
    frame = survey(years=10, sets=30, level=-1.5, effects=0)
    frame = with_catch(frame, frame["year"] > 2006, 0)
    result, model = estimates(frame, given("negative_binomial")), given("negative_binomial")
    trend, without = result["model_trend"], estimates(frame.query("year <= 2006"), model)["model_trend"]
    assert (trend["years"], without["years"]) == (10, 6)
    assert trend["upper"] < 0 < without["upper"]
    assert trend["upper"] - trend["slope"] == pytest.approx(stats.t.ppf(0.975, 8) * trend["slope_se"])
    assert result["trends"][0]["standardized"]["slope"] == trend["slope"]


def test_a_refit_is_the_fit_of_those_terms_and_years():
    frame = survey("delta_gamma")
    fit = computation(frame, given("delta_gamma", *TERMS)).fit
    for terms, through in ((TERMS[:2], None), (TERMS, 2004)):
        refit = fit.refit(dict.fromkeys(fit.components, ("year", *terms)), through)
        direct = estimates(frame[frame["year"] <= (through or 2006)], given("delta_gamma", *terms))
        assert list(refit.values()) == pytest.approx(column(direct), rel=1e-5)


def test_effects_and_their_intervals_find_the_simulated_ones():
    frame = survey(sets=300)
    result = computation(frame, given("negative_binomial", "area", "station", "depth", "month", "warmth")).result(False)
    effects = {effect["term"]: effect for effect in result["diagnostics"]["catch"]["effects"]}
    truths = {
        "area": np.vectorize({"east": -0.6, "north": 0.0, "south": 0.3, "west": 0.6}.get),
        "depth": lambda x: -(((x - 90) / 75) ** 2),
        "month": lambda x: 0.5 * np.sin(x * np.pi / 6),
        "warmth": lambda x: 0.1 * x,
    }
    for term, truth in truths.items():
        effect = effects[term]
        expected = truth(np.array(effect["levels"] or effect["values"])) - truth(frame[term].to_numpy()).mean()
        assert np.all(np.abs(effect["estimate"] - expected) < 3.5 * np.array(effect["se"])), term
        assert max(effect["se"]) < 0.2


def test_twenty_thousand_random_levels_are_fitted():
    rng, frame = np.random.RandomState(1), survey(sets=10_000, effects=0)
    trip = np.arange(len(frame)) // 3
    frame = frame.assign(station=trip, blue=rng.lognormal(rng.normal(0, 0.5, 20_000)[trip], 0.3), hooks=1000)
    block = computation(frame, given("delta_lognormal", "station")).fit.chosen.components["positive"]
    assert (block.variances["station"], block.family.scale) == pytest.approx((0.25, 0.09), rel=0.03)
