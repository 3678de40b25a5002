"""A fit that fails names the model, the cause and a remedy, and gives no number."""

import pytest
from model import r_cases
from model.simulated import given, standardized, survey, with_cpue

from cpuebook import limits
from cpuebook.errors import FitError
from cpuebook.methods.classic import mixed

EQUAL = {"margins": "equal"}

FAILURES = {
    "forced_separated": (
        r_cases.barren_area(),
        {"include": ["area"]},
        ["binomial model area", "separated: no set is positive at east", "min_positive_sets"],
    ),
    "given_confounded": (
        r_cases.replaced_vessel(),
        {"positive": {"terms": ["vessel", "year"]}},
        ["positive (lognormal) model vessel", "Albatross in 2001–2003", "split the series"],
    ),
    "given_aliased": (
        r_cases.nested(),
        given("year", "station", "area"),
        ["binomial model year + station + area", "aliased: its levels follow from station", "leave it out"],
    ),
    "one_positive_set_a_year": (
        with_cpue(survey(), ~survey().index.isin(survey().query("cpue > 0").groupby("year").head(1).index), 0),
        {},
        ["positive (lognormal) model", "saturated", "To mend this"],
    ),
    "empty_cell_with_equal_margins": (
        r_cases.crossed().query("not (area == 'west' and season == 'fall')"),
        given("year", "area:season", positive=EQUAL),
        ["positive (lognormal) model year + area:season", "no set in the cell west × fall", "margins: observed"],
    ),
    "as_many_cells_as_parameters": (
        survey(),
        given("year", binomial={"dispersion": "cells"}),
        ["binomial model year", "as many parameters as observations", "dispersion: sets"],
    ),
    "random_term_with_one_level": (
        r_cases.one_level(),
        given("year", "year:gear"),
        ["binomial model year + year:gear", "variance cannot be estimated", "Leave it out"],
    ),
}


@pytest.mark.parametrize("name", FAILURES)
def test_the_message_has_model_cause_and_remedy(name):
    frame, model, phrases = FAILURES[name]
    with pytest.raises(FitError) as failure:
        standardized(frame, **model)
    for phrase in phrases:
        assert phrase in str(failure.value)


def test_an_unconverged_pseudo_likelihood_gives_no_index(monkeypatch):
    monkeypatch.setattr(mixed, "MAX_ITERATIONS", 2)
    with pytest.raises(FitError, match=r"binomial model year \+ year:area .* did not converge. Drop a year"):
        standardized(r_cases.varying(), **given("year", "year:area"))


def test_too_many_columns_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_COLUMNS", 10)
    with pytest.raises(FitError, match=r"binomial model .* the limit is 10. Merge levels"):
        standardized(survey(), **given("year", "area"))
