"""`cpuebook bundle`: one archive for reviewers."""

import secrets
import zipfile
from pathlib import Path

from cpuebook.audit.layout import MANIFEST, OUT_OF_DATE, SUPPLEMENT
from cpuebook.audit.manifest import read_manifest
from cpuebook.audit.verify import file_differences
from cpuebook.console import warn
from cpuebook.errors import CpuebookError, InputError
from cpuebook.files import discard, move
from cpuebook.hashing import hash_bytes
from cpuebook.results.stored import JsonObject, json_text

_MARK = b"cpuebook bundle"

_NOTE = """\
How to reproduce this paper
===========================

{title}

The paper is {formats}.{supplement}
results/ holds each analysis's executed notebook and tables, inputs/ the parameters, prose and data,
and manifest.json the SHA-256 of every file.

1. It was built with Python {python} and cpuebook {cpuebook}. In a new virtual environment, outside this
   folder, install cpuebook from its source or its wheel, with the versions of the other packages pinned:

       python -m pip install -r requirements.txt PATH-TO-CPUEBOOK

2. In this folder, check that the results and the paper follow from the data. This runs no code from
   the bundle.

       cpuebook verify . --rerun{data_option}

3. To build the paper again, or to try other settings, work on a copy of inputs/. A build does run the
   notebook and the configuration that are in it, so read them first.

       cpuebook build COPY-OF-INPUTS
{confidential}"""

_CONFIDENTIAL = """
These files are confidential and are left out. The manifest holds their hashes. If you are cleared to
have them, name their folder with --data in step 2, and put them in your copy of inputs/ in step 3.

{files}
"""


def _extra_files(manifest: JsonObject) -> dict[str, bytes]:
    versions, withheld = manifest["versions"], manifest["confidential"]
    note = _NOTE.format(
        title=manifest["paper"]["title"],
        formats=", ".join(n for n in ("paper.pdf", "paper.docx", "html/index.html") if n in manifest["outputs"]),
        supplement=f" {SUPPLEMENT} has its other tables and figures." if SUPPLEMENT in manifest["outputs"] else "",
        python=versions["python"],
        cpuebook=versions["cpuebook"],
        data_option=" --data FOLDER" if withheld else "",
        confidential=_CONFIDENTIAL.format(files="\n".join(f"    {n}" for n in withheld)) if withheld else "",
    )
    # cpuebook itself is not named as a requirement, which pip would look for in a public index.
    pins = [f"{name}=={version}\n" for name, version in versions.items() if name not in ("python", "cpuebook")]
    header = f"# For cpuebook {versions['cpuebook']} on Python {versions['python']}.\n"
    return {"README.txt": note.encode(), "requirements.txt": "".join([header, *pins]).encode()}


def _is_bundle(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return archive.comment == _MARK


def write_bundle(out: Path, target: Path) -> None:
    manifest = read_manifest(out)
    differences = file_differences(out, manifest)
    if faults := [str(d) for d in differences if d.kind != "added" or d.name == OUT_OF_DATE]:
        raise CpuebookError("\n".join([f"{out} does not match its manifest. Build again, then bundle.", *faults]))
    if target.exists() and not _is_bundle(target):
        raise InputError(f"{target} exists and is no earlier bundle. Choose another name.")
    for difference in differences:
        warn(f"{difference.name} is not part of the build, and is left out.")

    extras = _extra_files(manifest)
    outputs = manifest["outputs"] | {name: hash_bytes(content) for name, content in extras.items()}
    extras[MANIFEST] = (json_text(manifest | {"outputs": outputs}) + "\n").encode()
    target.parent.mkdir(parents=True, exist_ok=True)
    unfinished = target.with_name(f"{target.name}.{secrets.token_hex(4)}.part")
    try:
        with zipfile.ZipFile(unfinished, "w") as archive:
            archive.comment = _MARK
            for name in sorted({*outputs, MANIFEST}):
                # ZipInfo's default date is fixed, so the same build gives the same archive.
                member = zipfile.ZipInfo(name)
                member.external_attr = 0o100644 << 16
                archive.writestr(member, extras.get(name) or (out / name).read_bytes(), zipfile.ZIP_DEFLATED)
        move(unfinished, target)
    finally:
        discard(unfinished)
