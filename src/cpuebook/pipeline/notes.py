"""OUT/notes.md, and the data warnings that are kept for it while their analyses stay current."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from cpuebook.audit.layout import NOTES, PRIVATE
from cpuebook.console import warn
from cpuebook.files import patiently
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.pipeline.folder import OutputFolder
from cpuebook.pipeline.inputs import Inputs
from cpuebook.pipeline.ledger import sealed
from cpuebook.results.stored import write_text

if TYPE_CHECKING:
    from cpuebook.data.prepared import PreparedSets

WARNINGS = f"{PRIVATE}/warnings.json"


class DataWarnings:
    def __init__(self, inputs: Inputs, out: Path) -> None:
        self._project, self._file = inputs.project, out / WARNINGS
        self._keys = {analysis.id: inputs.fingerprint(analysis) for analysis in inputs.project.everything}
        self._known: dict[str, list[str]] = {}
        with suppress(OSError, ValueError, TypeError):
            stored = dict(json.loads(self._file.read_bytes()))
            self._known = {key: list(map(str, stored[key])) for key in self._keys.values() if key in stored}

    def find(
        self,
        analyses: Sequence[Analysis | Combination],
        parsed_tables: Path | None = None,
        use: Callable[[Analysis, "PreparedSets"], None] = lambda analysis, prepared: None,
    ) -> None:
        """Check the data of `analyses`. The rows that a warning quotes from confidential files go to no disk."""
        from cpuebook.pipeline.checking import may_cache, prepare_all, warning_text

        notices = prepare_all(self._project, analyses, parsed_tables, use)
        for analysis in analyses:
            with_rows = may_cache(self._project, analysis)
            self._known[self._keys[analysis.id]] = [warning_text(analysis, n, with_rows) for n in notices[analysis.id]]
        patiently(partial(write_text, self._file, json.dumps(self._known)))

    def all(self) -> list[str]:
        if unknown := [analysis for analysis in self._project.everything if self._keys[analysis.id] not in self._known]:
            self.find(unknown)
        return list(dict.fromkeys(line for key in self._keys.values() for line in self._known[key]))


def notes_entry(folder: OutputFolder, text: str) -> dict[str, str]:
    """An author may well have notes of their own under this name, which is no reason to withhold the paper."""
    path = folder.root / NOTES
    if (path.exists() or path.is_symlink()) and NOTES not in folder.written:
        warn(f"{path} is yours, so this build's notes were not written. Rename it to get them.")
        return {}
    return {NOTES: sealed(text)}
