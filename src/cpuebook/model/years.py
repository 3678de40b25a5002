"""The year rules: which years, and so which sets, go into the model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cpuebook.errors import FitError
from cpuebook.model.observations import Observations
from cpuebook.params.options import ModelOptions
from cpuebook.params.terms import YEAR
from cpuebook.wording import year_ranges

Treatment = Literal["both", "all_positive", "all_positive_dropped", "no_catch", "too_few_sets", "not_sampled"]

NOTES: dict[Treatment, str | None] = {
    "both": None,
    "all_positive": "Every set positive",
    "all_positive_dropped": "Every set positive; left out",
    "no_catch": "No catch",
    "too_few_sets": "Too few sets",
    "not_sampled": "Not sampled",
}


@dataclass(frozen=True)
class Year:
    year: int
    sets: int
    positive_sets: int
    total_cpue: float
    treatment: Treatment

    @property
    def modelled(self) -> bool:
        return self.treatment in ("both", "all_positive")


def classify_years(sets: Observations, options: ModelOptions) -> list[Year]:
    """Every year from the first to the last. The response of `sets` is CPUE."""
    first = sets.years[0]
    offsets = (np.array(sets.years) - first)[sets.factors[YEAR].codes]
    columns = zip(np.bincount(offsets), np.bincount(offsets, sets.y > 0), np.bincount(offsets, sets.y), strict=True)
    years = [
        Year(first + offset, int(count), int(positive), float(total), _treatment(count, positive, options))
        for offset, (count, positive, total) in enumerate(columns)
    ]
    if sum(year.modelled for year in years) < 2:
        raise FitError(f"An index needs two years with an estimate, and here {_why_too_few(years, options)}.")
    return years


def _treatment(sets: int, positive: float, options: ModelOptions) -> Treatment:
    if sets == 0:
        return "not_sampled"
    if positive == 0:
        return "no_catch"
    if sets < options.min_sets_per_year:
        return "too_few_sets"
    if positive < sets:
        return "both"
    return "all_positive" if options.all_positive_years == "keep" else "all_positive_dropped"


def _why_too_few(years: list[Year], options: ModelOptions) -> str:
    reasons = {
        "no_catch": "there is no catch in {} (check the catch expression and the filters)",
        "too_few_sets": f"there are fewer than {options.min_sets_per_year} sets in {{}} (lower min_sets_per_year)",
        "all_positive_dropped": "every set is positive in {} (use all_positive_years: keep)",
    }
    usable = [year.year for year in years if year.modelled]
    clauses = [f"only {usable[0]} can have one" if usable else "no year can have one"]
    for treatment, reason in reasons.items():
        if affected := [year.year for year in years if year.treatment == treatment]:
            clauses.append(reason.format(year_ranges(affected)))
    return "; ".join(clauses if len(clauses) > 1 else [*clauses, "add more years of data, or relax the filters"])
