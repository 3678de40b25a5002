import json

import jsonschema
import pytest
import yaml
from projects import ROOT, run, simulated_sets, survey, write_file, write_project

from cpuebook.errors import InputError
from cpuebook.params.project import load_project
from cpuebook.starter.init import schema_files

SURVEY = """\
name: NO
sets: {file: data/sets.csv, year: year}
effort: {value: hooks, unit: hooks}
filters: [{keep: hooks > 0, reason: A}]
factors:
  area: area
  station: {value: station, groups: {007: [007, NO]}}
model: {alpha: 0.1, binomial: {link: cloglog}}
species:
  blue:
    name: blue shark
    catch: blue
    filters: [{keep: hooks > 1, reason: B}]
    model: {binomial: {margins: equal}}
    variants:
      wide:
        name: Wide
        filters: [{keep: hooks > 2, reason: C}]
        factors: {area: zone}
        model: {interactions: ["area:year"]}
"""


def load(tmp_path, text=SURVEY):
    return load_project(write_project(tmp_path, files={"params/s.yml": text}))


def test_layers_merge_from_survey_to_variant(tmp_path):
    base, variant = load(tmp_path).analyses
    assert (base.id, variant.id) == ("s-blue", "s-blue-wide")
    assert [rule.reason for rule in variant.filters] == ["A", "B", "C"]
    assert (base.factors["area"].value, variant.factors["area"].value) == ("area", "zone")
    model = variant.model
    assert (model.alpha, model.binomial.link, model.binomial.margins) == (0.1, "cloglog", "equal")
    assert model.interactions == ["year:area"]


def test_text_stays_as_typed(tmp_path):
    analysis = load(tmp_path).analyses[0]
    assert (analysis.survey_name, analysis.factors["station"].groups) == ("NO", {"007": ["007", "NO"]})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("alpha:", "alhpa:", r's.yml:8: unknown key "alhpa". Did you mean "alpha"'),
        ("    catch: blue\n", "    catch: blue\n    catch: mako\n", r's.yml:13: key "catch" is repeated'),
        ("link: cloglog", "link: probit", r's.yml:8: model.binomial.link cannot be "probit"'),
        ("area:year", "aera:year", r's.yml:20: .*"aera".*Did you mean "area"'),
        ("  blue:", "  Blue:", "Ids use lower-case"),
        ("groups: {007: [007, NO]}", "breaks: [2, 1]", r"s.yml:7: .*breaks must increase"),
        ("effort: {value: hooks, unit: hooks}\n", "", '"effort" needs a value'),
        ("  area: area\n", "\tarea: area\n", r"s.yml:6: this is not valid YAML"),
        ("{keep: hooks > 0,", "{closure: {polygon: [[0, 0], [1, 0], [1, 1]]},", "a closure needs positions"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, SURVEY.replace(old, new))


def test_a_path_outside_the_project_is_not_published(tmp_path):
    outside = write_file(tmp_path / "someone" / "sets.csv", simulated_sets())
    root = write_project(tmp_path / "p", files={"params/s.yml": survey(sets={"file": str(outside), "year": "year"})})
    project = load_project(root)
    assert project.locate(project.analyses[0].sets.file) == outside
    assert (
        "someone" not in json.dumps(project.analyses[0].settings()) + project.parameter_files["params/s.yml"].decode()
    )


def test_check_lists_the_analyses_and_every_problem_at_once(tmp_path):
    sets = simulated_sets().astype({"mako": object})
    sets.loc[3, "mako"] = "few"
    species = {name: {"name": name, "catch": name} for name in ("blue", "mako", "tiger")}
    paper = {"title": "T", "surveys": ["s", "gone", "lost"]}
    lost = survey(sets={"file": "data/set.csv", "year": "year"})
    done = run(
        "check",
        write_project(tmp_path, sets, {"params/paper.yml": paper, "params/lost.yml": lost}, species=species),
        status=2,
    )
    assert done.stdout.splitlines()[1].split() == [
        "s-blue",
        "320",
        "0",
        "8",
        "2001-2008",
        f"{(sets['blue'] > 0).mean():.0%}",
    ]
    for problem in (
        'row 5, column "mako": "few"',
        'column "tiger"',
        "params/gone.yml",
        'no file "data/set.csv". Did you mean "sets.csv"',
    ):
        assert problem in done.stderr


def test_the_committed_schemas_are_current_and_fit_the_example():
    for name, content in schema_files().items():
        assert json.loads((ROOT / name).read_bytes()) == json.loads(content), "Run tools/write_schemas.py"
    for path in (ROOT / "params").glob("*.yml"):
        schema = json.loads(schema_files()[f"params/{'paper' if path.stem == 'paper' else 'survey'}.schema.json"])
        content = json.loads(json.dumps(yaml.safe_load(path.read_bytes()), default=str))
        jsonschema.validate(content, schema)
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(content | {"titel": "x"}, schema)
