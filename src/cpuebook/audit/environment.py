"""The software and the commit that a build ran with."""

import platform
import shutil
import subprocess
from importlib import metadata
from pathlib import Path
from typing import Any

import cpuebook
from cpuebook.hashing import hash_file, hash_value

# A new version of one of these can change a stored number or figure.
COMPUTING_PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "pyarrow", "python-calamine", "rdata")


def package_fingerprint() -> str:
    """The code itself is hashed, since an install from git can change while its version number does not."""
    package = Path(cpuebook.__file__).parent
    files = sorted(
        (path.relative_to(package).as_posix(), path)
        for path in package.rglob("*.*")
        if path.is_file() and not {"__pycache__", "example"} & set(path.relative_to(package).parts)
    )
    versions = [cpuebook.__version__, *map(metadata.version, COMPUTING_PACKAGES)]
    return hash_value([[(name, hash_file(path)) for name, path in files], versions])


def installed_versions() -> dict[str, str]:
    """Python, cpuebook and all that it depends on, less what only one platform needs."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    versions: dict[str, str] = {}
    pending = list(metadata.requires("cpuebook") or [])
    while pending:
        text = pending.pop()
        if any(word in text.partition(";")[2] for word in ("extra", "platform", "os_name")):
            continue
        requirement = Requirement(text)
        name = canonicalize_name(requirement.name)
        if name in versions or (requirement.marker and not requirement.marker.evaluate()):
            continue
        try:
            distribution = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue
        versions[name] = distribution.version
        pending += distribution.requires or []
    return {"python": platform.python_version(), "cpuebook": cpuebook.__version__} | dict(sorted(versions.items()))


def git_state(project: Path, out: Path) -> dict[str, Any] | None:
    """The commit, and whether the project's files, the output aside, are as committed. None without git."""
    git = shutil.which("git")

    def ask(*arguments: str) -> str | None:
        command = [str(git), "--no-optional-locks", "-C", str(project), *arguments]
        try:
            answer = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=30)
        except (OSError, subprocess.TimeoutExpired):
            return None
        return None if answer.returncode else answer.stdout.strip()

    # A project that merely sits inside some repository has no commit of its own.
    if not git or not ask("ls-files", "--", "params") or not (commit := ask("rev-parse", "HEAD")):
        return None
    is_inside = out.is_relative_to(project) and out != project
    excluded = [f":(exclude,literal){out.relative_to(project).as_posix()}"] if is_inside else []
    return {"commit": commit, "clean": ask("status", "--porcelain", "--", ".", *excluded) == ""}
