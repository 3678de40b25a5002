"""`cpuebook verify --rerun`: each result computed again by the installed package. No notebook is run."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from cpuebook.audit import released
from cpuebook.audit.agreement import ABSENT, Mismatch, beyond_noise, csv_records, mismatches, text_of
from cpuebook.audit.layout import INDICES, INPUTS, result_entry
from cpuebook.audit.manifest import is_from_first_release
from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.errors import CpuebookError
from cpuebook.hashing import hash_file
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.params.project import load_project
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.index import IndexRow
from cpuebook.results.computation import Computation, computation_for
from cpuebook.results.records import all_indices_csv, tables_of
from cpuebook.results.stored import SECOND_OPINION_FILE, JsonObject, as_json, records_csv


@dataclass(frozen=True)
class Outcome:
    failures: list[str]
    corrections: list[str] = field(default_factory=list)


class Rerun:
    """For a build whose files match its manifest, which also shows that none of them is a link."""

    def __init__(self, out: Path, manifest: JsonObject, supplied: dict[str, Path]) -> None:
        self.out, self.manifest, self.is_released = out, manifest, is_from_first_release(manifest)
        self.files = {name: out / INPUTS / name for name in manifest["inputs"]} | supplied
        self.project = load_project(out / INPUTS)
        self.store = DataStore(self.files.__getitem__)
        self._reproduced: dict[str, list[IndexRow]] = {}

    def manifest_faults(self) -> Iterator[str]:
        """The manifest against inputs/, which is what a reviewer reads. The paper quotes the manifest."""
        manifest, defined = self.manifest, [analysis.id for analysis in self.project.everything]
        if list(manifest["analyses"]) != defined:
            yield f"it reports the analyses {list(manifest['analyses'])}, and inputs/params defines {defined}"
        paper = self.project.paper.model_dump(mode="json")
        if self.is_released:
            paper = {key: value for key, value in paper.items() if key in manifest["paper"]}
        yield from map(str, mismatches(manifest["paper"], paper, ("paper",)))
        bundled = {
            f"{INPUTS}/{name}": h for name, h in manifest["inputs"].items() if name not in manifest["confidential"]
        }
        present = {name: digest for name, digest in manifest["outputs"].items() if name.startswith(f"{INPUTS}/")}
        # Pages and settings matter only where the paper is written again.
        for name in sorted(present if self.is_released else bundled | present):
            if bundled.get(name) != present.get(name):
                yield f"{name} is not the input that it lists"

    def compare(self, analysis_id: str, stored: AnyResult) -> Outcome:
        corrections: list[str] = []
        try:
            if self.is_released:
                found, corrections = released.compare(dict(stored), self.computation(analysis_id))
                found = found or list(self._released_tables(stored))
            else:
                computation = computation_for(self._defined(analysis_id), self.store, self._reproduced_index)
                found = list(beyond_noise(mismatches(stored, computation.document)))
                found += self._second_opinion(analysis_id, as_json(computation.second_opinion()))
        except CpuebookError as error:
            return Outcome([f"cannot be recomputed: {error}"])
        found += mismatches(self.manifest["analyses"][analysis_id], stored.get("analysis"), ("manifest.json",))
        if not found:
            self._reproduced[analysis_id] = stored["index"]
        return Outcome(list(map(str, found)), corrections)

    def _reproduced_index(self, member: Analysis) -> list[IndexRow]:
        """As stored, since from the same digits a sampler takes the same path on any machine."""
        if member.id not in self._reproduced:
            raise CpuebookError(f"its member {member.id} did not reproduce.")
        return self._reproduced[member.id]

    def computation(self, analysis_id: str) -> Computation:
        """Of an analysis that has sets."""
        analysis = self.project.analysis(self._defined(analysis_id).id)
        return Computation(analysis, prepare_sets(analysis, self.store))

    def _defined(self, analysis_id: str) -> Analysis | Combination:
        analysis = self.project.find(analysis_id)
        for name in analysis.files():
            path = self.files.get(name)
            if not path or not path.is_file() or hash_file(path) != self.manifest["inputs"].get(name):
                raise CpuebookError(f"{name} is not the file that the manifest lists.")
        return analysis

    def _second_opinion(self, analysis_id: str, fresh: list[JsonObject]) -> Iterator[Mismatch]:
        stored = ABSENT
        with suppress(OSError, ValueError):
            stored = json.loads(text_of(self.out / result_entry(analysis_id) / SECOND_OPINION_FILE))
        return beyond_noise(mismatches(stored, fresh, (SECOND_OPINION_FILE,)))

    def _released_tables(self, stored: AnyResult) -> Iterator[Mismatch]:
        for name, table in tables_of(stored).items():
            if (path := self.out / result_entry(stored["id"]) / f"{name}.csv").is_file():
                yield from _table_mismatches(path, records_csv(table))

    def released_indices(self, results: list[AnyResult]) -> list[str]:
        path = self.out / INDICES
        return list(map(str, _table_mismatches(path, all_indices_csv(results)))) if path.is_file() else ["is missing"]


def _table_mismatches(path: Path, expected: str) -> Iterator[Mismatch]:
    return mismatches(csv_records(text_of(path)), csv_records(expected), (path.name,))
