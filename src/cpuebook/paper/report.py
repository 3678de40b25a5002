"""What the paper is written from, and the names by which it tells its analyses apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from cpuebook.params.schema import Paper
from cpuebook.result_types.combined import AnyResult, CombinedResult
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of, combination_of, is_combined
from cpuebook.wording import joined


@dataclass(frozen=True)
class Report:
    paper: Paper
    day: str
    everything: Sequence[AnyResult]
    results_folder: Path
    hashes: dict[str, str]
    """Of the result files, by their names in the output folder."""
    inputs: dict[str, str]
    versions: dict[str, str]
    git: dict[str, Any] | None

    @cached_property
    def results(self) -> list[SetsResult]:
        """Those made from sets."""
        return [result for result in self.everything if not is_combined(result)]

    @cached_property
    def combined(self) -> list[CombinedResult]:
        return [result for result in self.everything if is_combined(result)]

    @cached_property
    def base_runs(self) -> list[SetsResult]:
        return [result for result in self.results if not analysis_of(result).variant]

    @cached_property
    def addenda(self) -> list[SetsResult]:
        return [result for result in self.results if analysis_of(result).addendum]

    @cached_property
    def minor_variants(self) -> list[SetsResult]:
        """These have no addendum."""
        return [r for r in self.results if analysis_of(r).variant and not analysis_of(r).addendum]

    @cached_property
    def _by_survey(self) -> dict[str, list[SetsResult]]:
        return {name: [r for r in self.results if analysis_of(r).survey == name] for name in self.paper.surveys}

    def in_survey(self, survey: str) -> list[SetsResult]:
        return self._by_survey[survey]

    def family(self, result: SetsResult) -> list[SetsResult]:
        """The base run of the same species and survey, then its variants."""
        analysis = analysis_of(result)
        return [r for r in self.in_survey(analysis.survey) if analysis_of(r).species == analysis.species]

    def name(self, result: SetsResult) -> str:
        """As short as stays unambiguous."""
        analysis = analysis_of(result)
        namesakes = sum(analysis_of(r).species_name == analysis.species_name for r in self.base_runs)
        return subject(result) if namesakes > 1 else run_in_survey(result)

    def names(self, results: Sequence[SetsResult], in_one_survey: bool = False) -> str:
        """A survey's name stands for all of its analyses, and a species is named once for its variants."""
        surveys, pieces = [], []
        for survey in self.paper.surveys:
            own = [result for result in results if analysis_of(result).survey == survey]
            if len(own) == len(self.in_survey(survey)) and len(self.paper.surveys) > 1:
                surveys.append(the_survey(own[0]))
                continue
            for species in dict.fromkeys(analysis_of(result).species for result in own):
                runs = [result for result in own if analysis_of(result).species == species]
                family = self.family(runs[0])
                labels = [f"“{analysis_of(r).variant_name}”" if r is not family[0] else "base run" for r in runs]
                name = run_in_survey(family[0]) if in_one_survey else self.name(family[0])
                pieces.append(name + ("" if len(runs) == len(family) else f" ({joined(labels)})"))
        # After "a species in the first survey", other surveys would seem to be of that species too.
        return joined([*surveys, *pieces])


def the_survey(result: SetsResult) -> str:
    name = analysis_of(result).survey_name
    return f"the {name[4:] if name.lower().startswith('the ') else name}"


def _variant_suffix(result: SetsResult) -> str:
    return f" (“{analysis_of(result).variant_name}”)" if analysis_of(result).variant else ""


def run_in_survey(result: SetsResult) -> str:
    return analysis_of(result).species_name + _variant_suffix(result)


def combined_name(result: CombinedResult) -> str:
    return combination_of(result).name


def subject(result: AnyResult) -> str:
    """For a caption, which has to stand alone."""
    if is_combined(result):
        return f"{combined_name(result)} (combined)"
    return f"{analysis_of(result).species_name} in {the_survey(result)}{_variant_suffix(result)}"


def table_label(result: Estimates, kind: str) -> str:
    return f"{result['id']}-table-{kind}"


def figure_label(result: Estimates, kind: str) -> str:
    return f"{result['id']}-figure-{kind.replace('_', '-')}"
