"""`cpuebook verify --rerun`: each result computed again by the installed package. No notebook is run."""

import csv
import io
from collections.abc import Iterator
from math import isclose
from pathlib import Path
from typing import Any

from cpuebook.audit.layout import INDICES, INPUTS, result_entry
from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.errors import CpuebookError
from cpuebook.hashing import hash_file
from cpuebook.params.analysis import Analysis
from cpuebook.params.project import load_project
from cpuebook.results.computation import Computation
from cpuebook.results.records import all_indices_csv, tables_of
from cpuebook.results.stored import Document, records_csv

# The solvers converge a hundred times closer than this, and machines differ by less still.
RELATIVE, ABSOLUTE = 1e-5, 1e-8
# A later version may word these differently without changing a number.
_WORDING = {"note", "reason", "remedy", "notices", "finding", "threshold"}


def differences(stored: Any, fresh: Any, path: str = "") -> Iterator[str]:
    """Keys that only `fresh` has were added by a later version, and are passed over."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in (key for key in stored if key not in _WORDING):
            yield from differences(stored[key], fresh.get(key, "(absent)"), f"{path}/{key}")
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for number, (one, other) in enumerate(zip(stored, fresh, strict=True)):
            label = one.get("year", number) if isinstance(one, dict) else number
            yield from differences(one, other, f"{path}/{label}")
    elif isinstance(stored, float) and isinstance(fresh, int | float):
        if not isclose(stored, fresh, rel_tol=RELATIVE, abs_tol=ABSOLUTE):
            yield f"{path[1:]} is {stored!r}, and recomputes as {fresh!r}"
    elif stored != fresh:
        yield f"{path[1:]} is {str(stored)[:60]}, and recomputes as {str(fresh)[:60]}"


def _cell(text: str) -> str | float:
    try:
        return float(text)
    except (TypeError, ValueError):
        return text


def table_differences(path: Path, expected: str) -> Iterator[str]:
    def rows(text: str) -> list[Document]:
        return [{key: _cell(cell) for key, cell in row.items()} for row in csv.DictReader(io.StringIO(text))]

    if path.is_file():
        yield from differences(rows(path.read_text(encoding="utf-8-sig")), rows(expected), f"/{path.name}")


class Rerun:
    """For a build whose files match its manifest, which also shows that none of them is a link."""

    def __init__(self, out: Path, manifest: Document, supplied: dict[str, Path]) -> None:
        self.out, self.manifest = out, manifest
        self.files = {name: out / INPUTS / name for name in manifest["inputs"]} | supplied
        self.project = load_project(out / INPUTS)
        self.store = DataStore(self.files.__getitem__)

    def compare(self, analysis_id: str, stored: Document) -> list[str]:
        """The parameters are those of the params/ files that a reviewer reads, checked against the manifest."""
        try:
            analysis = self.project.analysis(analysis_id)
            self._require_listed(analysis)
            fresh = Computation(analysis, prepare_sets(analysis, self.store)).document
        except CpuebookError as error:
            return [f"cannot be recomputed: {error}"]
        found = [*differences(stored, fresh), *differences(self.manifest["analyses"][analysis_id], fresh["analysis"])]
        for name, table in tables_of(fresh).items():
            found += table_differences(self.out / result_entry(analysis_id) / f"{name}.csv", records_csv(table))
        return found

    def compare_indices(self, results: list[Document]) -> list[str]:
        return list(table_differences(self.out / INDICES, all_indices_csv(results)))

    def _require_listed(self, analysis: Analysis) -> None:
        for name in analysis.files():
            path = self.files.get(name)
            if not path or not path.is_file() or hash_file(path) != self.manifest["inputs"].get(name):
                raise CpuebookError(f"{name} is not the file that the manifest lists.")
