"""What the paper says of these models, on data whose answer is known."""

import re

import numpy as np
import pytest
from likelihood.r_cases import WITH_AREAS, gappy, no_zeros, unsampled_cell
from likelihood.simulated import FACTORS, computation, empty_years, estimates, given, survey, underdispersed, with_catch
from paper.papers import cells, plain, references, report_of, text_of
from scipy.signal import lfilter

from cpuebook.methods.likelihood.text import prose, tables
from cpuebook.methods.likelihood.text.paper import TEXT
from cpuebook.paper.assemble import pages_of
from cpuebook.paper.prose.index import index_text
from cpuebook.results.checklist import findings

CONTINUOUS = ["tweedie", "delta_gamma", "delta_lognormal"]
TRUE_TERMS = ("area", "station", "depth", "month", "warmth")
OWN_CHECKS = {"normality", "zeros", "mean", "families", "overlap", "convergence"}


def result_of(frame, model, factors=None):
    return computation(frame, model, factors).result(with_refits=False)


def flags(result):
    return {one.check: one for one in findings(result) if one.flagged}


def pages(folder, frame, model, factors=None):
    report = report_of(folder, frame, factors=FACTORS | (factors or {}), model=model)
    return {page.name: page for page in pages_of(report)}


@pytest.mark.parametrize("family", ["negative_binomial", *CONTINUOUS])
def test_the_true_model_raises_no_flag(family):
    assert not flags(result_of(survey(family, sets=150), given(family, *TRUE_TERMS))).keys() & OWN_CHECKS


def test_the_family_that_made_the_data_is_named_with_its_margin():
    frame = survey("delta_lognormal", sets=200)
    result = result_of(frame, given(CONTINUOUS, *TRUE_TERMS))
    aic = {name: family["aic"] for name, family in result["families"].items()}
    margin = aic["delta_gamma"] - aic["delta_lognormal"]
    text = plain(prose.model_text(result))
    assert f"delta-lognormal model had the lowest AIC, {margin:.0f} below that of the delta-gamma" in text
    assert "specified in advance as year, area, station (random), a spline of depth" in text
    table = tables.family_table(result)
    assert f"{(frame['blue'] == 0).sum()} were empty" in table.caption
    assert [row.cells[0] for row in table.rows if row.style == "strong"] == ["Delta-lognormal"]

    series = {name: np.array([row["index"] for row in block["index"]]) for name, block in result["families"].items()}
    scaled = {name: values / values.mean() for name, values in series.items()}
    gap = max(np.abs(values / scaled["delta_lognormal"] - 1).max() for values in scaled.values())
    said = re.search(r"by at most ([\d.]+)%", prose.fit_text(result))
    assert float(said[1]) == pytest.approx(100 * gap, abs=0.5)


def test_a_few_huge_hauls_put_the_distribution_in_doubt_and_part_the_families():
    frame = survey("delta_gamma", sets=100)
    frame = with_catch(frame, frame.index.isin([3, 4]), 400)
    assert "skewed to the right and have heavy tails" in flags(result_of(frame, given("tweedie")))["normality"].caveat
    found = flags(result_of(frame, given(CONTINUOUS[1:])))
    assert re.search(
        r"under the delta-gamma model the scaled index is \d+% (higher in 2001|lower)", found["families"].caveat
    )


def test_surplus_zeros_are_counted():
    frame = survey("poisson", sets=200, level=3, effects=0)
    frame = with_catch(frame, frame.index % 3 == 0, 0)
    finding = flags(result_of(frame, given("negative_binomial")))["zeros"]
    assert f"where there were {(frame['blue'] == 0).sum()}, so it describes presence poorly" in finding.caveat
    assert finding.value > 0
    assert "family: [negative_binomial, tweedie, delta_gamma, delta_lognormal]" in finding.advice


def test_trace_weights_that_inflate_the_lognormal_mean_are_flagged():
    frame = survey("delta_lognormal", effects=0)
    result = result_of(with_catch(frame, frame.index % 10 == 0, 1e-4), given("delta_lognormal"))
    assert flags(result)["mean"].value > 2
    assert "follows the logarithms" in TEXT.departure(result)


@pytest.mark.parametrize("term", ["station", "depth"])
def test_a_term_that_changes_with_the_years_is_fitted_but_flagged(term):
    frame = survey(years=8)
    late = frame["year"] > 2005
    frame[term] = frame[term].mask(late, frame[term] + ("new" if term == "station" else 300))
    caveat = flags(result_of(frame, given("negative_binomial", term)))["overlap"].caveat
    assert f"no overlap in {term} between 2006–2008 and the other years" in caveat


