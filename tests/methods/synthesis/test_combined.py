"""The combined index from files to sentences, and in the notebook."""

import numpy as np
import pandas as pd
import pytest
from methods.synthesis import cases
from pipeline.builds import edit
from projects import write_file, write_project

import cpuebook
from cpuebook.data.store import DataStore
from cpuebook.errors import InputError
from cpuebook.methods.combined.text.tables import series_table
from cpuebook.paper.method_text import combined_text
from cpuebook.params.project import load_project
from cpuebook.results.checklist import findings
from cpuebook.results.computation import computation_for


def published(name):
    keys = {"name": name, "file": "data/indices.csv", "keep": f'series == "{name}"'}
    return keys | {column: column for column in ("year", "index", "cv")}


def write(folder, table, own=()):
    indices = [*own, *map(published, table["series"].unique())]
    paper = {"title": "Simulated indices", "combined": {"all": {"name": "blue shark", "indices": indices}}}
    if own:
        return write_project(folder, files={"params/paper.yml": paper | {"surveys": ["s"]}, "data/indices.csv": table})
    write_file(folder / "params" / "paper.yml", paper)
    write_file(folder / "data" / "indices.csv", table)
    return folder


def result_of(folder, table, own=()):
    project = load_project(write(folder, table, own))
    return computation_for(project.find("combined-all"), DataStore(project.locate)).document


@pytest.fixture(scope="module")
def staggered(tmp_path_factory):
    return result_of(tmp_path_factory.mktemp("combined"), cases.staggered())


def test_published_indices_alone_give_the_index_of_jags(staggered):
    expected = cases.from_r("combined_staggered")
    assert [row["index"] for row in staggered["index"]] == pytest.approx(expected["index"], rel=0.01)
    assert list(staggered["process_sd"].values()) == pytest.approx(expected["process_sd"], rel=0.03)


def test_the_text_names_the_series_with_least_and_most_process_error(staggered):
    process_sd = cases.from_r("combined_staggered")["process_sd"]
    least, most = (f"“series {pick(process_sd) + 1}”" for pick in (np.argmin, np.argmax))
    low, high = combined_text().fit(staggered).text.split(" to ")[:2]
    assert low.endswith(least) and most in high


@pytest.mark.parametrize(("cv", "is_flattened"), [(1.5, True), (0.1, False)])
def test_vague_series_that_take_turns_give_a_flatter_trend_and_that_is_said(tmp_path, cv, is_flattened):
    years = np.arange(2000, 2020)
    table = pd.DataFrame({"year": years, "index": 0.75 ** (years - 2010.0), "cv": cv})
    one, other = (table[(years % 2 == turn) | (years == 2010)].assign(series=f"s{turn}") for turn in (0, 1))
    result = result_of(tmp_path, pd.concat([one, other] if is_flattened else [table.assign(series=s) for s in "ab"]))
    finding = next(one for one in findings(result) if one.check == "flattened")
    assert finding.flagged == is_flattened
    assert finding.caveat.startswith("Every series falls faster, even the gentlest by 25%") or not is_flattened


def test_a_published_series_is_credited(tmp_path):
    root = write(tmp_path, cases.staggered())
    edit(root / "params" / "paper.yml", "- name: series 1\n", "- name: series 1\n      credit: A state survey\n")
    project = load_project(root)
    result = computation_for(project.find("combined-all"), DataStore(project.locate)).document
    assert series_table(result).note.endswith("series 1: A state survey.")


def test_correlations_are_over_shared_years(staggered):
    expected = cases.staggered().pivot(index="year", columns="series", values="index").corr()
    known = [pair for pair in staggered["correlations"] if pair["correlation"] is not None]
    assert known
    for pair in known:
        assert pair["correlation"] == pytest.approx(expected.loc[pair["first"], pair["second"]])


def test_series_that_run_against_each_other_are_flagged(tmp_path):
    table = cases.precise_pair()
    table["index"] = np.exp(0.1 * (table["year"] - 2001) * np.where(table["series"] == "series 1", 1, -1))
    result = result_of(tmp_path, table)
    assert next(one for one in findings(result) if one.check == "conflict").flagged
    assert result["trends"][0]["direction"] == "unclear"


def test_a_zero_is_left_out_with_a_notice(tmp_path):
    table = cases.precise_pair()
    table.loc[2, ["index", "cv"]] = 0
    result = result_of(tmp_path, table)
    assert result["notices"] == ["The index of series 1 is zero in 1 year (2003), which the combined index cannot use."]
    assert "Only one series covers 2003." in combined_text().members(result).text


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("cv", 0, r'row 4, column "cv".*no CV above zero'),
        ("cv", None, r'row 4, column "cv".*no CV above zero'),
        ("year", 2002, r"2002. See row 4"),
        ("index", -1, r'row 4, column "index"'),
    ],
)
def test_a_bad_value_is_shown_with_its_row(tmp_path, column, value, message):
    table = cases.precise_pair()
    table.loc[2, column] = value
    with pytest.raises(InputError, match=message):
        result_of(tmp_path, table)


def test_series_that_never_meet_are_an_error(tmp_path):
    with pytest.raises(InputError, match=r"no shared year links series 1 \(2001–2005\) with series 2 \(2007–2010\)"):
        result_of(tmp_path, cases.indices([range(5), range(6, 10)], [0.1, 0.1], 0.2, seed=1))


def test_an_unknown_member_is_an_error_with_a_suggestion(tmp_path):
    with pytest.raises(InputError, match=r'paper.yml.*no analysis "s-bleu".*s-blue'):
        result_of(tmp_path, cases.precise_pair(), ["s-bleu"])


def test_the_notebook_shows_the_members_and_gives_the_result(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, cases.precise_pair(), ["s-blue"]))
    work, member = cpuebook.Workflow("combined-all"), cpuebook.Workflow("s-blue").result.index
    assert work.result.table("series").query("series == 's-blue'")["index"].tolist() == member["index"].tolist()
    assert "data/indices.csv" in repr(work.describe_inputs())
    assert "series 2" in repr(work.prepare_sets()) and "series 2" in repr(work.fit_final_models())
    assert "s-blue" in repr(work.fit_final_models())
    with pytest.raises(InputError, match="no sets"):
        _ = work.sets
