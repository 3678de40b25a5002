"""A result's tables as flat records, which its CSV files and data frames hold."""

from collections.abc import Sequence
from pathlib import Path

from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.checklist import component_diagnostics
from cpuebook.results.method import Records, method_of
from cpuebook.results.naming import analysis_of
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


def tables_of(result: SetsResult) -> dict[str, Records]:
    levels = result["data"]["levels"]
    return {
        "index": result["index"],
        "exclusions": result["data"]["exclusions"],
        "levels": [{"factor": name, **row} for name, rows in levels.items() for row in rows],
        **method_of(result).tables(result),
        "trends": trend_records(result),
        "steps": _steps(result),
        "influence": _influence(result),
        "retrospective": _retrospective(result),
        "checklist": result["checklist"],
    }


def write_result(result: SetsResult, folder: Path) -> None:
    for name, records in tables_of(result).items():
        if records:
            write_csv(folder / f"{name}.csv", records_csv(records))
    write_json(folder / RESULT_FILE, result)


def all_indices_csv(results: Sequence[Estimates]) -> str:
    names = {"id", "survey", "species", "variant"}
    return records_csv([{**analysis_of(r).model_dump(include=names), **row} for r in results for row in r["index"]])
