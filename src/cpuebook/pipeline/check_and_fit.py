"""`cpuebook check` and `cpuebook fit`: trying parameters without a build."""

from collections.abc import Iterator
from pathlib import Path

from cpuebook.console import warn
from cpuebook.data.prepared import Notice, PreparedSets
from cpuebook.errors import FitError, InputError
from cpuebook.params.analysis import Analysis
from cpuebook.params.project import load_project
from cpuebook.pipeline.checking import prepare_all
from cpuebook.result_types.index import Estimates
from cpuebook.results.checklist import findings
from cpuebook.results.computation import Computation
from cpuebook.results.method import model_lines, observations
from cpuebook.results.naming import cpue_unit, percent, significant
from cpuebook.results.stored import json_text, records_csv
from cpuebook.wording import aligned, counted


def check(root: Path) -> None:
    project = load_project(root, keep_going=True)
    rows = [["analysis", "sets", "removed", "years", "span", "positive"]]
    notices: set[Notice] = set()

    def describe(analysis: Analysis, prepared: PreparedSets) -> None:
        sets = observations(prepared)
        notices.update(prepared.notices)
        removed = sum(step.removed for step in prepared.exclusions if step.kind != "repeated")
        counts = (f"{len(sets.y):,}", f"{removed:,}", str(len(sets.years)))
        rows.append([analysis.id, *counts, f"{sets.years[0]}-{sets.years[-1]}", percent((sets.y > 0).mean())])
        try:
            Computation(analysis, prepared).foresee()
        except FitError as error:
            raise InputError(f"{analysis.where('')}: {analysis.id}: {error}") from None

    try:
        prepare_all(project, project.analyses, use=describe)
    finally:
        if len(rows) > 1:
            print("\n".join(aligned(rows)))
    analyses = counted(len(project.analyses), "analysis", "analyses")
    print(f"No errors in {analyses}, but read the warnings." if notices else f"No problems found in {analyses}.")


def fit(root: Path, analysis_id: str, form: str) -> str:
    project = load_project(root)
    computations: list[Computation] = []
    prepare_all(project, [project.analysis(analysis_id)], use=lambda *both: computations.append(Computation(*both)))
    (computation,) = computations
    result = computation.result(with_refits=form == "json")
    flags = [" ".join(filter(None, (one.caveat, one.advice))) for one in findings(result) if one.flagged and one.caveat]
    if form == "table":
        return "\n".join([*_report(result, computation.prepared), *(f"\nWarning: {flag}" for flag in flags)]) + "\n"
    for flag in flags:
        warn(flag)
    return json_text(result) + "\n" if form == "json" else records_csv(result["index"])


def _report(result: Estimates, prepared: PreparedSets) -> Iterator[str]:
    yield f"{result['id']}: {len(prepared.sets):,} of {counted(prepared.sets_read, 'set')}"
    yield from (f"  {step.removed:,} removed: {step.reason}" for step in prepared.exclusions if step.removed)
    yield from model_lines(result)
    yield f"CPUE is {cpue_unit(result)}.\n"
    keys = ("nominal", "index", "cv", "lower", "upper")
    rows = [
        [
            str(row["year"]),
            str(row["sets"]),
            "" if row["positive_sets"] is None else str(row["positive_sets"]),
            *(significant(value, 4) for value in (row["nominal"], row["index"], row["cv"], row["lower"], row["upper"])),
            row["note"] or "",
        ]
        for row in result["index"]
    ]
    yield from aligned([["year", "sets", "positive", *keys, "note"], *rows])
