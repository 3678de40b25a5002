"""What a confidential survey may show."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cpuebook.data.prepared import PreparedSets
from cpuebook.results.stored import Document

FEWEST_VESSELS = 3
FEWEST_SETS = 3


def without_vessel_names(prepared: PreparedSets) -> PreparedSets:
    """Number, from the busiest down, the levels of any factor that stands for single vessels."""
    if "vessel" not in prepared.sets:
        return prepared
    factors = dict(prepared.factors)
    for name, factor in prepared.factors.items():
        if prepared.sets["vessel"].groupby(factor.codes).nunique().max() <= 1:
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
    hidden = (table["sets"] < FEWEST_SETS) | table["positive_sets"].between(1, FEWEST_SETS - 1)
    if confidential and "vessel" in sets:
        hidden |= groups["vessel"].nunique() < FEWEST_VESSELS
    table["withheld"] = hidden & confidential
    table = table.astype(object).where(table.notna(), None)
    table.loc[hidden & confidential, ["positive_sets", "catch", "mean_cpue", "se"]] = None
    return table


def without_single_set_means(row: Document) -> Document:
    """An index row without the nominal means, if they would give away one or two sets' catch rates."""
    if not 0 < row["positive_sets"] < FEWEST_SETS:
        return row
    note = "; ".join(filter(None, [row["note"], "Nominal withheld"]))
    return row | {"nominal": None, "nominal_positive": None, "scaled_nominal": None, "note": note}
