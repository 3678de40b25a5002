"""`cpuebook build`: run what changed, then publish."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from cpuebook.audit import layout
from cpuebook.audit.environment import git_state, installed_versions
from cpuebook.audit.exports import retire_stale
from cpuebook.audit.manifest import Provenance, manifest
from cpuebook.console import say, warn
from cpuebook.errors import CpuebookError, InputError
from cpuebook.files import is_same
from cpuebook.hashing import hash_tree, hash_value
from cpuebook.packaged import CONFIG, NOTEBOOK
from cpuebook.params.project import PAPER_FILE, load_project
from cpuebook.pipeline.analyses import Run, stale_analyses
from cpuebook.pipeline.confidential import require_no_copies, require_unpublished, withdraw_copies
from cpuebook.pipeline.folder import OutputFolder, open_output
from cpuebook.pipeline.inputs import Inputs
from cpuebook.pipeline.long_paths import require_room, require_short
from cpuebook.pipeline.notes import DataWarnings, notes_entry
from cpuebook.pipeline.overlaps import require_files_apart, require_folders_apart
from cpuebook.pipeline.scratch import scratch_folder
from cpuebook.results.stored import RESULT_FILE, read_document, read_result, write_csv, write_json
from cpuebook.wording import joined

if TYPE_CHECKING:
    from cpuebook.paper.report import Report

_PAPER_ENTRIES = (layout.SOURCE, layout.INPUTS, layout.INDICES, layout.MANIFEST)


def build(root: Path, out: Path, formats: Sequence[str], workers: int | None = None, force: bool = False) -> None:
    out = out.resolve()
    require_folders_apart(root, out)
    try:
        require_short(root.resolve() / name for name in (PAPER_FILE, NOTEBOOK))
        require_short(root.resolve().glob("params/*.yml"))
        inputs = Inputs(load_project(root))
        require_files_apart(inputs, out)
        require_room(out, (analysis.id for analysis in inputs.project.everything), inputs.hashes)
    except BaseException:
        # A mistyped project says nothing about the paper of another.
        if (out / layout.MANIFEST).is_file() and ((root / PAPER_FILE).is_file() or is_same(root, out.parent)):
            with suppress(CpuebookError, OSError), open_output(out) as folder:
                _report_out_of_date(folder)
        raise
    with open_output(out) as folder:
        try:
            _update(inputs, folder, formats, workers, force)
        except BaseException:
            _report_out_of_date(folder)
            raise
        retire_stale(out)


def _mark_out_of_date(folder: OutputFolder) -> None:
    if layout.MANIFEST in folder.written and not folder.is_intact(layout.OUT_OF_DATE):
        folder.replace({layout.OUT_OF_DATE: "The last build did not finish, so the paper here is out of date.\n"})


def _report_out_of_date(folder: OutputFolder) -> None:
    if layout.MANIFEST in folder.written:
        warn(f"This build did not finish. The paper in {folder.root} is the last good one, and it is out of date.")
        with suppress(CpuebookError, OSError):
            _mark_out_of_date(folder)


def _update(inputs: Inputs, folder: OutputFolder, formats: Sequence[str], workers: int | None, force: bool) -> None:
    project = inputs.project
    for entry in (*_PAPER_ENTRIES, layout.RESULTS, *(layout.FORMATS[name] for name in formats)):
        folder.require_ours(entry)
    if "pdf" in formats and project.paper.layout != "single":
        folder.require_ours(layout.SUPPLEMENT)
    withdraw_copies(inputs, folder)
    git = git_state(project.root, folder.root)
    day = project.paper.date or date.today().isoformat()
    fingerprint = hash_value([inputs.hashes, inputs.package, git, day])
    stale = project.everything if force else stale_analyses(inputs, folder)
    if not stale and (built := _current_formats(folder, fingerprint)):
        if set(formats) <= set(built):
            if folder.written_in(layout.OUT_OF_DATE):
                folder.replace({layout.OUT_OF_DATE: None})
            say(f"Nothing has changed. The paper in {folder.root} is up to date.")
            return
        formats = [name for name in layout.FORMATS if name in (*formats, *built)]

    # Written first and removed last, so that it also stays behind after a kill.
    _mark_out_of_date(folder)
    require_no_copies(inputs)
    warnings = DataWarnings(inputs, folder.root)
    with scratch_folder() as scratch:
        if stale:
            Run(stale, inputs, folder, scratch).run(workers, warnings, meanwhile=_import_publishers)
        say(f"Publishing {joined(formats)}")
        provenance = Provenance(inputs.hashes, installed_versions(), git, fingerprint)
        report = _report(inputs, folder, provenance, day)
        notes = _notes(report, inputs, warnings)
        outputs = _write_paper(report, inputs, formats, provenance, scratch)
        _replace_paper(folder, scratch / "paper", outputs, notes_entry(folder, notes))
    say(f"Built {joined(filter(folder.written_in, _entries_of(formats)))} in {folder.root}")


def _entries_of(formats: Sequence[str]) -> list[str]:
    entries = [layout.FORMATS[name] for name in formats]
    return [*entries, layout.SUPPLEMENT] if "pdf" in formats else entries


def _current_formats(folder: OutputFolder, fingerprint: str) -> list[str]:
    """The formats that are already built from these inputs and results."""
    if not all(map(folder.is_intact, _PAPER_ENTRIES)) or not (folder.root / layout.NOTES).exists():
        return []
    with suppress(InputError):
        built = read_document(folder.root / layout.MANIFEST)
        # A build that did not finish may have replaced results, or added others.
        others = folder.written.keys() - {layout.MANIFEST, layout.OUT_OF_DATE, layout.NOTES}
        if built["fingerprint"] == fingerprint and built["outputs"] == {name: folder.written[name] for name in others}:
            damaged = {entry for entry in _entries_of(built["formats"]) if not folder.is_intact(entry)}
            if layout.SUPPLEMENT in damaged & others:
                damaged.add(layout.FORMATS["pdf"])
            return [name for name in built["formats"] if layout.FORMATS[name] not in damaged]
    return []


def _import_publishers() -> None:
    import cpuebook.paper.assemble  # noqa: F401
    from cpuebook.publish.book import warm_up

    warm_up()


def _report(inputs: Inputs, folder: OutputFolder, provenance: Provenance, day: str) -> "Report":
    from cpuebook.paper.report import Report

    entries = [layout.result_entry(analysis.id) for analysis in inputs.project.everything]
    results = [read_result(folder.root / entry / RESULT_FILE) for entry in entries]
    hashes = {name: digest for entry in entries for name, digest in folder.written_in(entry).items()}
    facts = provenance.inputs, provenance.versions, provenance.git
    return Report(inputs.project.paper, day, results, folder.root / layout.RESULTS, hashes, *facts)


def _notes(report: "Report", inputs: Inputs, warnings: DataWarnings) -> str:
    from cpuebook.paper.notes import notes_text

    return notes_text(report, inputs.texts, warnings.all())


def _write_paper(
    report: "Report", inputs: Inputs, formats: Sequence[str], provenance: Provenance, scratch: Path
) -> dict[str, str]:
    """Into scratch/paper. Returns the hash of each file that the manifest lists."""
    from cpuebook.paper.assemble import assemble
    from cpuebook.publish.book import publish, write_config
    from cpuebook.results.records import all_indices_csv

    staging = scratch / "paper"
    inputs.copy_to(staging / layout.INPUTS)
    write_csv(staging / layout.INDICES, all_indices_csv(report.everything))
    source = staging / layout.SOURCE
    assemble(report, inputs.texts, source)
    write_config(source, staging / layout.INPUTS / CONFIG)
    (scratch / "sphinx").mkdir()
    publish(source, staging, formats, scratch / "sphinx", may_start_programs=True)

    outputs = hash_tree(staging, "") | report.hashes
    require_unpublished(inputs, outputs)
    write_json(staging / layout.MANIFEST, manifest(inputs.project, formats, provenance, outputs))
    return outputs


def _replace_paper(folder: OutputFolder, staging: Path, outputs: Iterable[str], notes: dict[str, str]) -> None:
    """Whatever else is ours goes too: other formats, analyses that were taken out, and the mark OUT-OF-DATE."""
    replacements: dict[str, Path | str] = {**{path.name: path for path in staging.iterdir()}, **notes}
    retired = sorted({*map(layout.entry_of, folder.written)} - {*replacements, *map(layout.entry_of, outputs)})
    folder.replace({**replacements, **dict.fromkeys(retired)})
    for name, entry in layout.FORMATS.items():
        if entry in retired:
            warn(f"{entry} would be out of date, so it was removed. Add {name} to --to to build it.")
