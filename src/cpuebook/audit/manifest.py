"""manifest.json: what went into a build and what came out."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from cpuebook.audit.environment import package_fingerprint
from cpuebook.audit.layout import MANIFEST, OUT_OF_DATE, result_entry
from cpuebook.console import warn
from cpuebook.errors import CpuebookError, InputError
from cpuebook.hashing import hash_file
from cpuebook.params.project import Project
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.stored import FORMAT, RESULT_FILE, JsonObject, read_document, read_result

REVISION = 2
"""Raised by a release that computes or words anything differently. The first release wrote none."""
BUNDLE_FILES = ("README.txt", "requirements.txt")

_MAPPINGS = ("paper", "analyses", "inputs", "outputs", "versions")


@dataclass(frozen=True)
class Provenance:
    inputs: dict[str, str]
    versions: dict[str, str]
    git: dict[str, Any] | None
    fingerprint: str


def manifest(project: Project, formats: Sequence[str], provenance: Provenance, outputs: dict[str, str]) -> JsonObject:
    return {
        "format": FORMAT,
        "revision": REVISION,
        "code": package_fingerprint(),
        "paper": project.paper.model_dump(mode="json"),
        "formats": list(formats),
        **vars(provenance),
        "confidential": sorted(project.confidential_files()),
        "analyses": {analysis.id: analysis.settings() for analysis in project.everything},
        "outputs": dict(sorted(outputs.items())),
    }


def read_manifest(out: Path) -> JsonObject:
    """A manifest may come from anyone, so every name in it must stay inside its folder."""
    if (out / MANIFEST).is_symlink():
        raise InputError(f"{out / MANIFEST} is a link. Get a new copy of the build.")
    document = read_document(out / MANIFEST)
    if not all(isinstance(document.get(key), dict) for key in _MAPPINGS) or not isinstance(
        document.get("confidential"), list
    ):
        raise InputError(f"{out / MANIFEST}: the file is damaged. Get a new copy of the build, or build again.")
    for name in [*document["outputs"], *document["inputs"], *document["analyses"], *map(str, document["confidential"])]:
        if PureWindowsPath(name).anchor or ".." in PurePosixPath(name.replace("\\", "/")).parts or "\0" in name:
            raise CpuebookError(f'{out / MANIFEST} names "{name}", which is outside the build. Do not trust this copy.')
    return document


def is_from_first_release(document: JsonObject) -> bool:
    return "revision" not in document and "code" not in document


def published_results(out: Path, document: JsonObject) -> dict[str, AnyResult]:
    """The results that the paper reports. Any that has changed since is refused, and never used."""
    if (out / OUT_OF_DATE).exists():
        warn(f"The last build into {out} did not finish, so what is there is out of date.")
    results: dict[str, AnyResult] = {}
    for analysis_id in document["analyses"]:
        name = f"{result_entry(analysis_id)}/{RESULT_FILE}"
        if not (out / name).is_file() or hash_file(out / name) != document["outputs"].get(name):
            raise CpuebookError(f"{out / name} is missing, or is not the result that the paper reports. Build again.")
        results[analysis_id] = read_result(out / name)
    return results
