"""Indices in the layouts that assessment models read."""

from collections.abc import Iterator
from math import log1p, sqrt

from cpuebook.results.naming import estimated_rows
from cpuebook.results.stored import Document, csv_text
from cpuebook.wording import year_ranges


def log_scale_se(cv: float) -> float:
    return sqrt(log1p(cv**2))


def _number(value: float) -> str:
    return f"{value:.6g}"


def stock_synthesis(results: list[Document], first_fleet: int, month: float) -> dict[str, str]:
    """The observations of the data file's CPUE section. Each index takes the next fleet number."""
    lines = ["#_year month fleet obs se_log"]
    for fleet, result in enumerate(results, start=first_fleet):
        lines.append(f"# fleet {fleet}: {result['id']}")
        lines += [
            f"{row['year']} {month:g} {fleet} {_number(row['index'])} {_number(log_scale_se(row['cv']))}"
            for row in estimated_rows(result)
        ]
    return {"ss3_cpue.dat": "\n".join([*lines, "-9999 0 0 0 0", ""])}


def jabba(results: list[Document]) -> dict[str, str]:
    series = [{row["year"]: row for row in estimated_rows(result)} for result in results]
    years = range(min(map(min, series)), max(map(max, series)) + 1)
    header = ["Year", *(result["id"] for result in results)]
    values = {"cpue.csv": lambda row: row["index"], "se.csv": lambda row: log_scale_se(row["cv"])}
    return {
        name: csv_text([header, *([y, *(_number(value(s[y])) if y in s else "" for s in series)] for y in years)])
        for name, value in values.items()
    }


def bam(results: list[Document]) -> dict[str, str]:
    files = {}
    for result in results:
        rows = estimated_rows(result)
        lines = [" ".join(_number(row[key]) for row in rows) for key in ("year", "index", "cv")]
        files[f"bam_{result['id']}.dat"] = "\n".join([str(len(rows)), *lines, ""])
    return files


def omissions(results: list[Document]) -> Iterator[str]:
    """A warning for each index whose sampled years are not all in the export."""
    for result in results:
        missing = [row for row in result["index"] if row["sets"] and row["index"] is None]
        if empty := [row["year"] for row in missing if not row["positive_sets"]]:
            yield (
                f"{result['id']}: there were sets but no catch in {year_ranges(empty)}. Such years are evidence "
                "of low abundance that the index cannot carry, and the assessment will not see them."
            )
        if others := [row["year"] for row in missing if row["positive_sets"]]:
            yield f"{result['id']}: there is no estimate for {year_ranges(others)}. See the index table's notes."
