"""A project folder: its parameter files, its analyses and where its data are."""

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cpuebook.errors import InputError, suggestion
from cpuebook.files import is_same
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination, resolve_combination
from cpuebook.params.expand import expand
from cpuebook.params.schema import Paper, Survey
from cpuebook.params.validate import validate
from cpuebook.params.yaml_file import YamlFile, decode_text, parse_yaml

PAPER_FILE = "params/paper.yml"

Slot = tuple[Any, str | int]
"""A block and key, or a list and position, that holds the path of a data file."""


@dataclass
class Project:
    root: Path
    paper: Paper
    analyses: list[Analysis] = field(default_factory=list)
    parameter_files: dict[str, bytes] = field(default_factory=dict)
    """Each file as it was parsed, but with published names in place of paths outside the project."""
    external: dict[str, Path] = field(default_factory=dict)
    """Data outside the project, by the name published for it in place of its path."""
    problems: list[str] = field(default_factory=list)
    combinations: list[Combination] = field(default_factory=list)

    @property
    def everything(self) -> list[Analysis | Combination]:
        """All that gives a result, with each combined index after its members."""
        return [*self.analyses, *self.combinations]

    def locate(self, name: str) -> Path:
        return self.external.get(name, self.root / name)

    def find(self, analysis_id: str) -> Analysis | Combination:
        by_id = {analysis.id: analysis for analysis in self.everything}
        if analysis_id not in by_id:
            raise InputError(f'There is no analysis "{analysis_id}".' + suggestion(analysis_id, by_id, 3))
        return by_id[analysis_id]

    def analysis(self, analysis_id: str) -> Analysis:
        if isinstance(found := self.find(analysis_id), Combination):
            raise InputError(f'"{analysis_id}" is a combined index, and has no sets. Name one of its members.')
        return found

    def confidential_files(self) -> set[str]:
        """Every name that the parameters have for a confidential file."""
        declared = {name for a in self.analyses if a.confidential for name in a.set_level_files()}
        named = {name for analysis in self.everything for name in analysis.files()}
        return {name for name in named if any(self.is_one_file(name, other) for other in declared)}

    def is_one_file(self, name: str, other: str) -> bool:
        """Letter case never tells two files apart, since it would not on the laptop that opens the bundle."""
        path, other_path = self.locate(name), self.locate(other)
        return str(path).casefold() == str(other_path).casefold() or is_same(path, other_path)


def load_project(root: Path, keep_going: bool = False) -> Project:
    """Read params/. With `keep_going`, a faulty survey adds to `problems` and the others still load."""
    if not (root / PAPER_FILE).is_file():
        raise InputError(
            f'{root}: there is no {PAPER_FILE} here. Name a project folder, or start one with "cpuebook init".'
        )
    raw = (root / PAPER_FILE).read_bytes()
    paper_file = parse_yaml(raw, PAPER_FILE)
    paper = validate(Paper, paper_file.content, paper_file.where)
    project = Project(root.resolve(), paper, parameter_files={PAPER_FILE: raw})
    _publish_paths(project, paper_file, _paper_paths(paper_file.content))
    project.paper = Paper.model_validate(paper_file.content)
    for number, survey_id in enumerate(paper.surveys):
        try:
            _add_survey(project, survey_id, paper_file.where(("surveys", number)))
        except InputError as error:
            project.problems += error.problems
    # The analyses of a faulty survey would seem to be unknown members.
    for key in () if project.problems else paper.combined:
        try:
            project.combinations.append(resolve_combination(key, project.paper, project.analyses, paper_file))
        except InputError as error:
            project.problems += error.problems
    project.problems += _confidential_leaks(project, paper_file)
    if project.problems and not keep_going:
        raise InputError(*project.problems)
    return project


def _add_survey(project: Project, survey_id: str, place: str) -> None:
    name = f"params/{survey_id}.yml"
    if name in project.parameter_files:
        raise InputError(f'{place}: "{survey_id}" is listed twice, or is this file\'s own name. Change it.')
    if not (project.root / name).is_file():
        present = [path.stem for path in sorted(project.root.glob("params/*.yml")) if path.stem != "paper"]
        raise InputError(f'{place}: survey "{survey_id}" has no file {name}.' + suggestion(survey_id, present))
    project.parameter_files[name] = (project.root / name).read_bytes()
    file = parse_yaml(project.parameter_files[name], name)
    validate(Survey, file.content, file.where)
    _publish_paths(project, file, _survey_paths(file.content))
    analyses = expand(survey_id, Survey.model_validate(file.content), file)
    project.analyses += [analysis.model_copy(update={"paper_reads": project.paper.reads}) for analysis in analyses]


