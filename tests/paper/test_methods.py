"""The methods follow the options in force."""

import pytest
from paper.papers import report_of, text_of
from projects import simulated_sets, survey

from cpuebook.paper.pages.methods import methods_pages


def methods(report):
    paper, _ = methods_pages(report)
    return text_of(paper)


def test_the_methods_describe_nothing_that_was_not_done(tmp_path):
    model = {
        "z": 1.96,
        "positive": {"distribution": "gamma", "terms": ["year"]},
        "binomial": {"link": "cloglog", "terms": ["year"]},
    }
    text = methods(report_of(tmp_path, model=model))
    for said in ("gamma error", "complementary log-log", "specified in advance", "was 1.96"):
        assert said in text
    for unsaid in ("lognormal", "Finney", "selected forward", "random intercepts", "logit", "filtered", "no catch"):
        assert unsaid not in text


def test_what_is_shared_is_said_once_and_an_exception_names_its_analysis(tmp_path):
    species = {name: {"name": name, "catch": "blue"} for name in ("blue", "tiger", "mako")}
    species["mako"]["model"] = {"positive": {"distribution": "poisson", "dispersion": "none"}}
    text = methods(report_of(tmp_path, species=species))
    assert text.count("logit link") == 1
    assert "For mako, the positive catch rates had a Poisson error" in text
    assert "depend on the unit of effort" in text


def test_the_second_opinion_is_described_as_it_was_made(tmp_path):
    report = report_of(tmp_path)
    assert "the fixed terms of each model were fitted again" in methods(report)
    report.results[0]["binomial"]["second_opinion"] = "one_step"
    report.results[0]["positive"]["second_opinion"] = "none"
    text = methods(report)
    assert "check on the binomial model, which was too large to fit again" in text
    assert "the lognormal model fitted the data exactly, so no second program checked it" in text
    assert "were fitted again" not in text


@pytest.mark.parametrize(
    ("year", "words"),
    [
        (
            "year(date) - (month(date) < 7)",
            "runs from July to June, and is named for the calendar year in which it starts",
        ),
        (
            "year(date) + (month(date) >= 7)",
            "runs from July to June, and is named for the calendar year in which it ends",
        ),
        ("year(date) + 1", "need not be the calendar year"),
        ("year(date)", None),
    ],
)
def test_a_year_that_is_no_calendar_year_is_defined(tmp_path, year, words):
    sets = simulated_sets()
    sets["date"] = [f"{y}-{m:02}-15" for y, m in zip(sets.pop("year"), sets["month"], strict=True)]
    keys = survey() | {"sets": {"file": "data/sets.csv", "year": year}}
    text = methods(report_of(tmp_path, sets, {"params/s.yml": keys}))
    assert words in text if words else "calendar" not in text


def test_a_stratified_mean_has_no_candidates(tmp_path):
    factors = {"area": {"value": "area", "area": {"North": 1, "South": 3}}}
    assert "factor" not in methods(report_of(tmp_path, factors=factors, model={"family": "stratified"}))
