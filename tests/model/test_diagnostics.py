"""Diagnostics against values worked out by hand, or from statsmodels fits of the sets."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from model.r_cases import gappy, nested
from model.simulated import delta_model, given, survey
from scipy import stats
from statsmodels.genmod import families

from cpuebook.model.influence import implied_trends, influences
from cpuebook.model.privacy import Privacy
from cpuebook.model.refits import retrospective, steps

GAMMA = {"distribution": "gamma"}


def drifting():
    """Effort leaves the east, the poorest area, as the years pass."""
    frame = survey(sets=120)
    return frame[(frame["area"] != "east") | (frame.index % 9 >= frame["year"] - 2001)]


def presence_glm(frame, terms):
    return smf.glm(f"caught ~ {terms}", frame.assign(caught=np.sign(frame["cpue"])), family=families.Binomial()).fit()


def rate_glm(frame, terms):
    return smf.glm(f"cpue ~ {terms}", frame.query("cpue > 0"), family=families.Gamma(families.links.Log())).fit(
        tol=1e-12
    )


def year_effects(fit):
    sets = fit.model.data.frame
    return pd.Series({y: fit.predict(sets.assign(year=y), which="linear").mean() for y in sets["year"].unique()})


def gamma_index(frame, presence_terms, rate_terms):
    logit, log_rate = year_effects(presence_glm(frame, presence_terms)), year_effects(rate_glm(frame, rate_terms))
    return np.exp(log_rate) / (1 + np.exp(-logit))


def test_influence_by_hand():
    """Area b has 4 times the rate of a, and its share of the sets goes from 1/4 to 3/4, so d = ∓ ln(4)/4."""
    cells = [(2001, "a", 1, 3), (2001, "b", 4, 1), (2002, "a", 2, 1), (2002, "b", 8, 3)]
    sets = [(year, area, rate * noise) for year, area, rate, pairs in cells for noise in [0.8, 1.25] * pairs]
    delta = delta_model(pd.DataFrame(sets, columns=["year", "area", "cpue"]), **given("year", "area"))
    (area,) = influences(delta.components["positive"], Privacy())
    assert area["d"] == pytest.approx([-np.log(4) / 4, np.log(4) / 4])
    assert area["overall"] == pytest.approx(np.sqrt(2) - 1)
    assert area["coefficients"] == pytest.approx([-np.log(2), np.log(2)])
    assert area["sets"] == [[6, 2], [2, 6]]


def test_the_effects_errors_are_those_of_contrasts_in_statsmodels():
    frame = drifting()
    fit = smf.ols("np.log(cpue) ~ C(year) + area + season", frame.query("cpue > 0")).fit()
    delta = delta_model(frame, **given("year", "area", "season"))
    for row in influences(delta.components["positive"], Privacy()):
        own = fit.model.exog * [name.startswith(row["factor"]) for name in fit.params.index]
        level = fit.model.data.frame[row["factor"]].astype(str).to_numpy()
        tested = fit.t_test(np.array([own[level == name].mean(axis=0) for name in row["levels"]]) - own.mean(axis=0))
        assert row["coefficients"] == pytest.approx(tested.effect)
        assert row["se"] == pytest.approx(tested.sd)


def test_binomial_influence_from_statsmodels():
    frame = drifting()
    coefficients = presence_glm(frame, "C(year) + area + season").params
    found = influences(delta_model(frame, **given("year", "area", "season")).components["binomial"], Privacy())
    assert [row["factor"] for row in found] == ["area", "season"]
    for row in found:
        effect = (f"{row['factor']}[T." + frame[row["factor"]] + "]").map(coefficients).fillna(0)
        d = effect.groupby(frame["year"]).mean() - effect.mean()
        assert row["d"] == pytest.approx(list(d), abs=1e-7)
        assert row["overall"] == pytest.approx(np.exp(d.abs().mean()) - 1)


def test_influences_of_nested_factors_add_up_to_that_of_the_finer():
    def d(*terms):
        return [
            row["d"] for row in influences(delta_model(nested(), **given(*terms)).components["positive"], Privacy())
        ]

    assert np.sum(d("year", "area", "station"), axis=0) == pytest.approx(d("year", "station")[0])


def test_step_series():
    frame = drifting()
    model = {"binomial": {"terms": ["area", "year", "season"]}, "positive": {"terms": ["year", "area"], **GAMMA}}
    found = steps(delta_model(frame, **model), Privacy())
    expected = {
        (None, "year"): ("C(year)", "C(year)"),
        ("binomial", "area"): ("C(year) + area", "C(year)"),
        ("binomial", "season"): ("C(year) + area + season", "C(year)"),
        ("positive", "area"): ("C(year) + area + season", "C(year) + area"),
    }
    assert [(step["component"], step["term"]) for step in found] == list(expected)
    before = None
    for step, terms in zip(found, expected.values(), strict=True):
        index = gamma_index(frame, *terms)
        index /= index.mean()
        assert step["scaled_index"] == pytest.approx(index.rename(str).to_dict())
        if before is not None:
            change = np.log(index / before)
            assert step["mean_change"] == pytest.approx(np.exp(change.abs().mean()) - 1, abs=1e-6)
            assert step["slope_change"] == pytest.approx(np.polyfit(change.index, change, 1)[0], abs=1e-6)
        before = index


def test_mohns_rho():
    frame, terms = drifting(), ["C(year) + area"] * 2
    runs = {last: gamma_index(frame[frame["year"] <= last], *terms) for last in range(2008, 2002, -1)}
    runs = {last: index / index.loc[:2003].mean() for last, index in runs.items()}
    full = runs.pop(2008)
    found = retrospective(delta_model(frame, **given("year", "area", positive=GAMMA)), Privacy())
    assert found["shared_years"] == [2001, 2002, 2003]
    for peel, index in zip(found["peels"], runs.values(), strict=True):
        assert peel["scaled_index"] == pytest.approx(index.rename(str).to_dict())
    rho = np.mean([(index[last] - full[last]) / full[last] for last, index in runs.items()])
    assert abs(rho) > 1e-3
    assert found["mohn_rho"] == pytest.approx(rho, abs=1e-6)


def test_year_alone_has_no_retrospective_pattern():
    """The gamma index is then each year's own mean. Years with no estimate are not counted as removed."""
    found = retrospective(delta_model(gappy(), **given("year", positive=GAMMA)), Privacy())
    assert [peel["last_year"] for peel in found["peels"]] == [2009, 2008, 2006, 2005, 2004]
    assert found["mohn_rho"] == pytest.approx(0, abs=1e-7)


