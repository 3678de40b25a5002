"""The count of the sets removed, step by step and year by year."""

import numpy as np

from cpuebook.data.cells import Codes, Mask
from cpuebook.data.prepared import EmptiedYear, Exclusion, ExclusionKind


class Tally:
    def __init__(self, sets: int) -> None:
        self.kept: Mask = np.ones(sets, bool)
        self.steps: list[Exclusion] = []
        self.remedies: dict[Exclusion, str] = {}
        """How to keep the sets of each step that the author did not ask for."""
        self._removed: list[Codes] = []

    def merge(self, reason: str, set_of_each_extra_row: Codes) -> None:
        """Count the rows that went into another row's set."""
        self._record("repeated", reason, set_of_each_extra_row)

    def remove(self, rows: Mask, kind: ExclusionKind, reason: str, remedy: str = "") -> None:
        removed = np.flatnonzero(self.kept & rows)
        self.kept = self.kept & ~rows
        if len(removed) or kind in ("filter", "closure"):
            self._record(kind, reason, removed)
            self.remedies[self.steps[-1]] = remedy

    def _record(self, kind: ExclusionKind, reason: str, removed: Codes) -> None:
        self.steps.append(Exclusion(kind, reason, len(removed), int(self.kept.sum())))
        self._removed.append(removed)

    def by_year(self, year: Codes) -> list[dict[int, int]]:
        """`year` is -1 for a set that has none."""
        return [_counts(year[removed]) for removed in self._removed]

    def steps_in(self, year: Codes, wanted: int) -> list[tuple[Exclusion, int]]:
        """The steps that removed sets of one year, each with their number."""
        counts = [int((year[removed] == wanted).sum()) for removed in self._removed]
        return [(step, sets) for step, sets in zip(self.steps, counts, strict=True) if sets and step.kind != "repeated"]

    def emptied_years(self, year: Codes, positive: Mask, in_survey: Mask) -> dict[int, EmptiedYear]:
        left, positives, surveyed = (_counts(year[rows]) for rows in (self.kept, positive, in_survey))
        return {
            emptied: EmptiedYear(
                sets,
                positives.get(emptied, 0),
                surveyed.get(emptied, 0),
                cause=max(self.steps_in(year, emptied), key=lambda pair: pair[1])[0],
            )
            for emptied, sets in _counts(year).items()
            if emptied not in left
        }


def _counts(years: Codes) -> dict[int, int]:
    distinct, counts = np.unique(years[years >= 0], return_counts=True)
    return dict(zip(distinct.tolist(), counts.tolist(), strict=True))
