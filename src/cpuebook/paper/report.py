"""What the paper is written from, and the names by which it tells its analyses apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cpuebook.params.schema import Paper
from cpuebook.results.stored import Document
from cpuebook.wording import joined


@dataclass(frozen=True)
class Report:
    paper: Paper
    day: str
    results: list[Document]
    results_folder: Path
    hashes: dict[str, str]
    """Of the result files, by their names in the output folder."""
    inputs: dict[str, str]
    versions: dict[str, str]
    git: dict[str, Any] | None

    @property
    def base_runs(self) -> list[Document]:
        return [result for result in self.results if not result["analysis"]["variant"]]

    @property
    def addenda(self) -> list[Document]:
        return [result for result in self.results if result["analysis"]["addendum"]]

    @property
    def minor_variants(self) -> list[Document]:
        """These are reported in full only in the HTML."""
        return [r for r in self.results if r["analysis"]["variant"] and not r["analysis"]["addendum"]]

    def in_survey(self, survey: str) -> list[Document]:
        return [result for result in self.results if result["analysis"]["survey"] == survey]

    def family(self, result: Document) -> list[Document]:
        """The base run of the same species and survey, then its variants."""
        analysis = result["analysis"]
        return [r for r in self.in_survey(analysis["survey"]) if r["analysis"]["species"] == analysis["species"]]

    def name(self, result: Document) -> str:
        """As short as stays unambiguous."""
        analysis = result["analysis"]
        namesakes = sum(r["analysis"]["species_name"] == analysis["species_name"] for r in self.base_runs)
        return subject(result) if namesakes > 1 else run_in_survey(result)

    def names(self, results: Sequence[Document], in_one_survey: bool = False) -> str:
        """A survey's name stands for all of its analyses, and a species is named once for its variants."""
        pieces: list[str] = []
        for survey in self.paper.surveys:
            own = [result for result in results if result["analysis"]["survey"] == survey]
            if len(own) == len(self.in_survey(survey)) and len(self.paper.surveys) > 1:
                pieces.append(the_survey(own[0]))
                continue
            for species in dict.fromkeys(result["analysis"]["species"] for result in own):
                runs = [result for result in own if result["analysis"]["species"] == species]
                family = self.family(runs[0])
                labels = [f"“{r['analysis']['variant_name']}”" if r is not family[0] else "base run" for r in runs]
                name = run_in_survey(family[0]) if in_one_survey else self.name(family[0])
                pieces.append(name + ("" if len(runs) == len(family) else f" ({joined(labels)})"))
        return joined(pieces)


def the_survey(result: Document) -> str:
    name = result["analysis"]["survey_name"]
    return f"the {name[4:] if name.lower().startswith('the ') else name}"


def _variant_suffix(result: Document) -> str:
    return f" (“{result['analysis']['variant_name']}”)" if result["analysis"]["variant"] else ""


def run_in_survey(result: Document) -> str:
    return result["analysis"]["species_name"] + _variant_suffix(result)


def subject(result: Document) -> str:
    """For a caption, which has to stand alone."""
    return f"{result['analysis']['species_name']} in {the_survey(result)}{_variant_suffix(result)}"


def table_label(result: Document, kind: str) -> str:
    return f"{result['id']}-table-{kind}"


def figure_label(result: Document, kind: str) -> str:
    return f"{result['id']}-figure-{kind}"
