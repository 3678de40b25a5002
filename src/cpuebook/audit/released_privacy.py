"""A confidential result as the first release's weaker rule left it. It is compared with one, and never published."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cpuebook.audit.agreement import ABSENT, Mismatch, mismatches
from cpuebook.model.diagnostics import diagnose
from cpuebook.model.observations import Ints, Mask, Observations
from cpuebook.model.privacy import WITHHELD, Privacy
from cpuebook.result_types.index import IndexRow
from cpuebook.results.computation import Computation
from cpuebook.results.lengths import describe_lengths
from cpuebook.results.stored import JsonObject, as_json
from cpuebook.wording import joined, year_ranges

_TOO_FEW = (1, 2)


class _FiveSets(Privacy):
    """In the diagnostics and the lengths, that release counted sets and not vessels."""

    withheld_years = thin_years = ()  # type: ignore[assignment]

    def shown(self, sets: Observations, groups: Ints, count: int, totals: Ints | None = None) -> Mask:
        return np.bincount(groups, minlength=count) >= 5

    def betrays(self, rows: Ints, groups: Ints, count: int) -> Mask:
        return np.zeros(count, bool)

    def published(self, rows: Sequence[IndexRow], is_nominal: bool = False) -> list[IndexRow]:
        return list(rows)


def withheld_as_released(whole: JsonObject, computation: Computation) -> JsonObject:
    """`whole` is the result of `computation` with nothing withheld but vessels' names and positions."""
    result, prepared, rule = as_json(whole), computation.prepared, _FiveSets(confidential=True)
    for row in (row for row in result["index"] if row["positive_sets"] in _TOO_FEW):
        row |= dict.fromkeys(("nominal", "nominal_positive", "scaled_nominal", "positive_rate"))
        row["note"] = "; ".join(filter(None, [row["note"], "Nominal withheld"]))

    binned = as_json(diagnose(computation.fit, rule, with_refits=False))
    for name in computation.fit.components:
        result[name]["ls_means"] = None
        for row, unblanked in zip(binned[name]["influence"], result["diagnostics"][name]["influence"], strict=True):
            row["sets"] = unblanked["sets"]
        result["diagnostics"][name] = binned[name]

    data, sets = result["data"], prepared.sets
    _withhold(data["by_year"], sets, ["year"])
    for factor, levels in prepared.factors.items():
        _withhold(data["levels"][factor], sets, [levels])
    if data["by_area_and_year"]:
        _withhold(data["by_area_and_year"], sets, [prepared.factors[computation.analysis.area_factor], "year"])
    if data["by_month"]:
        _withhold(data["by_month"], prepared.survey_sets.dropna(subset=["month", "cpue"]), ["month"])
    if data["lengths"] and prepared.lengths is not None:
        lengths = as_json(describe_lengths(prepared.lengths, prepared.maturity, rule))
        data["lengths"] = lengths and lengths | {"trend": data["lengths"]["trend"]}
    return result


def _withhold(rows: list[JsonObject], sets: pd.DataFrame, keys: list[Any]) -> None:
    groups = sets.groupby(keys, observed=True)
    for row, vessels in zip(rows, groups["vessel"].nunique() if "vessel" in sets else groups.size(), strict=True):
        if vessels < 3 or row["positive_sets"] in _TOO_FEW:
            row |= dict.fromkeys(("positive_sets", "catch", "mean_cpue", "se")) | {"withheld": True}


def _is_blanked(found: Mismatch) -> bool:
    return found.fresh is None and found.stored is not ABSENT and found.path[0] != "checklist"


def now_withheld(stored: JsonObject, fresh: JsonObject) -> Iterator[str]:
    blanked = (found for found in mismatches(stored, fresh) if _is_blanked(found))
    blocks = dict.fromkeys(
        ".".join(map(str, found.path[: 2 if found.path[0] in ("data", "diagnostics") else 1])) for found in blanked
    )
    if years := [row["year"] for row in fresh["index"] if row["treatment"] == WITHHELD]:
        yield f"The index of {year_ranges(years)} would now be withheld, under the rule of three vessels."
    if blocks:
        yield (
            f"This build publishes values that the rule of three vessels now withholds, in {joined(blocks)}. "
            "Ask for a new build before passing it on."
        )
