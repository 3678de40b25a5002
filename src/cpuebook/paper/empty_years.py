"""What years with no catch can show: low abundance, or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import prod
from statistics import fmean

from cpuebook.model.index import estimated
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, years_with

BY_CHANCE = 0.025


@dataclass(frozen=True)
class EmptyYears:
    alone: list[int]
    """Each points to low abundance by itself."""
    runs: list[list[int]]
    """Successive years that do so only together."""
    silent: list[int]

    @property
    def telling(self) -> list[int]:
        return sorted([*self.alone, *(year for run in self.runs for year in run)])


def empty_years(result: SetsResult) -> EmptyYears:
    empty = years_with(result, "no_catch")
    alone = [year for year in empty if _points_to_low_abundance(result, [year])]
    sampled = (row["year"] for row in result["index"] if row["sets"])
    runs = [list(run) for is_open, run in groupby(sampled, lambda y: y in empty and y not in alone) if is_open]
    together = [run for run in runs if _points_to_low_abundance(result, run)]
    return EmptyYears(alone, together, [year for run in runs if run not in together for year in run])


def _points_to_low_abundance(result: SetsResult, years: Sequence[int]) -> bool:
    """Whether the sets of `years` would very likely have caught something at the rates of the other years."""
    limits = [row["upper"] or 0 for row in result["index"] if row["year"] in years]
    if all(limits):
        # An upper limit falls in proportion to effort, so the reciprocals of several add up.
        return 1 / sum(1 / limit for limit in limits) < fmean(row["index"] for row in estimated(result["index"]))
    others = [row for row in result["data"]["by_year"] if row["year"] not in years and row["effort"]]
    usual = fmean([row["effort"] or 0 for row in others], [row["sets"] for row in others]) if others else None
    # Small sets count for less. Large ones get no credit, since animals come in groups.
    sizes = {row["year"]: min(row["effort"] / usual, 1) for row in result["data"]["by_year"] if row["effort"] and usual}
    chance = prod((1 - share) ** (sets * sizes.get(year, 1)) for year, sets, share in _trials(result, years))
    return chance < BY_CHANCE


def _trials(result: SetsResult, years: Sequence[int]) -> list[tuple[int, int, float]]:
    """Groups of the empty sets: the year, their number, and the share positive of like sets in the other years."""
    data = result["data"]
    areas = data["levels"].get(analysis_of(result).area_factor, [])
    cells = [cell for cell in data["by_area_and_year"] or () if cell["year"] in years]
    if cells and all(area["positive_sets"] is not None for area in areas):
        # Sets made where the species is never found show nothing.
        shares = {
            area["level"]: (area["positive_sets"] or 0)
            / max(area["sets"] - sum(cell["sets"] for cell in cells if cell["area"] == area["level"]), 1)
            for area in areas
        }
        return [(cell["year"], cell["sets"], shares[cell["area"]]) for cell in cells]
    sets = {row["year"]: row["sets"] or 0 for row in result["index"] if row["year"] in years}
    share = data["positive_sets"] / (data["sets"] - sum(sets.values()))
    return [(year, count, share) for year, count in sets.items()]
