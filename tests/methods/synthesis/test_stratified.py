"""The stratified mean from files to sentences, alone and beside a model."""

import numpy as np
import pandas as pd
import pytest
from methods.synthesis import cases
from projects import computed, write_project

from cpuebook.errors import InputError
from cpuebook.paper.method_text import added_texts, text_of
from cpuebook.results.checklist import findings
from cpuebook.results.export import series_of


def result_of(folder, sets=None, area="area", model=None, **keys):
    project = write_project(
        folder,
        cases.trawl_survey() if sets is None else sets,
        effort={"unit": "km²"},
        factors={"stratum": {"value": "stratum", "area": area}},
        model=model or {"family": "stratified"},
        species={"cod": {"name": "cod", "cpue": "cpue", "catch_unit": "kg"}},
        **keys,
    )
    return computed(project)[0]


def checks(result):
    return {finding.check: finding for finding in findings(result)}


@pytest.mark.parametrize(("total", "area"), [(True, "area"), (False, cases.AREAS)])
def test_the_index_is_that_of_r(tmp_path, total, area):
    rows = result_of(tmp_path, area=area, model={"family": "stratified", "total": total})["index"]
    expected = cases.from_r("stratified")
    assert [row["index"] for row in rows] == pytest.approx(expected["total" if total else "mean"])
    spread = np.exp(2 * np.sqrt(np.log1p(np.square(expected["cv"]))))
    assert [row["upper"] / row["index"] for row in rows] == pytest.approx(spread)


def test_an_unsampled_stratum_and_a_lone_set_are_named_with_their_share_of_the_area(tmp_path):
    result = result_of(tmp_path)
    notes = {row["year"]: row["note"] for row in result["index"] if row["note"]}
    # 310 and 70 of 1,400.
    assert notes == {
        2003: "1 stratum (22% of the area) not sampled, and left out",
        2005: "1 stratum (5.0% of the area) with one set, adding no variance",
    }
    assert "went unsampled in 2003, and one had only one set in 2005" in text_of(result).models(result).text
    assert checks(result)["unsampled_area"].flagged
    assert not checks(result)["single_set_area"].flagged


def test_the_stratum_that_gives_most_is_named(tmp_path):
    sets = pd.DataFrame({"year": np.repeat([2001, 2002], 4), "stratum": list("aabb") * 2, "cpue": [8, 10, 0, 2] * 2})
    result = result_of(tmp_path, sets, {"a": 10, "b": 30})
    assert "“a” gives most to it: 75% over all years, from 25% of the area" in text_of(result).models(result).text


def test_a_year_with_no_catch_is_zero_and_is_not_exported(tmp_path):
    sets = cases.trawl_survey()
    result = result_of(tmp_path, sets.assign(cpue=sets["cpue"] * (sets["year"] != 2004)))
    assert [(row["index"], row["cv"]) for row in result["index"] if row["year"] == 2004] == [(0, None)]
    assert "the index is 0" in checks(result)["span"].caveat
    assert set(series_of(result).estimates) == set(range(2001, 2009)) - {2004}


@pytest.mark.parametrize("haul", [1, 400])
def test_a_model_is_flagged_when_one_haul_parts_it_from_the_stratified_mean(tmp_path, haul):
    sets = cases.trawl_survey()
    sets.loc[sets.query("year == 2007 and stratum == 'shelf' and cpue > 0").index[0], "cpue"] *= haul
    result = result_of(tmp_path, sets, model={"interactions": "none"})
    means = sets.groupby(["year", "stratum"])[["cpue", "area"]].mean().groupby("year")
    design = means.apply(lambda year: np.average(year["cpue"], weights=year["area"]))
    r = np.corrcoef(design, [row["index"] for row in result["index"]])[0, 1]
    assert (r < 0.7) == (haul > 1) == checks(result)["stratified"].flagged
    assert result["stratified"]["correlation"] == pytest.approx(r)
    text = added_texts(result)[0].fit(result).text
    assert ("differ most in 2007" if haul > 1 else "The index follows") in text
    assert ("follows" in text) == (haul == 1)


def test_a_level_with_no_area_is_named(tmp_path):
    with pytest.raises(InputError, match=r'no number for "trough".*Give every level an area'):
        result_of(tmp_path, area={name: 1 for name in cases.AREAS if name != "trough"})


def test_an_area_that_varies_is_shown_with_its_row(tmp_path):
    sets = cases.trawl_survey()
    sets.loc[4, "area"] = 121
    with pytest.raises(InputError, match=r'varies within level "bank".*121 in row 6'):
        result_of(tmp_path, sets)
