"""`cpuebook check` and `cpuebook fit`: trying parameters without a build."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cpuebook.console import warn
from cpuebook.data.prepared import Notice, PreparedSets
from cpuebook.data.store import DataStore
from cpuebook.errors import FitError, InputError, Problems
from cpuebook.model.index import estimated
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.params.project import load_project
from cpuebook.pipeline.checking import prepare_all
from cpuebook.result_types.combined import AnyResult, CombinedResult
from cpuebook.result_types.index import Estimates, IndexRow
from cpuebook.results.additions import additions_of
from cpuebook.results.checklist import findings
from cpuebook.results.combining import check_published, combiner
from cpuebook.results.computation import CombinedComputation, Computation
from cpuebook.results.method import Listing, model_lines, observations
from cpuebook.results.naming import analysis_of, cpue_unit, percent, significant
from cpuebook.results.stored import json_text, records_csv
from cpuebook.wording import aligned, counted


def check(root: Path) -> None:
    project = load_project(root, keep_going=True)
    rows = [["analysis", "sets", "removed", "years", "span", "positive"]]
    notices: set[Notice] = set()
    indices: dict[str, list[IndexRow]] = {}

    def describe(analysis: Analysis, prepared: PreparedSets) -> None:
        sets = observations(prepared)
        notices.update(prepared.notices)
        removed = sum(step.removed for step in prepared.exclusions if step.kind != "repeated")
        counts = (f"{len(sets.y):,}", f"{removed:,}", str(len(sets.years)))
        rows.append([analysis.id, *counts, f"{sets.years[0]}-{sets.years[-1]}", percent((sets.y > 0).mean())])
        computation = Computation(analysis, prepared)
        with _as_input_error(analysis):
            computation.foresee()
            if any(analysis.id in combination.members for combination in project.combinations):
                indices[analysis.id] = computation.index

    def describe_combined(combination: Combination) -> None:
        if any(member.id not in indices for member in combination.analyses):
            check_published(combination, store)
            return
        computation = CombinedComputation(combination, store, lambda member: indices[member.id])
        _warn_of_series(computation)
        notices.update(computation.notices)
        with _as_input_error(combination):
            years = [row["year"] for row in estimated(computation.document["index"])]
        rows.append([combination.id, "", "", str(len(years)), f"{years[0]}-{years[-1]}", ""])

    problems, store = Problems(), DataStore(project.locate)
    try:
        with problems.gathering():
            prepare_all(project, project.analyses, use=describe)
        for combination in project.combinations:
            with problems.gathering():
                describe_combined(combination)
        problems.raise_any()
    finally:
        if len(rows) > 1:
            print("\n".join(aligned(rows)))
    analyses = counted(len(project.everything), "analysis", "analyses")
    print(f"No errors in {analyses}, but read the warnings." if notices else f"No problems found in {analyses}.")


@contextmanager
def _as_input_error(analysis: Analysis | Combination) -> Iterator[None]:
    try:
        yield
    except FitError as error:
        raise InputError(f"{analysis.where('')}: {analysis.id}: {error}") from None


def _warn_of_series(computation: CombinedComputation) -> None:
    for notice in computation.notices:
        warn(f"{computation.analysis.id}: {notice.summary} {notice.detail}".strip())


def fit(root: Path, analysis_id: str, form: str) -> str:
    project = load_project(root)
    analysis, computations = project.find(analysis_id), {}

    def keep(member: Analysis, prepared: PreparedSets) -> None:
        computations[member.id] = Computation(member, prepared)

    prepare_all(project, analysis.analyses if isinstance(analysis, Combination) else [analysis], use=keep)
    result: AnyResult
    if isinstance(analysis, Combination):
        combined = CombinedComputation(analysis, DataStore(project.locate), lambda one: computations[one.id].index)
        _warn_of_series(combined)
        result = combined.document
        report = _combined_report(result)
    else:
        result = computations[analysis.id].result(with_refits=form == "json")
        report = _report(result, computations[analysis.id].prepared)
    flags = [" ".join(filter(None, (one.caveat, one.advice))) for one in findings(result) if one.flagged and one.caveat]
    if form == "table":
        return "\n".join([*report, *(f"\nWarning: {flag}" for flag in flags)]) + "\n"
    for flag in flags:
        warn(flag)
    return json_text(result) + "\n" if form == "json" else records_csv(result["index"])


def _listed(listing: Listing) -> Iterator[str]:
    def cell(value: object) -> str:
        return significant(value, 4) if isinstance(value, float) else "" if value is None else str(value)

    keys = listing.columns.split()
    yield from ("", listing.sentence)
    yield from aligned([keys, *([cell(record[key]) for key in keys] for record in listing.records)])


def _combined_report(result: CombinedResult) -> Iterator[str]:
    yield f"{result['id']}: {len(result['members'])} series"
    yield from _listed(Listing("The index is relative to its mean.", result["index"], "year index cv lower upper note"))
    yield from _listed(combiner().process_errors(result))


def _report(result: Estimates, prepared: PreparedSets) -> Iterator[str]:
    yield f"{result['id']}: {len(prepared.sets):,} of {counted(prepared.sets_read, 'set')}"
    yield from (f"  {step.removed:,} removed: {step.reason}" for step in prepared.exclusions if step.removed)
    yield from model_lines(result)
    total = " The index is CPUE times area, summed." if analysis_of(result).model.total else ""
    yield f"CPUE is {cpue_unit(result)}.{total}\n"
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
    for addition in additions_of(result):
        yield from _listed(addition.listing(result))
