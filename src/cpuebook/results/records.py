"""A result's tables as flat records, which its CSV files and data frames hold."""

from collections.abc import Callable
from pathlib import Path

from cpuebook.results.naming import components
from cpuebook.results.stored import RESULT_FILE, Document, records_csv, write_csv, write_json

Records = list[Document]


def _by_component(key: str) -> Callable[[Document], Records]:
    return lambda result: [{"component": name} | row for name, part in components(result) for row in part[key]]


def _mixed_models(result: Document) -> Records:
    rows = _by_component("mixed_models")(result)
    return [
        {key: value for key, value in row.items() if key != "variances"}
        | {f"variance {term}": value for term, value in row["variances"].items()}
        for row in rows
    ]


def _trends(result: Document) -> Records:
    return [
        {"series": series} | trend[series] | {"direction": trend["direction"] if series == "standardized" else None}
        for trend in result["trends"]
        for series in ("standardized", "nominal")
        if trend[series]
    ]


def _levels(result: Document) -> Records:
    return [{"factor": name} | row for name, rows in result["data"]["levels"].items() for row in rows]


def _steps(result: Document) -> Records:
    return [
        {"step": number, "component": step["component"], "term": step["term"], "year": int(year), "scaled_index": value}
        for number, step in enumerate(result["diagnostics"]["steps"])
        for year, value in (step["scaled_index"] or {}).items()
    ]


def _influence(result: Document) -> Records:
    return [
        {"component": name, "factor": row["factor"], "overall": row["overall"], "year": year, "d": d}
        for name, _ in components(result)
        for row in result["diagnostics"][name]["influence"]
        for year, d in zip(row["years"], row["d"], strict=True)
    ]


def _retrospective(result: Document) -> Records:
    retrospective = result["diagnostics"]["retrospective"]
    return [
        {"years_removed": run.get("years_removed", 0), "year": int(year), "scaled_index": value}
        for run in (retrospective, *retrospective["peels"])
        for year, value in (run["scaled_index"] or {}).items()
    ]


TABLES: dict[str, Callable[[Document], Records]] = {
    "index": lambda result: result["index"],
    "exclusions": lambda result: result["data"]["exclusions"],
    "levels": _levels,
    "selection": _by_component("selection"),
    "random_selection": _by_component("random_selection"),
    "deviance_analysis": _by_component("deviance_analysis"),
    "mixed_models": _mixed_models,
    "type3": _by_component("type3"),
    "trends": _trends,
    "steps": _steps,
    "influence": _influence,
    "retrospective": _retrospective,
    "checklist": lambda result: result["checklist"],
}


def write_result(result: Document, folder: Path) -> None:
    for name, table in TABLES.items():
        if records := table(result):
            write_csv(folder / f"{name}.csv", records_csv(records))
    write_json(folder / RESULT_FILE, result)


def all_indices_csv(results: list[Document]) -> str:
    keys = ("id", "survey", "species", "variant")
    return records_csv([{key: r["analysis"][key] for key in keys} | row for r in results for row in r["index"]])
