"""The exported call. sdmTMB is not at hand, so only its text and its tables are checked."""

import numpy as np
from methods.spatial import cases
from methods.spatial.simulated import jittered_mesh
from methods.spatial.surveys import computation, spatial_project

from cpuebook.data.spatial.mesh import sides


def exported(folder, name):
    survey = cases.survey_of(name)
    return survey, computation(spatial_project(folder, survey, **cases.keys_of(name))).fit.in_r()


def test_the_call_is_marked_as_not_run_and_has_the_model(tmp_path):
    _, refit = exported(tmp_path, "delta_gamma")
    assert refit.code.startswith("# NOT RUN")
    for argument in (
        "formula = list(CATCH ~ 0 + year, CATCH ~ 0 + year + depth)",
        "family = delta_gamma()",
        'spatial = "on"',
        'spatiotemporal = list("off", "iid")',
        "reml = TRUE",
        "bias_correct = TRUE",
    ):
        assert argument in refit.code


def test_its_tables_are_the_sets_the_cells_and_the_mesh(tmp_path):
    survey, refit = exported(tmp_path, "delta_gamma")
    tables = refit.tables
    np.testing.assert_allclose(tables["sets"][["X", "Y", "CATCH"]], survey.sets[["x", "y", "fish"]], atol=1e-9)
    np.testing.assert_allclose(tables["cells"][["X", "Y", "WEIGHT"]], survey.grid[["x", "y", "km2"]], atol=1e-9)
    np.testing.assert_allclose(tables["vertices"], jittered_mesh())
    first, second, _ = sides(tables["vertices"].to_numpy()[tables["triangles"] - 1]).transpose(1, 2, 0)
    assert (first[0] * second[1] > first[1] * second[0]).all(), "fmesher wants its triangles anticlockwise"
