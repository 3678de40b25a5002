import io
import json

import pandas as pd
import pytest
from projects import run, simulated_sets, write_project

import cpuebook

EFFORT = {"value": "hooks", "per": 1000, "unit": "hooks"}


def standardize(frame, **keys):
    return cpuebook.standardize(
        frame, **{"catch": "blue", "effort": EFFORT, "year": "year", "factors": ["area"]} | keys
    )


def test_a_frame_gives_the_index_that_the_command_gives(tmp_path):
    printed = run("fit", "s-blue", "--project", write_project(tmp_path), "--format", "csv").stdout
    index = standardize(simulated_sets(), interactions="none").index
    pd.testing.assert_frame_equal(index.drop(columns="note"), pd.read_csv(io.StringIO(printed)).drop(columns="note"))


def test_removed_sets_are_warned_of_and_the_frame_is_untouched():
    frame = simulated_sets().astype({"blue": "Int64", "area": "category"})
    frame.loc[:2, "blue"] = pd.NA
    before = frame.copy()
    with pytest.warns(UserWarning, match="3 of the sets removed: Catch missing"):
        assert standardize(frame).index["sets"].sum() == 317
    pd.testing.assert_frame_equal(frame, before)


def test_tables_plots_and_display():
    result = standardize(simulated_sets().rename(columns={"area": "<b>Area"}), factors=["<b>Area"])
    assert set(result.table("selection")["component"]) == {"binomial", "positive"}
    assert result.plot("steps").axes[0].get_legend().get_texts()[0].get_text() == "Year alone"
    assert "&lt;b&gt;Area" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    ("keys", "message"), [({"alhpa": 0.1}, 'Did you mean "alpha"'), ({"catch": "bleu"}, 'Did you mean "blue"')]
)
def test_mistakes_raise_the_public_error(keys, message):
    with pytest.raises(cpuebook.InputError, match=message):
        standardize(simulated_sets(), **keys)


def test_a_stored_result_opens_and_equals_what_fit_prints(built):
    printed = json.loads(run("fit", "s-mako", "--project", built, "--format", "json").stdout)
    assert cpuebook.Result.read(built / "_build" / "results" / "s-mako").to_dict() == printed
