"""The manual's examples run, and its reference is complete."""

import re
import shlex

import pytest
import typer
import yaml
from projects import ROOT, run, survey, write_file, write_project
from publish.readers import paper_text

import cpuebook
from cpuebook import cli
from cpuebook.paper.substitutions import SHORTCUTS
from cpuebook.params.project import load_project
from cpuebook.params.schema import Paper, Survey
from cpuebook.results.records import tables_of
from cpuebook.results.stored import read_result


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def blocks(text):
    return re.findall(r"^```(\w+) ?([^\n]*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, target, body in blocks(page("tutorial")):
        if language == "console":
            for line in body.splitlines():
                run(*shlex.split(line)[1:])
        elif language == "python":
            exec(body, names)
        else:
            file = tmp_path / target.split()[0]
            write_file(file, (file.read_text(encoding="utf-8") if "add" in target else "") + body)
    assert "DiscussionTheindex" in paper_text(tmp_path / "shelf" / "_build", "pdf")
    assert (tmp_path / "rerun" / "exports" / "ss3_cpue.dat").read_text().splitlines()[2].startswith("2012 7 4 ")
    assert names["result"].index["year"].tolist() == list(range(2010, 2022))


SNIPPETS = [
    block[1:] for name in ("parameters", "sas", "models", "spatial", "synthesis") for block in blocks(page(name))
]


@pytest.mark.parametrize(("level", "text"), SNIPPETS)
def test_a_snippet_is_valid_parameters(tmp_path, level, text):
    keys = yaml.safe_load(text)
    source = {"file": "data/sets.csv", "year": "year", "month": "month", "latitude": "lat", "longitude": "lon"}
    paper = {"title": "A paper", "surveys": ["s"]} | (keys if level == "paper" else {})
    placed = {
        "paper": {},
        "survey": keys,
        "model": {"model": keys},
        "species": {"species": {"x": {"name": "x", "catch": "blue"} | keys}},
    }
    content = survey(sets=source, factors={"area": "area", "season": "month"}) | placed[level]
    assert load_project(write_project(tmp_path, files={"params/s.yml": content, "params/paper.yml": paper})).analyses


def test_every_key_command_and_name_is_documented():
    schemas = [model.model_json_schema() for model in (Paper, Survey)]
    keys = {key for schema in schemas for block in (schema, *schema["$defs"].values()) for key in block["properties"]}
    assert [key for key in keys if f"`{key}`" not in page("parameters") + page("data") + page("spatial")] == []
    for name, command in typer.main.get_command(cli.app).commands.items():
        line = "".join(line for line in page("commands").splitlines() if line.startswith(f"| `cpuebook {name} "))
        assert line, name
        assert [flag for option in command.params for flag in option.opts if flag[0] == "-" and flag not in line] == []
    tables = tables_of(read_result(ROOT / "tests" / "results" / "format_1" / "results" / "s-blue" / "result.json"))
    for names, text in ((cpuebook.__all__, "commands"), (SHORTCUTS, "writing"), (tables, "outputs")):
        assert [name for name in names if f"`{name}" not in page(text)] == []


def test_links_between_pages_lead_somewhere():
    for file in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", file.read_text(encoding="utf-8")):
            target = file.parent / name if name else file
            assert target.exists(), f"{file.name}: {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
