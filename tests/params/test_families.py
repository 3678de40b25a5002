"""The options, factors and terms that each family takes."""

import pytest
from projects import survey, write_project

from cpuebook.errors import InputError
from cpuebook.params.analysis import Analysis
from cpuebook.params.project import load_project

SMOOTH = {"area": "area", "lat": {"value": "lat", "as": "smooth"}}
STRATA = {"area": {"value": "area", "area": {"North": 1, "South": 2}}, "month": "month"}
TWEEDIE = {"family": "tweedie"}


def analyses(tmp_path, **keys):
    return load_project(write_project(tmp_path, "", {"params/s.yml": survey(**keys)})).analyses


def with_variant(**keys):
    return {"blue": {"name": "blue", "catch": "blue", "variants": {"v": {"name": "v"} | keys}}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": {"family": "poisson"}}, 'no family "poisson". The choices are classic'),
        ({"model": {"family": ["classic", "tweedie"]}}, "classic has no AIC"),
        ({"model": TWEEDIE | {"alpha": 0.1}}, "model.alpha has no meaning when family is tweedie"),
        ({"model": {"family": "delta_gamma", "binomial": {"link": "log"}}}, "model.binomial.link has no meaning"),
        ({"model": TWEEDIE | {"positive": {"terms": ["year"]}}}, "model.positive.terms has no meaning"),
        (
            {"model": {"z": 2}, "species": with_variant(model=TWEEDIE | {"random": "aic"})},
            "model.random has no meaning",
        ),
        ({"model": {"total": True}, "factors": STRATA}, "model.total has no meaning when family is classic"),
        ({"model": TWEEDIE | {"total": True}}, "model.total is a sum over an area"),
        ({"model": {"family": "stratified"}}, "no factor has an area"),
        ({"model": TWEEDIE | {"terms": ["area"]}}, "model.terms must hold year"),
        ({"factors": SMOOTH}, '"lat" has as: smooth, which the classic family cannot fit. Set model.family'),
        ({"factors": SMOOTH, "model": TWEEDIE | {"interactions": ["year:lat"]}}, "smooths take no interactions"),
        ({"factors": SMOOTH, "model": TWEEDIE | {"terms": ["year", "lat:area"]}}, "smooths take no interactions"),
        ({"factors": STRATA | {"month": {"value": "month", "area": "hooks"}}}, "only one factor may"),
        ({"factors": {"x": {"value": "lat", "knots": 4}}}, "knots has no meaning with as: levels"),
        ({"factors": {"x": {"value": "lat", "as": "linear", "breaks": [1]}}}, "breaks has no meaning with as: linear"),
        ({"factors": {"x": {"value": "lat", "as": "smooth", "cycle": [2, 1]}}}, r"cycle must be \[low, high\]"),
        ({"factors": {"x": {"value": "lat", "ass": "smooth"}}}, 'Did you mean "as"'),
        ({"effort": {"unit": "hooks"}}, "effort has no value.*write cpue"),
        ({"species": {"x": {"name": "x", "catch": "a", "cpue": "b"}}}, "either catch or"),
        ({"sets": {"file": "a.csv", "year": "year", "repeated": "sum"}}, "repeated: sum needs id"),
    ],
)
def test_what_has_no_meaning_is_refused_with_its_line(tmp_path, keys, message):
    with pytest.raises(InputError, match=rf"params/s.yml:\d+: .*{message}"):
        analyses(tmp_path, **keys)


def test_a_variant_may_change_family_without_inheriting_what_it_cannot_use(tmp_path):
    model = {"alpha": 0.2, "z": 1.96, "terms": ["year", "month"]}
    base, variant = analyses(
        tmp_path, factors=STRATA, model=model, species=with_variant(model={"family": "stratified"})
    )
    assert (base.model.alpha, base.model.positive.terms) == (0.2, ["year", "month"])
    assert (variant.model.alpha, variant.model.terms, variant.model.z) == (0.05, None, 1.96)
    assert (list(variant.factors), variant.changes_sets, base.changes_sets) == (["area"], True, False)


def test_a_components_terms_override_the_models(tmp_path):
    model = {"family": ["delta_gamma", "tweedie"], "terms": ["area:year", "year"], "binomial": {"terms": ["year"]}}
    (analysis,) = analyses(tmp_path, factors=SMOOTH, model=model)
    assert (analysis.model.binomial.terms, analysis.model.positive.terms) == (["year"], ["year:area", "year"])
    assert Analysis.model_validate(analysis.settings()).settings() == analysis.settings()
    assert analysis.settings()["factors"]["lat"]["as"] == "smooth"
