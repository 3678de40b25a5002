"""What a confidential survey may show."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cpuebook.data.prepared import PreparedSets, reveals_a_set
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.index import IndexRow

FEWEST_VESSELS = 3
_PERSONAL = re.compile("vessel|boat|captain|skipper|owner|permit|licen[cs]e|observer|dealer", re.IGNORECASE)


def without_vessel_names(analysis: Analysis, prepared: PreparedSets) -> PreparedSets:
    """Number, from the busiest down, the levels of any factor that stands for single vessels or people."""
    factors = dict(prepared.factors)
    for name, factor in prepared.factors.items():
        keys = analysis.factors[name]
        is_named = not (keys.breaks or keys.groups or keys.quantiles) and _PERSONAL.search(f"{name} {keys.value}")
        if is_named or (
            "vessel" in prepared.sets and prepared.sets["vessel"].groupby(factor.codes).nunique().max() <= 1
        ):
            ranks = np.argsort(np.argsort(-np.bincount(factor.codes), kind="stable"))
            labels = [f"no. {rank + 1}" for rank in range(len(ranks))]
            factors[name] = pd.Categorical.from_codes(ranks[factor.codes], labels, ordered=True)
    return replace(prepared, factors=factors)


def summarize(sets: pd.DataFrame, keys: list[object], confidential: bool) -> pd.DataFrame:
    """Catches by group. In a confidential survey, a group that could reveal a set or a vessel is blank."""
    groups = sets.assign(positive=sets["cpue"] > 0).groupby(keys, observed=True)
    table = pd.DataFrame(
        {
            "sets": groups.size(),
            "positive_sets": groups["positive"].sum(),
            "catch": groups["catch"].sum(),
            "mean_cpue": groups["cpue"].mean(),
            "se": groups["cpue"].sem(),
        }
    )
    hidden = table[["sets", "positive_sets"]].map(reveals_a_set).any(axis=1)
    if confidential and "vessel" in sets:
        hidden |= groups["vessel"].nunique() < FEWEST_VESSELS
    table["withheld"] = hidden & confidential
    table = table.astype(object).where(table.notna(), None)
    table.loc[hidden & confidential, ["positive_sets", "catch", "mean_cpue", "se"]] = None
    return table


def without_single_set_means(rows: list[IndexRow]) -> list[IndexRow]:
    """Without the nominal means that would give away one or two sets' catch rates."""
    return [
        row
        | {"nominal": None, "nominal_positive": None, "scaled_nominal": None, "positive_rate": None}
        | {"note": "; ".join(filter(None, [row["note"], "Nominal withheld"]))}
        if reveals_a_set(row["positive_sets"] or 0)
        else row
        for row in rows
    ]