def test_a_short_series_has_no_rho():
    assert retrospective(delta_model(survey(years=3)), Privacy())["mohn_rho"] is None


def residuals(frame, name, **options):
    component = delta_model(frame, **given("year", "area", "season", **options)).components[name]
    return component.residuals()


def test_lognormal_residuals():
    fit = smf.ols("np.log(cpue) ~ C(year) + area + season", survey().query("cpue > 0")).fit()
    assert residuals(survey(), "positive") == pytest.approx(fit.resid_pearson)


def test_gamma_residuals():
    fit = rate_glm(survey(), "C(year) + area + season")
    below = stats.gamma.cdf(fit.model.endog, 1 / fit.scale, scale=fit.mu * fit.scale)
    assert residuals(survey(), "positive", positive=GAMMA) == pytest.approx(stats.norm.ppf(below), abs=1e-5)


def test_binomial_residuals_are_uniform_within_their_step_of_the_distribution():
    frame = survey(sets=400)
    absent = 1 - presence_glm(frame, "C(year) + area + season").mu
    found = residuals(frame, "binomial")
    below = stats.norm.cdf(found)
    position = np.where(frame["cpue"] > 0, (below - absent) / (1 - absent), below / absent)
    assert position.min() > 0
    assert position.max() < 1
    assert stats.kstest(position, "uniform").pvalue > 0.01
    assert np.sort(residuals(frame[::-1], "binomial")) == pytest.approx(np.sort(found))


def test_implied_trends():
    frame = drifting().query("cpue > 0")
    fit = smf.ols("np.log(cpue) ~ C(year) + area", frame).fit()
    effects = pd.Series({year: fit.predict(frame.assign(year=year)).mean() for year in range(2001, 2009)})
    expected = fit.resid.groupby([frame["area"], frame["year"]]).mean().unstack() + effects
    component = delta_model(frame, **given("year", "area")).components["positive"]
    found = np.array(implied_trends(component, Privacy())[0]["implied"], float)
    assert found == pytest.approx(expected.to_numpy(), nan_ok=True)
