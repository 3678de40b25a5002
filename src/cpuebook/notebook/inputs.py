"""What goes into an analysis, as its notebook lists it: files, software, and the parameters as written."""

import json
import platform
from collections.abc import Iterable
from importlib import metadata

from cpuebook._version import __version__
from cpuebook.data.store import DataStore
from cpuebook.hashing import hash_file
from cpuebook.params.analysis import Analysis
from cpuebook.params.base import Block
from cpuebook.results.computation import CombinedComputation
from cpuebook.results.method import Listing

_PACKAGES = ("numpy", "scipy", "pandas", "statsmodels")


def provenance(files: Iterable[str], store: DataStore) -> list[Listing]:
    hashes = [{"file": name, "SHA-256": hash_file(store.path(name, name))} for name in files]
    versions = {"cpuebook": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _PACKAGES}
    software = ", ".join(f"{name} {version}" for name, version in versions.items())
    return [Listing("", hashes, "file SHA-256"), Listing(f"Software: {software}.")]


def _as_written(block: Block, without: set[str]) -> str:
    keys = block.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude=without)
    return "; ".join(
        f"{key}: {value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for key, value in keys.items()
    )


def filters(analysis: Analysis) -> Listing:
    rules = [{"reason": rule.reason, "rule": _as_written(rule, {"reason"})} for rule in analysis.filters]
    if analysis.sets.keep:
        rules.insert(0, {"reason": "Rows of the survey", "rule": f"keep: {analysis.sets.keep}"})
    return Listing("The filters, as written:" if rules else "There are no filters.", rules, "reason rule")


def members(computation: CombinedComputation) -> list[Listing]:
    values = [
        {"series": name, "year": year, "index": index, "cv": cv}
        for name, series in computation.series.items()
        for year, index, cv in zip(series.years, series.index, series.cv, strict=True)
    ]
    notices = [Listing(notice.summary) for notice in computation.notices]
    return [Listing("The series that are combined:", values, "series year index cv"), *notices]


def variables(analysis: Analysis) -> Listing:
    effort = analysis.effort
    written = {
        "year": analysis.sets.year,
        "cpue" if analysis.is_rate else "catch": analysis.catch,
        **({"effort": f"{effort.value}, per {effort.per:g} {effort.unit}"} if effort.value else {}),
    }
    records = [{"variable": name, "definition": text} for name, text in written.items()]
    records += [
        {"variable": name, "definition": _as_written(factor, {"label", "unit"}).removeprefix("value: ")}
        for name, factor in analysis.factors.items()
    ]
    return Listing("The variables, as written:", records, "variable definition")
