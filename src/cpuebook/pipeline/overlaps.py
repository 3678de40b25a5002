"""An output folder that overlaps its project or data. A build must never replace what it is made from."""

from pathlib import Path

from cpuebook.audit import layout
from cpuebook.audit.exports import exported_files
from cpuebook.errors import InputError
from cpuebook.files import is_same, name_in
from cpuebook.pipeline.inputs import BOOK, Inputs
from cpuebook.pipeline.ledger import read_ledger


def require_folders_apart(root: Path, out: Path) -> None:
    top = (name_in(out, root) or "").partition("/")[0]
    if top.casefold() in layout.FOLDERS:
        raise InputError(
            f"{root}: this project is in {out / top}, which a build into {out} writes itself. "
            "Build into another --out, or copy the project elsewhere first."
        )
    if is_same(out, root / BOOK):
        raise InputError(f"{out} holds the project's prose, so it cannot hold the paper too. Use another --out.")


def require_files_apart(inputs: Inputs, out: Path) -> None:
    project, problems = inputs.project, []
    written = {name.casefold() for name in read_ledger(out)}
    exported, confidential = exported_files(out), project.confidential_files()
    for name in inputs.hashes:
        path = project.locate(name)
        if (inside := name_in(out, path)) is None:
            continue
        is_private = inside.casefold().startswith(f"{layout.PRIVATE}/")
        if name in confidential:
            problems.append(
                f"{path} is confidential, and is inside the output folder {out}, which is meant to be passed on. "
                "Move the file, or use another --out."
            )
        elif is_private or inside.casefold() in written or any(is_same(path, file) for file in exported):
            problems.append(
                f"{path} is an input of this build, and also an output that the build would replace. "
                "Copy it into the project and name the copy, or use another --out."
            )
    if problems:
        raise InputError(*problems)
