"""What `cpuebook verify` does and prints."""

from pathlib import Path

from cpuebook.audit.manifest import published_results, read_manifest
from cpuebook.audit.verify import file_differences, supplied_data
from cpuebook.errors import CpuebookError, InputError
from cpuebook.results.stored import Document
from cpuebook.wording import counted, joined

MOST_LINES = 10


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
    if rerun:
        _rerun(out, manifest, supplied)


def _rerun(out: Path, manifest: Document, supplied: dict[str, Path]) -> None:
    from cpuebook.audit.rerun import ABSOLUTE, RELATIVE, Rerun

    results, rerun, failed = published_results(out, manifest), Rerun(out, manifest, supplied), []
    for name, stored in results.items():
        found = rerun.compare(name, stored)
        print(
            "\n  ".join(
                [f"{name}: {counted(len(found), 'difference') if found else 'reproduced'}", *found[:MOST_LINES]]
            )
        )
        failed += [name] if found else []
    if not failed and (found := rerun.compare_indices(list(results.values()))):
        print("\n".join(found[:MOST_LINES]))
        failed.append("indices.csv")
    tolerance = f"a relative tolerance of {RELATIVE:g} (absolute {ABSOLUTE:g})"
    if failed:
        raise CpuebookError(f"Verification failed: {joined(failed)} did not reproduce within {tolerance}.")
    print(f"Every result was reproduced within {tolerance}.")