def _paths_at(blocks: list[Any], key: str) -> Iterator[Slot]:
    """`key` may hold one path or a list of them."""
    for block in filter(None, blocks):
        value = block.get(key)
        if isinstance(value, str):
            yield block, key
        elif isinstance(value, list):
            yield from ((value, number) for number, item in enumerate(value) if isinstance(item, str))


def _paper_paths(paper: dict[str, Any]) -> Iterator[Slot]:
    indices = [index for combined in paper.get("combined", {}).values() for index in combined["indices"]]
    yield from _paths_at([paper], "reads")
    yield from _paths_at([index for index in indices if isinstance(index, dict)], "file")


def _survey_paths(survey: dict[str, Any]) -> Iterator[Slot]:
    species = list(survey["species"].values())
    layers = [survey, *species, *(variant for s in species for variant in s.get("variants", {}).values())]
    tables = [survey.get(key) for key in ("sets", "catch", "lengths", "grid")]
    tables += [previous for s in species for previous in s.get("previous", [])]
    closures = [rule.get("closure") for layer in layers for rule in layer.get("filters", [])]
    factors = [factor for layer in layers for factor in layer.get("factors", {}).values() if isinstance(factor, dict)]
    holders = {"file": tables, "polygon": closures, "mesh": factors, "areas": [survey], "reads": layers}
    for key, blocks in holders.items():
        yield from _paths_at(blocks, key)
    factors = [factor for layer in layers for factor in layer.get("factors", {}).values() if isinstance(factor, dict)]
    yield from _paths_at([layer.get("grid") for layer in layers], "file")
    yield from _paths_at(factors, "mesh")


def _publish_paths(project: Project, file: YamlFile, slots: Iterable[Slot]) -> None:
    """Replace each path by a name inside the project, which is safe to publish and to bundle."""
    replacements: dict[str, str] = {}
    for block, key in slots:
        typed = block[key].strip()
        path = Path(os.path.normpath(project.root / typed.replace("\\", "/")))
        is_inside = path.is_relative_to(project.root)
        block[key] = path.relative_to(project.root).as_posix() if is_inside else _external_name(project, path)
        if not is_inside or Path(typed).is_absolute():
            replacements |= {typed: block[key], json.dumps(typed)[1:-1]: block[key]}
    if replacements:
        text = decode_text(project.parameter_files[file.name])
        for typed in sorted(replacements, key=len, reverse=True):
            text = text.replace(typed, replacements[typed])
        project.parameter_files[file.name] = text.encode()


def _external_name(project: Project, path: Path) -> str:
    name, number = f"external/{path.name}", 1
    while project.external.get(name, path) != path or (project.root / name).exists():
        number += 1
        name = f"external/{number}/{path.name}"
    project.external[name] = path
    return name


def _confidential_leaks(project: Project, paper_file: YamlFile) -> Iterator[str]:
    confidential = project.confidential_files()
    shown = {(paper_file.where(("reads", number)), name) for number, name in enumerate(project.paper.reads)}
    for analysis in project.analyses:
        for name, key in analysis.shown_files().items():
            # A confidential survey's workbook may hold its earlier index too, of which only yearly values are shown.
            if not (analysis.confidential and key.startswith("previous")):
                shown.add((analysis.where(key), name))
        for name, key in analysis.set_level_files().items():
            if name in confidential and not analysis.confidential:
                yield (
                    f"{analysis.where(key)}: {name} is confidential in another survey, and this one would publish its "
                    "sets. Add confidential: true here too. If the file is public, and that survey only reads it, "
                    f"move it to reads in {PAPER_FILE}."
                )
    for place, name in sorted(shown):
        if name in confidential:
            yield (
                f"{place}: {name} is a confidential survey's file, and what is named here is published. "
                "Name a file that holds only what may be published."
            )
