"""`cpuebook init`."""

import json
from pathlib import Path

from cpuebook.errors import InputError
from cpuebook.hashing import files_under
from cpuebook.packaged import AUTHORS_SECTIONS, EXAMPLE_ENTRIES, example_root
from cpuebook.params.schema import Paper, Survey
from cpuebook.wording import abridged


def schema_files() -> dict[str, bytes]:
    """JSON Schemas for editors, made from the models that validate the files."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return {
        f"params/{name}.schema.json": (json.dumps(dialect | model.model_json_schema(), indent=1) + "\n").encode()
        for name, model in (("paper", Paper), ("survey", Survey))
    }


def _example_files() -> dict[str, bytes]:
    root = example_root()
    paths = (path.relative_to(root) for entry in EXAMPLE_ENTRIES for path in files_under(root / entry))
    return {
        path.as_posix(): (root / path).read_bytes()
        for path in paths
        if not any(part.startswith((".", "__")) for part in path.parts)
    }


def _drafted_files(folder: Path, table: Path) -> dict[str, bytes]:
    from cpuebook.starter.draft import draft_parameters

    if not table.is_file():
        raise InputError(f"{table}: no such file. Give --from the table that has one row per set.")
    is_inside = table.resolve().is_relative_to(folder.resolve())
    name = table.resolve().relative_to(folder.resolve()).as_posix() if is_inside else f"data/{table.name}"
    texts = draft_parameters(table, name) | {
        f"book/{section}.md": f"# {section.capitalize()}\n\n% {prompt} Until it has text, this section is left out.\n"
        for section, prompt in AUTHORS_SECTIONS.items()
    }
    return {key: text.encode() for key, text in texts.items()} | ({} if is_inside else {name: table.read_bytes()})


def start_project(folder: Path, table: Path | None) -> None:
    files = (_drafted_files(folder, table) if table else _example_files()) | schema_files()
    if present := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already has {abridged(present)}. Nothing was written; choose a new folder.")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
