"""SHA-256 of files, folders and values."""

import hashlib
import json
from pathlib import Path

from cpuebook.files import patiently


def hash_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def hash_value(value: object) -> str:
    """Of any JSON value. The order of keys counts, as it does in the parameters."""
    return hash_bytes(json.dumps(value).encode())


def hash_file(path: Path) -> str:
    with patiently(lambda: path.open("rb")) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def files_under(path: Path) -> list[Path]:
    """`path` if it is a file, or else the files below it. Links are listed and not followed."""
    if path.is_symlink() or path.is_file():
        return [path]
    children = sorted(path.iterdir(), key=lambda child: child.name) if path.is_dir() else []
    return [file for child in children for file in files_under(child)]


def hash_tree(path: Path, name: str) -> dict[str, str]:
    """Each file's hash, by its name if `path` were called `name`."""
    return {
        (name / file.relative_to(path)).as_posix(): "link" if file.is_symlink() else hash_file(file)
        for file in files_under(path)
    }
