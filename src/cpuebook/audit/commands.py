"""What `cpuebook verify` does and prints."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from cpuebook.audit.agreement import ABSOLUTE, NOISE, RELATIVE
from cpuebook.audit.environment import installed_versions, package_fingerprint
from cpuebook.audit.layout import EDITED, EXPORTS, NOTES
from cpuebook.audit.manifest import REVISION, is_from_first_release, published_results, read_manifest
from cpuebook.audit.verify import file_differences, supplied_data
from cpuebook.console import say
from cpuebook.errors import CpuebookError, InputError
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.stored import JsonObject
from cpuebook.wording import abridged, counted, joined

if TYPE_CHECKING:
    from cpuebook.audit.rerun import Rerun

MOST_LINES = 10
_TOLERANCE = (
    f"a relative tolerance of {RELATIVE:g} (absolute {ABSOLUTE:g}, or {NOISE:g} in diagnostics and model tables)"
)
_FIRST_RELEASE = (
    "NOT CHECKED: the paper itself (PDF, Word, HTML and source/), the stored figures, the notebooks, and the words of "
    "the checklist. By its manifest, this build was made by cpuebook's first release, whose paper this version cannot "
    "write. Nothing proves that claim. Hold the paper against results/*/index.csv, which was checked, or ask the "
    "author for a new build."
)
_MISREAD = (
    "By its manifest, this build was made by cpuebook's first release. That release misread some data, such as the "
    "key 1.10 as 1.1, and then its results are wrong. They may also have been changed. To see how far they are from "
    "the right ones, build a copy of inputs/ and run cpuebook diff."
)
_NEVER_CHECKED = (
    "Taken as given: the data, the parameters and the author's own pages in inputs/, the output shown in the executed "
    "notebooks, and the versions and commit that the manifest names."
)


def verify(out: Path, rerun: bool, data: Path | None) -> None:
    manifest = read_manifest(out)
    if rerun and manifest["confidential"] and not data:
        raise InputError(
            f"This build leaves out confidential data: {joined(manifest['confidential'])}. "
            "Name the folder that holds it with --data."
        )
    supplied, differences = supplied_data(manifest, data) if data else ({}, [])
    differences = file_differences(out, manifest) + differences
    if differences:
        print("\n".join(map(str, differences)))
        raise CpuebookError(f"Verification failed: {counted(len(differences), 'file')} not as the manifest says.")
    print(f"All {len(manifest['outputs']):,} files match the manifest.")
    others = [NOTES] if (out / NOTES).exists() else []
    others += [f"{name}/" for name in (EXPORTS, EDITED) if any((out / name).glob("*"))]
    if others:
        print(f"Not checked, as no part of the build: {joined(others)}")
    if rerun:
        _rerun(out, manifest, supplied)


def _report(title: str, lines: Sequence[str]) -> None:
    more = [f"and {len(lines) - MOST_LINES:,} more"] if len(lines) > MOST_LINES else []
    print("\n  ".join([title, *lines[:MOST_LINES], *more]), flush=True)


def _failure(what: str, manifest: JsonObject) -> CpuebookError:
    """Other software may explain a difference. It never excuses one, since anyone can edit a manifest."""
    if is_from_first_release(manifest):
        return CpuebookError(f"Verification failed: {what}.\n{_MISREAD}")
    ours, theirs = installed_versions(), manifest["versions"]
    others = [
        f"{name} {theirs[name]} (here {ours[name]})" for name in ours if theirs.get(name, ours[name]) != ours[name]
    ]
    if not others and manifest.get("code") not in (None, package_fingerprint()):
        others = ["another edition of cpuebook's code"]
    advice = (
        f"\nBy its manifest it was built with {abridged(others)}, which may be the cause. Install the software that "
        "built it, as a bundle's README.txt says, and verify again."
    )
    return CpuebookError(f"Verification failed: {what}.{advice if others else ''}")


def _rerun(out: Path, manifest: JsonObject, supplied: dict[str, Path]) -> None:
    from cpuebook.audit.rerun import Rerun

    if manifest.get("revision", REVISION) != REVISION:
        raise InputError(
            f"{out} is of revision {manifest['revision']!r}, and this cpuebook can compute revision {REVISION} and "
            "the first release's. Upgrade cpuebook."
        )
    results, rerun = published_results(out, manifest), Rerun(out, manifest, supplied)
    failed, corrections = [], []
    if faults := list(rerun.manifest_faults()):
        _report(f"manifest.json: {counted(len(faults), 'difference')}", faults)
        failed.append("manifest.json")
    for name, stored in results.items():
        outcome = rerun.compare(name, stored)
        found = outcome.failures
        _report(f"{name}: {counted(len(found), 'difference') if found else 'reproduced'}", found)
        failed += [name] if found else []
        corrections += [f"{name}: {correction}" for correction in outcome.corrections]
    if not failed and is_from_first_release(manifest) and (faults := rerun.released_indices(list(results.values()))):
        _report(f"indices.csv: {counted(len(faults), 'difference')}", faults)
        failed.append("indices.csv")
    if corrections:
        print("\n  ".join(["Corrections to cpuebook since this build was made, which are not failures:", *corrections]))
    if failed:
        raise _failure(f"{joined(failed)} did not reproduce within {_TOLERANCE}", manifest)
    if is_from_first_release(manifest):
        print(f"Every result was reproduced within {_TOLERANCE}, with trends and checks by the first release's rules.")
        print(_FIRST_RELEASE)
    else:
        print(f"Every result was reproduced within {_TOLERANCE}.", flush=True)
        _check_paper(rerun, list(results.values()))


def _check_paper(rerun: "Rerun", results: list[AnyResult]) -> None:
    from cpuebook.audit.rewrite import Rewrite

    say("Writing the paper again")
    with TemporaryDirectory(prefix="cpuebook-", ignore_cleanup_errors=True) as work:
        findings = Rewrite(rerun.out, rerun.manifest, rerun.project, results, Path(work).resolve()).check()
    if findings.faults:
        _report(f"The paper: {counted(len(findings.faults), 'difference')}", findings.faults)
        raise _failure("the results were reproduced, but the paper is not the one that they give", rerun.manifest)
    print(f"These follow from the data: the stored tables and figures, {joined(findings.checked)}.")
    print(_NEVER_CHECKED)
    for what in findings.unchecked:
        print(f"NOT CHECKED: {what}")
