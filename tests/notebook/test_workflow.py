"""What a reviewer reads in the executed notebook."""

import hashlib

import numpy as np
import pytest
import statsmodels.formula.api as smf
from projects import simulated_sets, write_project

import cpuebook

TERMS = {"terms": ["year", "area"]}


@pytest.fixture
def workflow(tmp_path, monkeypatch):
    def start(**changes):
        monkeypatch.chdir(write_project(tmp_path, **changes))
        return cpuebook.Workflow()

    return start


def test_inputs_have_their_hashes_and_the_versions(workflow, tmp_path):
    text = repr(workflow().describe_inputs())
    assert f"data/sets.csv {hashlib.sha256((tmp_path / 'data' / 'sets.csv').read_bytes()).hexdigest()}" in text
    assert f"numpy {np.__version__}" in text
    assert str(tmp_path) not in text


def test_filters_are_shown_as_written_and_stay_text(workflow):
    shown = workflow(filters=[{"reason": "<b>Late</b>", "keep": "month < 8 and area != 'West'"}]).prepare_sets()
    assert "keep: month < 8 and area != 'West'" in repr(shown)
    assert "<b>" not in shown._repr_html_()


def test_the_formula_and_coefficients_are_those_of_statsmodels(workflow):
    text = repr(workflow(model={"binomial": TERMS, "positive": TERMS}).fit_final_models())
    fit = smf.ols("np.log(1000 * blue / hooks) ~ C(year) + area", simulated_sets().query("blue > 0")).fit()
    rows = [line.split() for line in text.partition("log(cpue) ~ year + area")[2].splitlines()]
    _, level, estimate, se = next(row for row in rows if row[:1] == ["area"])
    sign = 1 if level == "South" else -1
    expected = [sign * fit.params["area[T.South]"], fit.bse["area[T.South]"]]
    assert [float(estimate), float(se)] == pytest.approx(expected, rel=1e-4)


def test_confidential_coefficients_are_withheld(workflow):
    text = repr(workflow(confidential=True, model={"binomial": TERMS, "positive": TERMS}).fit_final_models())
    assert "withheld" in text
    assert "South" not in text


def test_each_years_components_multiply_to_its_index(workflow):
    work = workflow()
    rows = [line.split() for line in repr(work.compute_index()).partition("positive rate")[2].splitlines()[1:9]]
    assert [float(row[3]) * float(row[4]) for row in rows] == pytest.approx(list(work.result.index["index"]), rel=1e-3)


def test_the_first_releases_calls_still_run(workflow):
    work = workflow()
    assert "binomial" in repr(work.select_terms("binomial"))
    assert "binomial" not in repr(work.select_terms("positive"))
