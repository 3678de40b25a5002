"""What is unique to one vessel is in no output of any method. Without `confidential`, each search finds it."""

import io
import json
import re
import shutil
import zipfile
from collections import defaultdict

import numpy as np
import pytest
from audit.fleet import IDS, LONE_PLACE, LONE_RATES, LONER, VESSEL_NAME, YEARS, logbook, write_fleet
from projects import computed, run, simulated_sets, survey, write_project
from pypdf import PdfReader

LONE_SETS = logbook().query("company == @LONER")
NUMBER = r"(?<![\w.])\d+(?:,\d{3}\b)*(?:\.\d+)?(?!\w)"


@pytest.fixture(scope="module")
def unprotected(tmp_path_factory):
    return {result["id"]: result for result in computed(write_fleet(tmp_path_factory.mktemp("open"), False))}


def stored(fleet, name):
    return json.loads((fleet / "_build" / "results" / name / "result.json").read_bytes())


def leaves(value, path=(), year=None):
    """Each number with its year, if it has one, and its path less that year."""
    if isinstance(value, dict):
        for key, item in value.items():
            if key.isdigit() and int(key) in YEARS:
                yield from leaves(item, path, int(key))
            else:
                yield from leaves(item, (*path, key), year)
    elif isinstance(value, list):
        for place, item in enumerate(value):
            if isinstance(item, dict) and "year" in item:
                yield from leaves(item, (*path, item.get("area")), item["year"])
            else:
                yield from leaves(item, (*path, place), year)
                if len(value) == len(YEARS) and year is None:
                    yield from leaves(item, path, YEARS[place])
    elif isinstance(value, float | int):
        yield path, year, value


def series_of_the_loner(result):
    """The paths of the yearly values that follow its catch rates, on any scale."""
    series = defaultdict(dict)
    for path, year, value in leaves(result):
        if year in YEARS:
            series[path][YEARS.index(year)] = value
    found = []
    for path, values in series.items():
        if len(set(values.values())) >= 6:
            rates = LONE_RATES[list(values)]
            if np.corrcoef([list(values.values()), rates, np.log(rates)])[0, 1:].max() > 0.97:
                found.append(path)
    return found


def values_of_the_loner(value):
    """The fractions in its rows, and at its place in lists by level."""
    names = (LONER, f"{VESSEL_NAME}99")
    if isinstance(value, dict):
        own = [value] if any(item in names for item in value.values()) else []
        lists = [item for key, item in value.items() if isinstance(item, list) and not key.startswith("year")]
        for levels, name in ((levels, name) for levels in lists for name in names if name in levels):
            own += [item[levels.index(name)] for item in lists if len(item) == len(levels)]
        yield from (number for *_, number in leaves(own) if number != round(number, 5))
        value = list(value.values())
    for item in value if isinstance(value, list) else ():
        yield from values_of_the_loner(item)


def readable(name, content):
    if name.endswith(".pdf"):
        return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if name.endswith(".docx"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "\n".join(readable(inner, archive.read(inner)) for inner in archive.namelist())
    # A drawing's coordinates hold every number by chance.
    return re.sub(r'\s(d|x|y|transform)="[^"]*"|base64,[^"]*', "", content.decode(errors="ignore"))


@pytest.mark.parametrize("name", IDS)
def test_no_series_follows_the_catch_rates_of_one_vessel(fleet, unprotected, name):
    assert series_of_the_loner(stored(fleet, name)) == []
    assert name not in unprotected or series_of_the_loner(unprotected[name])


def test_no_name_place_or_value_of_one_vessel_is_in_any_output(fleet, unprotected, tmp_path):
    out = fleet / "_build"
    run("bundle", out, tmp_path / "bundle.zip")
    totals = [LONE_SETS["blue"].sum(), LONE_SETS["hooks"].sum()]
    planted = {VESSEL_NAME, *(f"{degrees:.4f}" for degrees in LONE_PLACE.values())}
    planted |= {text for total in totals for text in (str(total), f"{total:,}", f"{total:.1f}")}
    planted |= {repr(abs(value))[:9] for result in unprotected.values() for value in values_of_the_loner(result)}

    def search(text):
        return planted & {*re.findall(VESSEL_NAME, text), *(number[:9] for number in re.findall(NUMBER, text))}

    assert len(search(json.dumps(unprotected))) > 50

    shutil.unpack_archive(tmp_path / "bundle.zip", tmp_path / "bundle")
    paths = (path for folder in (out, tmp_path / "bundle") for path in folder.rglob("*") if path.is_file())
    files = {path.read_bytes(): path.name for path in paths if "_static" not in path.parts and path.name != "lock"}
    assert {"paper.pdf", "supplement.pdf", "paper.docx", "notes.md", "README.txt"} <= set(files.values())
    assert [(name, found) for content, name in files.items() if (found := search(readable(name, content)))] == []


def test_its_cell_of_the_map_is_hidden_and_residuals_are_binned(fleet):
    result = stored(fleet, "s-classic")
    grid, residuals = result["data"]["survey"]["map"], result["diagnostics"]["positive"]["residuals"]
    assert max(grid["latitude"]) < 35.3
    assert grid["withheld"] >= len(LONE_SETS)
    assert len(residuals["qq"]["observed"]) <= residuals["n"] / 5


def test_without_vessels_there_is_no_map_and_no_single_set(tmp_path):
    sets = simulated_sets()
    sets["blue"] = sets["blue"].mask(sets["year"] == 2008, (sets.index == 319) * 7331)
    source = {"file": "data/sets.csv", "year": "year", "latitude": "lat", "longitude": "lon"}
    keys = survey(sets=source, confidential=True, factors={"skipper": "vessel"})
    (result,) = computed(write_project(tmp_path, sets, {"params/s.yml": keys}))
    assert result["data"]["survey"]["map"] is None
    assert [result["index"][-1][key] for key in ("nominal", "nominal_positive", "positive_rate")] == [None] * 3
    assert not re.search(r"Boat|\b7331\b", json.dumps(result))
