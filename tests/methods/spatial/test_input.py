"""Positions, meshes and grids that cannot be used, each with its place and remedy."""

import numpy as np
import pytest
from methods.spatial.simulated import jittered_mesh, simulate
from methods.spatial.surveys import GRID, SETS, computation, result_of, spatial_project
from projects import prepared

from cpuebook import InputError

IN_DEGREES = {"as": "field", "vertices": 40}
IN_KM = IN_DEGREES | {"x": "x", "y": "y"}
NO_DEGREES = {key: SETS[key] for key in ("file", "year")}


def refusal(folder, sets=lambda table: table, cells=lambda table: table, **keys):
    survey = simulate(years=3, per_year=30)
    survey.sets, survey.grid = sets(survey.sets), cells(survey.grid)
    with pytest.raises(InputError) as raised:
        prepared(spatial_project(folder, survey, **keys))
    return str(raised.value)


def blank(column, row):
    return lambda table: table.assign(**{column: table[column].mask(table.index == row)})


@pytest.mark.parametrize(
    ("keys", "phrases"),
    [
        (
            {"sets": lambda t: t.assign(x=t["x"].mask(t.index == 4, 130))},
            ["params/s.yml:", "leaves out 1 set of 90", "data/sets.csv, row 6", "widen the mesh"],
        ),
        ({"sets": lambda t: t.assign(y=2 * t["x"]), "space": IN_KM}, ["lie on a line", "as: smooth"]),
        ({"sets": lambda t: t.assign(lat=34, lon=-75), "space": IN_DEGREES}, ["are at -75, 34", "remove the field"]),
        ({"sets": lambda t: t.assign(x=1000 * t["x"], y=1000 * t["y"])}, ["seem to be metres", 'x: "x / 1000"']),
        ({"space": IN_DEGREES | {"x": "lon", "y": "lat"}}, ["seem to be degrees", "remove x and y"]),
        ({"cells": lambda t: t.assign(x=1000 * t["x"], y=1000 * t["y"])}, ["does not lie where the sets", "same unit"]),
        ({"cells": lambda t: t.assign(depth=-t["depth"])}, ['factor "depth" runs from -', "same unit and sign"]),
        ({"cells": lambda t: t.drop(columns="depth")}, ["not in data/grid.csv", "columns: {depth: NAME}"]),
        ({"cells": blank("depth", 7)}, ["data/grid.csv, row 9", "no finite value", "remove those cells"]),
        ({"cells": blank("km2", 0)}, ["data/grid.csv, row 2", "the area"]),
        ({"cells": lambda t: t.loc[t.index.repeat(3)]}, ["share a position", "one row for each cell"]),
        ({"files": {"data/mesh.csv": jittered_mesh().assign(y=0)}}, ["form no triangle", "remove mesh"]),
        ({"space": IN_KM | {"vertices": 1600}}, ["1,600 vertices, for 3 years", "Set vertices to 1,500 or fewer"]),
        ({"family": "classic", "model": {"terms": None}}, ["family"]),
    ],
)
def test_a_refusal_has_place_and_remedy(tmp_path, keys, phrases):
    message = refusal(tmp_path, **keys)
    assert [phrase for phrase in phrases if phrase not in message] == [], message


def test_the_limit_on_vertices_falls_with_the_years(tmp_path):
    def sixty_years(table):
        return table.assign(year=1960 + table.index % 60)

    assert "Set vertices to 500 or fewer" in refusal(tmp_path, sixty_years, space=IN_KM | {"vertices": 501})


def test_a_field_needs_positions(tmp_path):
    with pytest.raises(InputError, match="needs positions"):
        prepared(spatial_project(tmp_path, simulate(), space=IN_DEGREES, sets=NO_DEGREES))


def test_a_set_with_no_position_is_counted(tmp_path):
    survey = simulate(years=3)
    survey.sets = blank("x", 3)(survey.sets)
    sets = prepared(spatial_project(tmp_path, survey))
    assert [step.removed for step in sets.exclusions] == [1]
    assert len(sets.sets) == len(survey.sets) - 1


def test_a_grid_may_name_its_columns_otherwise(tmp_path):
    survey = simulate(years=3)
    expected = result_of(tmp_path / "same", survey)["index"]
    survey.grid = survey.grid.rename(columns={"depth": "bottom", "x": "east"})
    grid = GRID | {"columns": {"depth": "bottom", "x": "east"}}
    assert result_of(tmp_path / "other", survey, grid=grid)["index"] == expected


def test_our_mesh_covers_sets_and_grid_and_is_finer_among_the_sets(tmp_path):
    survey = simulate(years=3, per_year=200)
    survey.sets = survey.sets.query("x < 50")
    space = computation(spatial_project(tmp_path, survey, space=IN_KM | {"vertices": 120})).prepared.space
    cells = survey.grid[["x", "y"]].to_numpy()
    assert len(space.mesh) == pytest.approx(120, abs=5)
    assert space.mesh.covers(np.vstack([space.points, cells])).all()
    west, east = (
        space.mesh.usual_edge(space.mesh.addresses(cells[side])) for side in (cells[:, 0] < 50, cells[:, 0] > 70)
    )
    assert west < 0.75 * east
