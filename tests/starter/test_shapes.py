"""Drafts from each shape of table, held against the survey that the tables were made from."""

import numpy as np
import pandas as pd
import pytest
import yaml
from projects import prepared, write_file
from starter import exports

from cpuebook.params.project import load_project
from cpuebook.starter.init import start_project

SETS, CATCHES = exports.survey()
COD = (
    CATCHES[CATCHES.species == "Atlantic cod"].set_index("id")[["n", "kg"]].reindex(SETS.id, fill_value=0).reset_index()
)
WIDE = SETS[["year", "depth"]].assign(hooks=SETS.minutes * 10, cod=COD.n)


def draft(tmp_path, *tables):
    files = [write_file(tmp_path / f"t{number}.csv", table) for number, table in enumerate(tables)]
    start_project(tmp_path / "p", files)
    return tmp_path / "p"


def cod_of(project):
    (id_,) = (a.id for a in load_project(project).analyses if "cod" in a.id or "126436" in a.id)
    return prepared(project, id_).sets


def survey_text(project):
    return (project / "params" / "t0.yml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("shape", "effort"),
    [
        (exports.alaska, SETS.km2),
        (exports.datras, SETS.minutes),
        (exports.maritimes, SETS.minutes),
        (exports.other_key_names, SETS.minutes),
        (exports.animals, SETS.minutes * 10),
        (exports.seamap, SETS.minutes),
        (exports.erddap, 1),
        (exports.hooks, 80),
    ],
)
def test_every_set_has_its_true_catch_and_effort(tmp_path, shape, effort):
    project = draft(tmp_path, *shape(SETS, CATCHES))
    assert len(load_project(project).analyses) == 2
    sets = cod_of(project)
    assert sets["year"].tolist() == SETS.year.tolist()
    assert np.allclose(sets["catch"], COD.n)
    assert np.allclose(sets["effort"], effort)


def test_sets_and_catches_in_two_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, table in zip(("Tows", "Catch"), exports.maritimes(SETS, CATCHES), strict=True):
            table.to_excel(book, sheet_name=name, index=False)
    start_project(tmp_path / "p", [tmp_path / "book.xlsx"])
    assert np.allclose(cod_of(tmp_path / "p")["catch"], COD.n)


def test_files_with_the_same_columns_are_stacked(tmp_path):
    assert np.allclose(cod_of(draft(tmp_path, WIDE[:60], WIDE[60:]))["catch"], COD.n)


def test_a_long_table_without_its_empty_sets_is_said_to_be_so(tmp_path, capsys):
    project = draft(tmp_path, CATCHES[["id", "year", "minutes", "species", "n"]].rename(columns={"id": "tow"}))
    assert "sets that caught nothing may be absent" in capsys.readouterr().err
    assert len(cod_of(project)) == CATCHES.id.nunique()


@pytest.mark.parametrize(
    ("name", "unit", "per", "catch_unit"),
    [
        ("cod_per_100_hooks", "hooks", 100, None),
        ("Cod CPUE (kg/ha)", "ha", 1, "kg"),
        ("cod_density_kgpm2", "m²", 1, "kg"),
        ("COD_CPUE_NOKM2", "km²", 1, None),
        ("CodNumberPerHour", "hours", 1, None),
    ],
)
def test_a_rate_is_not_divided_by_effort_again(tmp_path, name, unit, per, catch_unit):
    project = draft(tmp_path, WIDE.drop(columns="cod").assign(**{name: COD.n / 7}))
    survey = yaml.safe_load(survey_text(project))
    assert survey["effort"] == {"unit": unit, "per": per}
    assert survey["species"]["cod"].get("catch_unit") == catch_unit
    assert np.allclose(cod_of(project)["cpue"], COD.n / 7)


@pytest.mark.parametrize("label", ["survey", "gear", "platform", None])
def test_each_gear_has_its_own_catch_and_effort(tmp_path, label):
    trawl = WIDE[["year"]].assign(kind="otter", catch_kg=COD.kg, density_kgpm2=COD.kg / 4e4, swept_km2=SETS.km2)
    line = WIDE[["year", "hooks"]].assign(kind="bottom", catch_kg=0, catch_count=COD.n, skate_count=5 + SETS.id % 3)
    both = pd.concat([trawl, line]).rename(columns={"kind": label})
    analyses = load_project(draft(tmp_path, both if label else both.iloc[:, both.columns.notna()])).analyses
    assert sorted((a.catch, a.effort.value) for a in analyses) == [("catch_count", "hooks"), ("catch_kg", "swept_km2")]
    assert [prepared(tmp_path / "p", analysis.id).sets_read for analysis in analyses] == [120, 120]


@pytest.mark.parametrize(
    "name",
    ["performance", "gear_damage", "snarl_count", "n_floats", "shark_length", "squid_bait", "sinker_weight", "xq"],
)
def test_no_species_comes_from_a_column_that_is_no_catch(tmp_path, capsys, name):
    project = draft(tmp_path, WIDE.rename(columns={"cod": name, "hooks": "effort"}).assign(effort_units="ha"))
    survey = yaml.safe_load(survey_text(project))
    assert "species" not in survey
    assert survey["effort"]["unit"] == "ha"
    assert "No species is drafted" in capsys.readouterr().err


def test_a_doubtful_column_is_a_comment_that_works(tmp_path, capsys):
    project = draft(tmp_path, WIDE.assign(BSH=COD.n * 2))
    assert 'may not be catches: "BSH"' in capsys.readouterr().err
    assert [analysis.catch for analysis in load_project(project).analyses] == ["cod"]
    write_file(project / "params" / "t0.yml", survey_text(project).replace("\n  # ", "\n  "))
    assert [analysis.catch for analysis in load_project(project).analyses] == ["cod", "BSH"]


def test_the_fates_of_one_species_are_added(tmp_path):
    table = WIDE.rename(columns={"cod": "cod_kept"}).assign(cod_released=COD.n // 2)
    assert np.allclose(cod_of(draft(tmp_path, table))["catch"], COD.n + COD.n // 2)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("fishing_year", lambda year: f"{year}-{year + 1}"),
        ("Season", lambda year: f"{year}/{(year + 1) % 100:02}"),
        ("yr", lambda year: f"{year % 100:02}"),
    ],
)
def test_years_in_other_forms(tmp_path, name, write):
    years = SETS.year - 13
    project = draft(tmp_path, WIDE.drop(columns="year").assign(**{name: years.map(write)}))
    assert cod_of(project)["year"].tolist() == years.tolist()


def test_any_text_in_names_and_values_reads_back(tmp_path):
    random = np.random.RandomState(2)
    for trial in range(6):
        noise = "".join(random.choice(list("'\":#,[]{}&*!|>%@ é-?"), 3)) + "x"
        names = CATCHES.species.str.replace("thorny", noise.replace('"', ""))
        catches = pd.DataFrame({f"haul {noise}": CATCHES.id, "species": names, "count": CATCHES.n})
        sets = pd.DataFrame({f"haul {noise}": SETS.id, "year": SETS.year, f"hooks {noise}": SETS.minutes})
        project = draft(tmp_path / str(trial), sets, catches)
        totals = [prepared(project, analysis.id).sets["catch"].sum() for analysis in load_project(project).analyses]
        assert sum(totals) == CATCHES.n.sum(), noise
