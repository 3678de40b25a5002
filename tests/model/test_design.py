"""The products and ranks of indicator matrices, against dense linear algebra."""

import numpy as np
import pandas as pd
import pytest
from model.agreement import differences
from model.r_cases import varying
from model.simulated import delta_model, standardized, survey

from cpuebook.methods.classic import solver
from cpuebook.methods.classic.design import Design, rank
from cpuebook.methods.classic.terms import terms_named
from cpuebook.model.observations import Levels, cross

TERMS = ["year", "area", "gear", "area:season", "season:gear", "year:area"]


@pytest.mark.parametrize("seed", range(10))
def test_the_rank_of_a_sparse_design(seed):
    frame = survey(seed, years=4, sets=6 + 2 * seed, presence=50)
    cells = delta_model(frame).components["positive"].response.cells
    dense = np.hstack([pd.get_dummies(frame.groupby(term.split(":")).ngroup(), dtype=float) for term in TERMS])
    assert (
        rank(cells, terms_named(TERMS))
        == Design.of(cells, terms_named(TERMS)).matrix.width
        == np.linalg.matrix_rank(dense)
    )


def test_the_sparse_products_of_large_models_give_the_same_result(monkeypatch):
    dense = standardized(varying())
    monkeypatch.setattr(solver, "DENSE_ENTRIES", 0)
    assert list(differences({"index": dense["index"]}, standardized(varying()))) == []


def test_crossing_many_large_factors_does_not_overflow():
    codes = np.array([np.random.RandomState(seed).permutation(2000) % 1000 for seed in range(12)])
    found, _ = cross([Levels.of(row, range(1000)) for row in codes], 2000)
    assert list(found) == list(np.unique(codes, axis=1, return_inverse=True)[1].ravel())
