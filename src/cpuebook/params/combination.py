"""One combined index with its members resolved."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import Field

from cpuebook.errors import InputError, suggestion
from cpuebook.params.analysis import Analysis
from cpuebook.params.base import Block
from cpuebook.params.schema import Paper
from cpuebook.params.synthesis import PublishedIndex
from cpuebook.params.yaml_file import YamlFile


class Combination(Block):
    """It holds its members' parameters and names their files, so whatever changes a member changes it too."""

    id: str
    name: str
    members: dict[str, Analysis | PublishedIndex]
    """By analysis id, or by the name of a published index."""
    paper_reads: list[str] = Field(default_factory=list)
    places: dict[str, str] = Field(default_factory=dict, exclude=True)
    """File and line of each member, and under "" of the whole. Not a parameter."""

    @property
    def analyses(self) -> list[Analysis]:
        return [member for member in self.members.values() if isinstance(member, Analysis)]

    @property
    def published(self) -> list[PublishedIndex]:
        return [member for member in self.members.values() if isinstance(member, PublishedIndex)]

    @property
    def confidential(self) -> bool:
        return any(analysis.confidential for analysis in self.analyses)

    def where(self, member: str = "") -> str:
        return self.places.get(member, self.id)

    def settings(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True)

    def set_level_files(self) -> list[str]:
        return list(dict.fromkeys(name for analysis in self.analyses for name in analysis.set_level_files()))

    def files(self) -> list[str]:
        """Every data file that the result depends on."""
        own = [name for analysis in self.analyses for name in analysis.files()]
        published = [name for index in self.published for name in index.files]
        return list(dict.fromkeys([*own, *published, *self.paper_reads]))


def from_settings(settings: dict[str, Any]) -> Analysis | Combination:
    """The inverse of either's `settings`."""
    return Combination.model_validate(settings) if "members" in settings else Analysis.model_validate(settings)


def resolve_combination(key: str, paper: Paper, analyses: Sequence[Analysis], file: YamlFile) -> Combination:
    combined, by_id = paper.combined[key], {analysis.id: analysis for analysis in analyses}
    names = [index if isinstance(index, str) else index.name for index in combined.indices]
    places = [file.where(("combined", key, "indices", number)) for number in range(len(names))]
    whole = file.where(("combined", key))

    def problems() -> Iterator[str]:
        if f"combined-{key}" in by_id:
            yield f'{whole}: "combined-{key}" is already the id of an analysis. Give this index another id.'
        for number, (index, name, place) in enumerate(zip(combined.indices, names, places, strict=True)):
            if name in names[:number]:
                yield f'{place}: "{name}" is listed twice. Keep one, or give each table its own name.'
            elif isinstance(index, str) and name.removeprefix("combined-") in paper.combined and name not in by_id:
                yield f'{place}: "{name}" is itself a combined index. List its members here instead.'
            elif isinstance(index, str) and name not in by_id:
                advice = suggestion(name, by_id, 3) or " For a published index, give name, file, year, index and cv."
                yield f'{place}: there is no analysis "{name}" to combine.{advice}'

    if found := list(problems()):
        raise InputError(*found)
    members = [by_id[index] if isinstance(index, str) else index for index in combined.indices]
    return Combination(
        id=f"combined-{key}",
        name=combined.name,
        members=dict(zip(names, members, strict=True)),
        paper_reads=paper.reads,
        places={"": whole, **dict(zip(names, places, strict=True))},
    )
