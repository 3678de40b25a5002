"""Bringing results/ up to date."""

from collections.abc import Callable, Iterable
from pathlib import Path

from cpuebook.audit.layout import FINGERPRINT, result_entry
from cpuebook.console import progress, say
from cpuebook.errors import BuildError
from cpuebook.files import remove
from cpuebook.hashing import hash_bytes, hash_tree
from cpuebook.job import Job
from cpuebook.packaged import NOTEBOOK
from cpuebook.params.analysis import Analysis
from cpuebook.pipeline.confidential import require_unpublished
from cpuebook.pipeline.folder import OutputFolder
from cpuebook.pipeline.inputs import Inputs
from cpuebook.results.stored import EXECUTED_NOTEBOOK, write_text
from cpuebook.wording import counted


def is_current(analysis: Analysis, inputs: Inputs, folder: OutputFolder) -> bool:
    entry = result_entry(analysis.id)
    expected = hash_bytes(inputs.fingerprint(analysis).encode())
    return folder.written.get(f"{entry}/{FINGERPRINT}") == expected and folder.is_intact(entry)


def run_analyses(
    analyses: list[Analysis],
    inputs: Inputs,
    folder: OutputFolder,
    scratch: Path,
    workers: int | None,
    meanwhile: Callable[[], None],
) -> None:
    """Keep each result as it arrives. One failure does not stop the others."""
    # These take seconds to import, which a build with nothing to do must not pay.
    from cpuebook.run.execute import read_notebook
    from cpuebook.run.kernels import Kernels
    from cpuebook.run.workers import running, usable_cores

    notebook = read_notebook(inputs.texts[NOTEBOOK])
    jobs = _prepare_jobs(analyses, inputs, scratch)
    say(f"Running {counted(len(analyses), 'analysis', 'analyses')} of {len(inputs.project.analyses)}")
    failures = []
    kernels = Kernels(inputs.project.root, scratch)
    with (
        progress([analysis.id for analysis in analyses]) as report,
        running(notebook, jobs, kernels, workers or usable_cores(), report) as outcomes,
    ):
        meanwhile()
        for number, (analysis, failure) in enumerate(outcomes, start=1):
            staged, entry = scratch / result_entry(analysis.id), result_entry(analysis.id)
            if failure:
                # Only the notebook is kept, so that no number from a failed run can be picked up.
                for path in [path for path in staged.iterdir() if path.name != EXECUTED_NOTEBOOK]:
                    remove(path)
                failures.append(f"{analysis.id} failed: {failure}\n  See {folder.root / entry / EXECUTED_NOTEBOOK}")
            else:
                # The kernel read some of them for itself, later than they were hashed.
                _require_unchanged(analysis.files(), inputs)
                require_unpublished(inputs, hash_tree(staged, entry))
                write_text(staged / FINGERPRINT, inputs.fingerprint(analysis))
            folder.replace({entry: staged})
            say(f"[{number}/{len(analyses)}] {analysis.id}: {'FAILED' if failure else 'done'}")
    if failures:
        raise BuildError("\n".join(failures))


def _require_unchanged(names: Iterable[str], inputs: Inputs) -> None:
    for name in names:
        inputs.require_unchanged(name, inputs.project.locate(name))


def _prepare_jobs(analyses: list[Analysis], inputs: Inputs, scratch: Path) -> list[tuple[Analysis, Job]]:
    """Find every problem in the data first. The kernels are spared parsing again all but the confidential tables."""
    from cpuebook.pipeline.checking import may_cache, prepare_all

    project, tables = inputs.project, scratch / "tables"
    tables.mkdir()
    prepare_all(project, analyses, tables)
    _require_unchanged({name for analysis in analyses for name in analysis.files()}, inputs)
    jobs = []
    for analysis in analyses:
        files = {name: str(project.locate(name)) for name in analysis.files()}
        cache = str(tables) if may_cache(project, analysis) else ""
        jobs.append((analysis, Job(files, cache, str(scratch / result_entry(analysis.id)))))
    return jobs
