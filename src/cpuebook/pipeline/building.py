"""`cpuebook build`: run what changed, then publish."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from cpuebook.audit import layout
from cpuebook.audit.environment import git_state, installed_versions
from cpuebook.audit.manifest import Provenance, manifest
from cpuebook.console import say, warn
from cpuebook.errors import CpuebookError, InputError
from cpuebook.hashing import hash_tree, hash_value
from cpuebook.packaged import CONFIG
from cpuebook.params.project import load_project
from cpuebook.pipeline.analyses import is_current, retired_entries, run_analyses
from cpuebook.pipeline.folder import OutputFolder, open_output
from cpuebook.pipeline.inputs import Inputs
from cpuebook.results.stored import RESULT_FILE, read_document, read_result, write_csv, write_json, write_text
from cpuebook.wording import joined

_PAPER_ENTRIES = (layout.SOURCE, layout.INPUTS, layout.INDICES, layout.MANIFEST)


def build(root: Path, out: Path, formats: Sequence[str], workers: int | None = None, force: bool = False) -> None:
    out = out.resolve()
    try:
        inputs = Inputs(load_project(root), out)
    except InputError:
        _report_out_of_date(out)
        raise
    with open_output(out) as folder:
        try:
            _update(inputs, folder, formats, workers, force)
        except (CpuebookError, OSError, KeyboardInterrupt):
            _report_out_of_date(out)
            raise


def _report_out_of_date(out: Path) -> None:
    if (out / layout.MANIFEST).is_file():
        warn(f"This build did not finish. The paper in {out} is the last good one, and it is out of date.")


def _update(inputs: Inputs, folder: OutputFolder, formats: Sequence[str], workers: int | None, force: bool) -> None:
    project = inputs.project
    for entry in (*_PAPER_ENTRIES, *(layout.FORMATS[name] for name in formats)):
        folder.require_ours(entry)
    git = git_state(project.root, folder.root)
    day = project.paper.date or date.today().isoformat()
    fingerprint = hash_value([inputs.hashes, inputs.package, git, day])
    stale = [analysis for analysis in project.analyses if force or not is_current(analysis, inputs, folder)]
    if not stale and (built := _current_formats(folder, fingerprint)):
        if set(formats) <= set(built):
            say(f"Nothing has changed. The paper in {folder.root} is up to date.")
            return
        formats = [name for name in layout.FORMATS if name in (*formats, *built)]

    # Written first and removed last, so that it also stays behind after a kill.
    if (folder.root / layout.MANIFEST).is_file():
        write_text(folder.work / "note", "The last build did not finish, so the paper here is out of date.\n")
        folder.replace({layout.OUT_OF_DATE: folder.work / "note"})
    if stale:
        run_analyses(stale, inputs, folder, workers, meanwhile=_import_publishers)
    say(f"Publishing {joined(formats)}")
    _publish(inputs, folder, formats, Provenance(inputs.hashes, installed_versions(), git, fingerprint), day)
    say(f"Built {joined(layout.FORMATS[name] for name in formats)} in {folder.root}")


def _current_formats(folder: OutputFolder, fingerprint: str) -> list[str]:
    """The formats that are already built from these inputs and results."""
    if folder.written_in(layout.OUT_OF_DATE) or not all(map(folder.is_intact, _PAPER_ENTRIES)):
        return []
    with suppress(InputError):
        built = read_document(folder.root / layout.MANIFEST)
        if built["fingerprint"] == fingerprint:
            return [name for name in built["formats"] if folder.is_intact(layout.FORMATS[name])]
    return []


def _import_publishers() -> None:
    import cpuebook.paper.assemble  # noqa: F401
    from cpuebook.publish.book import warm_up

    warm_up()


def _publish(inputs: Inputs, folder: OutputFolder, formats: Sequence[str], provenance: Provenance, day: str) -> None:
    from cpuebook.paper.assemble import assemble
    from cpuebook.paper.report import Report
    from cpuebook.publish.book import publish, write_config
    from cpuebook.results.records import all_indices_csv

    project, staging, scratch = inputs.project, folder.work / "paper", folder.work / "scratch"
    entries = [layout.result_entry(analysis.id) for analysis in project.analyses]
    results = [read_result(folder.root / entry / RESULT_FILE) for entry in entries]
    result_hashes = {name: digest for entry in entries for name, digest in folder.written_in(entry).items()}
    inputs.copy_to(staging / layout.INPUTS)
    write_csv(staging / layout.INDICES, all_indices_csv(results))
    source = staging / layout.SOURCE
    facts = provenance.inputs, provenance.versions, provenance.git
    assemble(
        Report(project.paper, day, results, folder.root / layout.RESULTS, result_hashes, *facts), inputs.texts, source
    )
    write_config(source, staging / layout.INPUTS / CONFIG)
    scratch.mkdir()
    publish(source, staging, formats, scratch)

    outputs = hash_tree(staging, "") | result_hashes
    write_json(staging / layout.MANIFEST, manifest(project, formats, provenance, outputs))
    replacements: dict[str, Path | None] = {path.name: path for path in staging.iterdir()}
    for name, entry in layout.FORMATS.items():
        if name not in formats and folder.written_in(entry):
            warn(f"{entry} would be out of date, so it was removed. Add {name} to --to to build it.")
            replacements[entry] = None
    folder.replace(replacements | dict.fromkeys([*retired_entries(inputs, folder), layout.OUT_OF_DATE]))
