"""What must not change the index, on seeded random surveys with random options."""

import numpy as np
import pytest
from model.simulated import delta_model, factor_names, survey

from cpuebook.methods.classic.cells import CellSums
from cpuebook.methods.classic.glm import fit_glm
from cpuebook.methods.classic.means import year_means
from cpuebook.methods.classic.mixed import fit_final
from cpuebook.methods.classic.response import Response
from cpuebook.methods.classic.terms import terms_named

pytestmark = pytest.mark.parametrize("seed", range(6))


def case(seed):
    rng = np.random.RandomState(seed)
    frame = survey(seed, years=5, sets=150, area_by_season=rng.rand(), year_by_area=rng.rand())
    return frame.sample(frac=0.8, random_state=rng), {
        "random": ["stepwise", "aic"][seed % 2],
        "variance": "correlated",
        "binomial": {"link": rng.choice(["logit", "cloglog"])},
        "positive": {
            "distribution": ["lognormal", "gamma", "poisson"][seed % 3],
            "margins": rng.choice(["observed", "equal"]),
        },
    }


def index_and_cv(frame, model):
    return np.array([(row["index"], row["cv"]) for row in delta_model(frame, **model).index])


def test_row_order_level_names_and_factor_order(seed):
    frame, model = case(seed)
    expected, rng, names = index_and_cv(frame, model), np.random.RandomState(seed), factor_names(frame)
    renamed = frame.copy()
    for name in names:
        levels = frame[name].unique()
        renamed[name] = frame[name].map(dict(zip(levels, rng.permutation(len(levels)), strict=True)))
    for changed in (frame.sample(frac=1, random_state=rng), renamed, frame[["year", "cpue", *names[::-1]]]):
        assert index_and_cv(changed, model) == pytest.approx(expected, rel=1e-6)


def test_the_unit_of_effort_scales_the_index_and_not_its_cv(seed):
    frame, model = case(seed)
    expected = index_and_cv(frame, model)
    for unit in (1e-9, 1e6):
        found = index_and_cv(frame.assign(cpue=frame["cpue"] * unit), model)
        assert found / [unit, 1] == pytest.approx(expected, rel=1e-6)


def test_collapsing_sets_to_cells_changes_no_fit(seed, monkeypatch):
    frame, model = case(seed)
    *terms, random = terms_named(["year", "area", "season", "area:season", "year:area"])
    for component in delta_model(frame, **model).components.values():
        response, sets = component.response, CellSums.one_per_set(component.sets)
        on_cells, on_sets = response.glm(terms), fit_glm(sets, terms, response.family)
        assert len(on_cells.cells) < len(sets)
        assert on_cells.df == on_sets.df
        assert (on_cells.deviance, on_cells.pearson) == pytest.approx((on_sets.deviance, on_sets.pearson), rel=1e-9)

        mixed_on_cells = fit_final(response, [*terms, random])
        with monkeypatch.context() as patch:
            patch.setattr(CellSums, "collapse", _keeping_every_set(CellSums.collapse, [*terms, random]))
            mixed_on_sets = fit_final(
                Response(response.name, response.family, response.options, sets), [*terms, random]
            )
        assert len(mixed_on_sets.cells) == len(sets)
        assert mixed_on_sets.fit.criterion == pytest.approx(mixed_on_cells.fit.criterion, rel=1e-7)
        for found, expected in zip(year_means(mixed_on_cells), year_means(mixed_on_sets), strict=True):
            assert found == pytest.approx(expected, abs=1e-6)


def test_an_earlier_fit_of_the_same_terms_in_another_order_changes_nothing(seed):
    frame, _ = case(seed)
    # Rates with no error, for which the final model is the fit that it starts from.
    rates = 2.0 ** (frame["year"] % 3) * (1 + (frame["area"] == "east")) * (1 + 4 * (frame["season"] == "fall"))
    sets = delta_model(frame.assign(cpue=rates * (frame["cpue"] > 0))).components["positive"]
    terms = terms_named(["year", "area", "season"])
    sets.response.glm(terms[::-1])
    final = fit_final(sets.response, terms)
    assert final.fit.eta[final.cell_of(sets.sets)] == pytest.approx(sets.sets.y, abs=1e-6)


def _keeping_every_set(collapse, final_terms):
    return lambda cells, terms: cells if terms == final_terms else collapse(cells, terms)
