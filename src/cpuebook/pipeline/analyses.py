"""Bringing results/ up to date."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from cpuebook.audit.layout import FINGERPRINT, result_entry
from cpuebook.console import progress, say
from cpuebook.errors import BuildError
from cpuebook.files import remove
from cpuebook.hashing import hash_bytes, hash_tree
from cpuebook.job import Job
from cpuebook.packaged import NOTEBOOK
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.pipeline.confidential import require_unpublished
from cpuebook.pipeline.folder import OutputFolder
from cpuebook.pipeline.inputs import Inputs
from cpuebook.pipeline.notes import DataWarnings
from cpuebook.results.stored import EXECUTED_NOTEBOOK, write_text
from cpuebook.wording import counted, joined

if TYPE_CHECKING:
    from cpuebook.data.prepared import PreparedSets

# A fit's memory grows as the square of its fixed levels, to 800 MB at 2,000.
MOST_LEVELS_BESIDE_OTHERS = 1000


def stale_analyses(inputs: Inputs, folder: OutputFolder) -> list[Analysis | Combination]:
    stale: dict[str, Analysis | Combination] = {}
    for analysis in inputs.project.everything:
        if not _is_current(analysis, inputs, folder) or stale.keys() & _member_ids(analysis):
            stale[analysis.id] = analysis
    return list(stale.values())


def _is_current(analysis: Analysis | Combination, inputs: Inputs, folder: OutputFolder) -> bool:
    entry = result_entry(analysis.id)
    expected = hash_bytes(inputs.fingerprint(analysis).encode())
    return folder.written.get(f"{entry}/{FINGERPRINT}") == expected and folder.is_intact(entry)


def _member_ids(analysis: Analysis | Combination) -> list[str]:
    return [member.id for member in analysis.analyses] if isinstance(analysis, Combination) else []


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Run:
    """Each result is kept as it arrives. One failure stops only the combined indices that need it."""

    def __init__(
        self, analyses: Sequence[Analysis | Combination], inputs: Inputs, folder: OutputFolder, scratch: Path
    ) -> None:
        self.analyses, self.inputs, self.folder, self.scratch = analyses, inputs, folder, scratch
        self.tables = scratch / "tables"
        self.outcomes: dict[str, str | None] = {}
        """By analysis, what went wrong, if anything."""
        self.large: set[str] = set()

    def run(self, jobs: int | None, warnings: DataWarnings, meanwhile: Callable[[], None]) -> None:
        # These take seconds to import, which a build with nothing to do must not pay. The kernels start meanwhile.
        from cpuebook.run.kernels import started_kernels

        project, workers = self.inputs.project, min(jobs or _usable_cores(), len(self.analyses))
        with started_kernels(project.root, self.scratch, workers) as kernels:
            from cpuebook.run.execute import read_notebook
            from cpuebook.run.workers import running

            notebook = read_notebook(self.inputs.texts[NOTEBOOK])
            # Every problem in the data is found first, and the kernels are spared parsing public tables again.
            self.tables.mkdir()
            warnings.find(self.analyses, self.tables, self.note_size)
            self._require_unchanged({name for analysis in self.analyses for name in analysis.files()})
            say(f"Running {counted(len(self.analyses), 'analysis', 'analyses')} of {len(project.everything)}")
            with (
                progress([analysis.id for analysis in self.analyses]) as report,
                running(notebook, kernels, workers, report) as start,
            ):
                for number, batch in enumerate(self.batches(large_alone=not jobs)):
                    outcomes = start([self._job(analysis) for analysis in batch])
                    if not number:
                        meanwhile()
                    for outcome in outcomes:
                        self._keep(*outcome)
        if failures := list(filter(None, self.outcomes.values())):
            raise BuildError("\n".join(failures))

    def note_size(self, analysis: Analysis, prepared: "PreparedSets") -> None:
        fixed = (levels for name, levels in prepared.factors.items() if analysis.factors[name].kind == "levels")
        if sum(len(levels.categories) for levels in fixed) > MOST_LEVELS_BESIDE_OTHERS:
            self.large.add(analysis.id)

    def batches(self, large_alone: bool) -> Iterator[list[Analysis | Combination]]:
        """Each must have ended before the next is asked for."""
        first = [analysis for analysis in self.analyses if not _member_ids(analysis)]
        alone = self.large if large_alone else set()
        if together := [analysis for analysis in first if analysis.id not in alone]:
            yield together
        yield from ([analysis] for analysis in first if analysis.id in alone)
        yield self._ready_to_combine()

    def _job(self, analysis: Analysis | Combination) -> tuple[Analysis | Combination, Job]:
        from cpuebook.pipeline.checking import may_cache

        project = self.inputs.project
        return analysis, Job(
            files={name: str(project.locate(name)) for name in analysis.files()},
            parsed_tables=str(self.tables) if may_cache(project, analysis) else "",
            result_folder=str(self.scratch / result_entry(analysis.id)),
            members={name: str(self.folder.root / result_entry(name)) for name in _member_ids(analysis)},
        )

    def _ready_to_combine(self) -> list[Analysis | Combination]:
        """The others lose their earlier result, as a failed analysis does."""
        ready = []
        for combination in filter(_member_ids, self.analyses):
            if failed := [name for name in _member_ids(combination) if self.outcomes.get(name)]:
                self.folder.replace({result_entry(combination.id): None})
                self._record(combination.id, f"{combination.id} was not run, since it needs {joined(failed)}.")
            else:
                ready.append(combination)
        return ready

    def _keep(self, analysis: Analysis | Combination, failure: str | None) -> None:
        entry = result_entry(analysis.id)
        staged = self.scratch / entry
        if failure:
            # Only the notebook is kept, so that no number from a failed run can be picked up.
            for path in [path for path in staged.iterdir() if path.name != EXECUTED_NOTEBOOK]:
                remove(path)
            failure = f"{analysis.id} failed: {failure}\n  See {self.folder.root / entry / EXECUTED_NOTEBOOK}"
        else:
            # The kernel read some of them for itself, later than they were hashed.
            self._require_unchanged(analysis.files())
            require_unpublished(self.inputs, hash_tree(staged, entry))
            write_text(staged / FINGERPRINT, self.inputs.fingerprint(analysis))
        self.folder.replace({entry: staged})
        self._record(analysis.id, failure)

    def _record(self, analysis_id: str, failure: str | None) -> None:
        self.outcomes[analysis_id] = failure
        say(f"[{len(self.outcomes)}/{len(self.analyses)}] {analysis_id}: {'FAILED' if failure else 'done'}")

    def _require_unchanged(self, names: Iterable[str]) -> None:
        for name in names:
            self.inputs.require_unchanged(name, self.inputs.project.locate(name))
