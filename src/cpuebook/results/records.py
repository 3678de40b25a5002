"""A result's tables as flat records, which its CSV files and data frames hold."""

from collections.abc import Sequence
from pathlib import Path

from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.additions import additions_of
from cpuebook.results.checklist import component_diagnostics
from cpuebook.results.combining import combiner
from cpuebook.results.method import Records, method_of
from cpuebook.results.naming import analysis_of, is_combined
from cpuebook.results.stored import RESULT_FILE, records_csv, write_csv, write_json


def trend_records(result: Estimates) -> Records:
    return [
        {"series": series, **trend, "direction": direction}
        for period in result["trends"]
        for series, trend, direction in (
            ("standardized", period["standardized"], period["direction"]),
            ("nominal", period["nominal"], None),
        )
        if trend
    ]


def _steps(result: SetsResult) -> Records:
    return [
        {"step": number, "component": step["component"], "term": step["term"], "year": int(year), "scaled_index": value}
        for number, step in enumerate(result["diagnostics"]["steps"])
        for year, value in (step["scaled_index"] or {}).items()
    ]


def _influence(result: SetsResult) -> Records:
    return [
        {"component": name, "factor": row["factor"], "overall": row["overall"], "year": year, "d": d}
        for name, block in component_diagnostics(result).items()
        for row in block["influence"]
        for year, d in zip(row["years"], row["d"], strict=True)
    ]


def _retrospective(result: SetsResult) -> Records:
    runs = result["diagnostics"]["retrospective"]
    series = {0: runs["scaled_index"]} | {peel["years_removed"]: peel["scaled_index"] or {} for peel in runs["peels"]}
    return [
        {"years_removed": removed, "year": int(year), "scaled_index": value}
        for removed, values in series.items()
        for year, value in values.items()
    ]


def tables_of(result: AnyResult) -> dict[str, Records]:
    if is_combined(result):
        own = combiner().tables(result)
        return {"index": result["index"], **own, "trends": trend_records(result), "checklist": result["checklist"]}
    levels = result["data"]["levels"]
    return {
        "index": result["index"],
        "exclusions": result["data"]["exclusions"],
        "levels": [{"factor": name, **row} for name, rows in levels.items() for row in rows],
        **method_of(result).tables(result),
        **{name: table for added in additions_of(result) for name, table in added.tables(result).items()},
        "trends": trend_records(result),
        "steps": _steps(result),
        "influence": _influence(result),
        "retrospective": _retrospective(result),
        "checklist": result["checklist"],
    }


def write_result(result: AnyResult, folder: Path) -> None:
    for name, records in tables_of(result).items():
        if records:
            write_csv(folder / f"{name}.csv", records_csv(records))
    write_json(folder / RESULT_FILE, result)


def _names(result: Estimates) -> dict[str, str | None]:
    if is_combined(result):
        return {"id": result["id"], "survey": None, "species": None, "variant": None}
    return analysis_of(result).model_dump(include={"id", "survey", "species", "variant"})


def all_indices_csv(results: Sequence[Estimates]) -> str:
    return records_csv([{**_names(result), **row} for result in results for row in result["index"]])
