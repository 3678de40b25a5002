"""`cpuebook init`."""

import json
from collections.abc import Sequence
from pathlib import Path

from cpuebook.console import warn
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


def _names_in_project(folder: Path, tables: Sequence[Path]) -> dict[str, Path]:
    """A table outside the project is copied into its data folder."""
    names: dict[str, Path] = {}
    for table in {table.resolve(): table for table in tables}.values():
        if not table.is_file():
            raise InputError(f"{table}: no such file. Give --from a table of sets or of catches.")
        is_inside = table.resolve().is_relative_to(folder.resolve())
        name = table.resolve().relative_to(folder.resolve()).as_posix() if is_inside else f"data/{table.name}"
        if name.casefold() in map(str.casefold, names):
            raise InputError(f"{table}: two tables would be copied to {name}. Rename one.")
        names[name] = table
    return names


def _write_new(folder: Path, files: dict[str, bytes]) -> None:
    if present := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already has {abridged(present)}. Nothing was written; choose a new folder.")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def start_project(folder: Path, tables: Sequence[Path] | Path | None) -> None:
    if not tables:
        _write_new(folder, _example_files() | schema_files())
        return
    from cpuebook.starter.draft import draft_parameters

    names = _names_in_project(folder, [tables] if isinstance(tables, Path) else tables)
    draft = draft_parameters(names)
    texts = draft.files | {
        f"book/{section}.md": f"# {section.capitalize()}\n\n% {prompt} Until it has text, this section is left out.\n"
        for section, prompt in AUTHORS_SECTIONS.items()
    }
    copies = {name: path.read_bytes() for name, path in names.items() if path.resolve() != (folder / name).resolve()}
    _write_new(folder, {name: text.encode() for name, text in texts.items()} | copies | schema_files())
    for doubt in draft.doubts:
        warn(doubt)
