"""Bringing results/ up to date."""

from collections.abc import Callable

from cpuebook.audit.layout import FINGERPRINT, RESULTS, result_entry
from cpuebook.console import progress, say
from cpuebook.errors import BuildError
from cpuebook.hashing import hash_bytes
from cpuebook.job import Job
from cpuebook.packaged import NOTEBOOK
from cpuebook.params.analysis import Analysis
from cpuebook.pipeline.folder import OutputFolder
from cpuebook.pipeline.inputs import Inputs
from cpuebook.results.stored import EXECUTED_NOTEBOOK, write_text
from cpuebook.wording import counted


def is_current(analysis: Analysis, inputs: Inputs, folder: OutputFolder) -> bool:
    entry = result_entry(analysis.id)
    expected = hash_bytes(inputs.fingerprint(analysis).encode())
    return folder.written.get(f"{entry}/{FINGERPRINT}") == expected and folder.is_intact(entry)


def retired_entries(inputs: Inputs, folder: OutputFolder) -> list[str]:
    """The results of analyses that are no longer in params/."""
    present = {result_entry(name.split("/")[1]) for name in folder.written_in(RESULTS)}
    return sorted(present - {result_entry(analysis.id) for analysis in inputs.project.analyses})


def run_analyses(
    analyses: list[Analysis], inputs: Inputs, folder: OutputFolder, workers: int | None, meanwhile: Callable[[], None]
) -> None:
    """Keep each result as it arrives. One failure does not stop the others."""
    # These take seconds to import, which a build with nothing to do must not pay.
    from cpuebook.pipeline.checking import prepare_all
    from cpuebook.run.execute import read_notebook
    from cpuebook.run.kernels import Kernels
    from cpuebook.run.workers import running, usable_cores

    project, tables = inputs.project, folder.work / "tables"
    notebook = read_notebook(inputs.texts[NOTEBOOK])
    tables.mkdir()
    prepare_all(project, analyses, tables)
    for name in {name for analysis in analyses for name in analysis.files()}:
        inputs.require_unchanged(name, project.locate(name))

    staging = folder.work / RESULTS
    jobs = [
        (a, Job({name: str(project.locate(name)) for name in a.files()}, str(tables), str(staging / a.id)))
        for a in analyses
    ]
    say(f"Running {counted(len(analyses), 'analysis', 'analyses')} of {len(project.analyses)}")
    failures = []
    kernels = Kernels(project.root, folder.work)
    with (
        progress([analysis.id for analysis in analyses]) as report,
        running(notebook, jobs, kernels, workers or usable_cores(), report) as outcomes,
    ):
        meanwhile()
        for number, (analysis, failure) in enumerate(outcomes, start=1):
            staged, entry = staging / analysis.id, result_entry(analysis.id)
            if failure:
                # Only the notebook is kept, so that no number from a failed run can be picked up.
                (staging / "failed").mkdir()
                (staged / EXECUTED_NOTEBOOK).replace(staging / "failed" / EXECUTED_NOTEBOOK)
                staged = staging / "failed"
                failures.append(f"{analysis.id} failed: {failure}\n  See {folder.root / entry / EXECUTED_NOTEBOOK}")
            else:
                write_text(staged / FINGERPRINT, inputs.fingerprint(analysis))
            folder.replace({entry: staged})
            say(f"[{number}/{len(analyses)}] {analysis.id}: {'FAILED' if failure else 'done'}")
    if failures:
        raise BuildError("\n".join(failures))