def test_estimates_on_a_boundary_are_said_to_be():
    text = prose.model_text(result_of(underdispersed(), given("negative_binomial", "station", "depth", "month")))
    for words in ("is a Poisson", "variance of station was estimated as zero", "depth came out as a straight line"):
        assert words in text
    assert "month came out flat" in text
    usual = prose.model_text(result_of(survey(), given("negative_binomial", *TRUE_TERMS)))
    assert not re.search("Poisson|zero|came out", usual)


def test_the_stepwise_table_says_why_a_term_stayed_out():
    model = {"family": "negative_binomial", "factors": ["area", "gear", "warmth"]}
    frame = survey(sets=200)
    result = result_of(with_catch(frame, frame["area"] == "east", 0), model)
    table = tables.stepwise_table(result, "catch", result["components"]["catch"])
    outcomes = {term: row["Outcome"] for term, row in cells(table).items()}
    assert outcomes == {"Year": "", "Area": "Separated", "Gear": "No gain", "Warmth": "Entered"}
    assert "no set is positive at east" in table.note
    assert "factors.area as: random" in flags(result)["ineligible"].advice


@pytest.mark.parametrize(("yearly", "words"), [(1.0, "declined by"), (1 / 0.9, "no clear trend"), (1.25, "rose by")])
def test_the_trend_is_the_simulated_one(yearly, words):
    frame = survey("tweedie", years=12, effects=0)
    frame["blue"] *= yearly ** (frame["year"] - 2001)
    assert words in index_text(result_of(frame, given("tweedie")))


def test_runs_of_good_years_seldom_pass_for_a_trend():
    """The refit takes years as independent, and would claim a trend in many. benchmarks/trend.py has the rates."""
    frame, random, stated, own = survey(years=25, sets=30, effects=0), np.random.RandomState(0), [], []
    for _ in range(60):
        effects = lfilter([0.4 * np.sqrt(1 - 0.6**2)], [1, -0.6], random.normal(size=45))[20:]
        frame["blue"] = random.poisson(3 * np.exp(effects[frame["year"] - 2001]) * frame["hooks"] / 1000)
        result = estimates(frame, given("negative_binomial"))
        stated.append(result["trends"][0]["direction"] != "unclear")
        own.append(result["model_trend"]["lower"] * result["model_trend"]["upper"] > 0)
    assert not (np.array(stated) > own).any()
    assert sum(stated) < 2 / 3 * sum(own)


def test_a_variable_and_its_square_are_drawn_as_one_curve():
    factors = {"square": {"value": "depth * depth", "as": "linear"}, "depth": {"value": "depth", "as": "linear"}}
    result = result_of(survey(sets=200), given("negative_binomial", "square", "depth", "warmth"), factors)
    depth, warmth = result["diagnostics"]["catch"]["effects"]
    assert (depth["term"], depth["includes"], warmth["includes"]) == ("depth", ["square"], [])
    assert depth["values"][np.argmax(depth["estimate"])] == pytest.approx(90, abs=10), "where the simulation peaks"


def test_the_methods_describe_what_was_done_and_no_more(tmp_path):
    found = pages(tmp_path, survey(), given("negative_binomial", "area"))
    methods = text_of(found["methods"])
    assert "negative binomial catch has mean" in methods and "specified in advance" in methods
    assert not re.findall("Tweedie|delta model|spline|Random intercepts|AIC|upper limit|statsmodels", methods)
    assert "statsmodels package" in text_of(found["appendix/methods"])


@pytest.mark.parametrize(
    ("frame", "model", "factors", "phrases"),
    [
        (
            empty_years(),
            {"family": ["negative_binomial", "delta_gamma"], "factors": ["area", "depth"]},
            None,
            ["no catch in 2002 and 2008, where the model gives only an upper limit", "probability of rounding"],
        ),
        (
            gappy("delta_lognormal"),
            given("delta_lognormal", "station", "year:area"),
            None,
            ["Every set was positive in 2003", "left out of the delta model", "ear × area counted as noise"],
        ),
        (no_zeros(), given("delta_gamma"), None, ["No modelled set was empty, so presence was not modelled"]),
        (
            unsampled_cell("tweedie"),
            given("tweedie", "area", "year:area", total=True),
            WITH_AREAS,
            ["ear × area counted as abundance", "a total in which the sets of each area level share its area"],
        ),
    ],
    ids=["compared", "delta", "no zeros", "total"],
)
def test_a_whole_paper_says_what_is_special_and_refers_to_each_exhibit(tmp_path, frame, model, factors, phrases):
    found = pages(tmp_path, frame, model, factors).values()
    assert [phrase for phrase in phrases if phrase not in text_of(*found)] == []
    labels = [label for page in found for label in page.labels]
    assert sorted(labels) == sorted(references(*found))
