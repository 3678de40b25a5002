"""An analysis's sets as the rule of three vessels needs them, and its vessels without their names."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cpuebook.data.prepared import PreparedSets
from cpuebook.model.privacy import Privacy
from cpuebook.params.analysis import Analysis
from cpuebook.results.data_summary import table_rows

_VESSEL = re.compile(r"(^| |`)(vessel|boat)(_?(id|name|no|number|code))?($| |`)", re.IGNORECASE)
_PERSONAL = re.compile("vessel|boat|captain|skipper|owner|permit|licen[cs]e|observer|dealer", re.IGNORECASE)


def without_vessel_names(analysis: Analysis, prepared: PreparedSets) -> PreparedSets:
    """Number, from the busiest down, the levels of any factor that stands for single vessels or people."""
    factors, strata = dict(prepared.factors), prepared.strata
    for name, factor in prepared.factors.items():
        if _is_named(analysis, name, _PERSONAL) or (
            "vessel" in prepared.sets and prepared.sets["vessel"].groupby(factor.codes).nunique().max() <= 1
        ):
            ranks = np.argsort(np.argsort(-np.bincount(factor.codes), kind="stable"))
            labels = [f"no. {rank + 1}" for rank in range(len(ranks))]
            factors[name] = pd.Categorical.from_codes(ranks[factor.codes], labels, ordered=True)
            if strata and strata.factor == name:
                areas = np.array(list(strata.areas.values()))[np.argsort(ranks)].tolist()
                unsampled = {f"no. {n}": area for n, area in enumerate(strata.unsampled.values(), len(labels) + 1)}
                strata = replace(strata, areas=dict(zip(labels, areas, strict=True)), unsampled=unsampled)
    return replace(prepared, factors=factors, strata=strata)


def privacy_of(analysis: Analysis, prepared: PreparedSets) -> Privacy:
    if not analysis.confidential:
        return Privacy()
    sets = prepared.sets
    return Privacy(
        confidential=True,
        vessels=_vessels(analysis, prepared).astype(np.int64),
        caught=(sets["cpue"] > 0).to_numpy(np.int64),
        tables=table_rows(analysis, prepared),
        first_year=int(sets["year"].min()),
        hides_amounts=analysis.changes_sets,
        fewest_sets=analysis.model.min_sets_per_year,
    )


def _vessels(analysis: Analysis, prepared: PreparedSets) -> np.ndarray:
    if "vessel" in prepared.sets:
        return prepared.sets["vessel"].cat.codes.to_numpy()
    named = (factor for name, factor in prepared.factors.items() if _is_named(analysis, name, _VESSEL))
    return next((factor.codes for factor in named), np.arange(len(prepared.sets)))


def _is_named(analysis: Analysis, name: str, pattern: re.Pattern[str]) -> bool:
    keys = analysis.factors[name]
    return not (keys.breaks or keys.groups or keys.quantiles) and bool(pattern.search(f"{name} {keys.value}"))
