"""JSON and CSV as cpuebook stores them: the same bytes for the same values, on every platform."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

from cpuebook.errors import FitError, InputError
from cpuebook.result_types.sets import SetsResult

FORMAT = 1
# Rises when results of one format are computed differently, so that a rerun can tell a correction from a fault.
REVISION = 2
RESULT_FILE = "result.json"
EXECUTED_NOTEBOOK = "notebook.ipynb"
SECOND_OPINION_FILE = "second_opinion.json"

JsonObject = dict[str, Any]
"""A file's contents as read, before they are known to be a result or a manifest."""
Value = TypeVar("Value")

_NUMBER = re.compile(r"[-+]?[\d,]*\.?\d+(e[-+]?\d+)?%?")


def as_json(value: Any) -> Any:
    """Dataclasses and arrays as JSON values, with floats cut to the 12 digits that mean something."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise FitError("A statistic came out as infinite or undefined. Please report this, with the data.")
        return float(f"{value:.12g}") + 0.0
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): as_json(item) for key, item in value.items()}
    if is_dataclass(value):
        return {field.name: as_json(getattr(value, field.name)) for field in fields(value)}
    return as_json(value.tolist()) if hasattr(value, "tolist") else [as_json(item) for item in value]


def rounded(value: Value) -> Value:
    """`as_json`, for a value that already has the shape in which it is stored."""
    return as_json(value)


def json_text(value: Any, indent: str = "") -> str:
    """Indented JSON in which each table row or series stays on one line."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    is_flat = not any(isinstance(item, dict | list) for item in items)
    if is_flat and not (isinstance(value, dict) and len(indent) < 2):
        return json.dumps(value, allow_nan=False)
    inner = indent + " "
    if isinstance(value, dict):
        lines = [f"{inner}{json.dumps(key)}: {json_text(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + json_text(item, inner) for item in value) + f"\n{indent}]"


def write_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, value: Any) -> None:
    write_text(path, json_text(value) + "\n")


def read_document(path: Path) -> JsonObject:
    """A result or manifest in any format released so far."""
    try:
        document = json.loads(path.read_text(encoding="utf-8"))
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Name the output folder of a finished build.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the file is damaged ({error}). Build again.") from None
    version = document.get("format") if isinstance(document, dict) else None
    if version != FORMAT:
        raise InputError(
            f"{path}: its format is {version!r}, and this cpuebook reads format {FORMAT}. Upgrade cpuebook, "
            "or build again."
        )
    return document


def read_result(path: Path) -> SetsResult:
    return cast(SetsResult, read_document(path))


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    # A spreadsheet would run such text as a formula. The apostrophe makes it text.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return value if _NUMBER.fullmatch(value) else f"'{value}"
    return value


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return stream.getvalue()


def records_csv(records: Sequence[Mapping[str, Any]]) -> str:
    columns = list(dict.fromkeys(key for record in records for key in record))
    return csv_text([columns, *([record.get(column) for column in columns] for record in records)])


def for_excel(text: str) -> str:
    """Without a byte-order mark Excel garbles anything but ASCII."""
    return text if text.isascii() else "\ufeff" + text


def write_csv(path: Path, text: str) -> None:
    write_text(path, for_excel(text))
