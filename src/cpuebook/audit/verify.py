"""`cpuebook verify`: a build's files against its manifest."""

import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from cpuebook.audit.layout import EDITED, EXPORTS, MANIFEST, NOTES, PRIVATE
from cpuebook.hashing import hash_file, hash_tree
from cpuebook.results.stored import JsonObject

# What file managers, Word and LibreOffice leave beside a file that is opened.
_LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|~\$.*|\.~lock\..*")


@dataclass(frozen=True)
class Difference:
    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.name}"


def present_files(out: Path) -> dict[str, str]:
    """The hash of each file of a build. Links are never followed, so nothing outside `out` is read."""
    present: dict[str, str] = {}
    for entry in sorted(out.iterdir()):
        if entry.name not in (MANIFEST, NOTES, PRIVATE, EDITED, EXPORTS):
            present |= hash_tree(entry, entry.name)
    return {name: digest for name, digest in present.items() if not _LITTER.fullmatch(PurePosixPath(name).name)}


def file_differences(out: Path, manifest: JsonObject) -> list[Difference]:
    present = present_files(out)
    listed = manifest["outputs"]
    differences = [
        Difference("changed" if name in present else "missing", name)
        for name, digest in listed.items()
        if present.get(name) != digest or digest == "link"
    ]
    return differences + [Difference("added", name) for name in present if name not in listed]


def supplied_data(manifest: JsonObject, folder: Path) -> tuple[dict[str, Path], list[Difference]]:
    """The confidential files in `folder`, which is the project or holds the files themselves."""
    found, differences = {}, []
    for name in manifest["confidential"]:
        places = [path for path in (folder / name, folder / PurePosixPath(name).name) if path.is_file()]
        if matching := [path for path in places if hash_file(path) == manifest["inputs"].get(name)]:
            found[name] = matching[0]
        else:
            differences.append(Difference("changed" if places else "missing", f"{name} (in {folder})"))
    return found, differences
