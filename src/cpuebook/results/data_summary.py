"""The `data` block of a result: the sets, before any model."""

from typing import Any

import pandas as pd

from cpuebook.data.prepared import PreparedSets
from cpuebook.model.privacy import Privacy
from cpuebook.params.analysis import Analysis
from cpuebook.result_types.sets import DataSummary
from cpuebook.results.lengths import describe_lengths
from cpuebook.results.positions import map_data
from cpuebook.results.privacy import summarize
from cpuebook.results.stored import as_json


def describe_data(analysis: Analysis, prepared: PreparedSets) -> DataSummary:
    sets, survey, confidential = prepared.sets, prepared.survey_sets, analysis.confidential

    def table(frame: pd.DataFrame, **keys: object) -> list[Any]:
        groups = summarize(frame, list(keys.values()), confidential)
        return list(groups.rename_axis(list(keys)).reset_index().to_dict("records"))

    area = prepared.factors.get(analysis.area_factor)
    by_month = None
    if "month" in survey and len(fished := survey.dropna(subset=["month", "cpue"])):
        by_month = table(fished, month=fished["month"].astype(int))
        used = set(sets["month"].dropna())
        by_month = [row | {"used": row["month"] in used} for row in by_month]
    animals = prepared.lengths
    return {
        "sets_read": prepared.sets_read,
        "exclusions": as_json(prepared.exclusions),
        "sets": len(sets),
        "positive_sets": int((sets["cpue"] > 0).sum()),
        "total_catch": sets["catch"].sum(),
        "notices": [notice.summary for notice in prepared.notices],
        "levels": {name: table(sets, level=factor) for name, factor in prepared.factors.items()},
        "by_area_and_year": None if area is None else table(sets, area=area, year="year"),
        "by_year": table(sets, year="year"),
        "by_month": by_month,
        "lengths": None if animals is None else describe_lengths(animals, prepared.maturity, Privacy(confidential)),
        "previous": [
            {"name": name, "years": sorted(index), "index": [index[year] for year in sorted(index)]}
            for name, index in prepared.previous.items()
        ],
        "survey": {
            "sets_by_year": survey.groupby("year").size().to_dict(),
            "map": map_data(survey, confidential),
            "closures": as_json(prepared.closures),
            "areas": as_json(prepared.areas),
        },
    }
