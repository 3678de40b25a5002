"""`cpuebook export`: which analyses, in which layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cpuebook.audit.exports import ExportedFile, write_exports
from cpuebook.audit.layout import EXPORTS
from cpuebook.audit.manifest import published_results, read_manifest
from cpuebook.console import warn
from cpuebook.errors import InputError, suggestion
from cpuebook.result_types.index import Estimates
from cpuebook.results import export as layouts
from cpuebook.results.naming import is_combined
from cpuebook.wording import abridged


@dataclass(frozen=True)
class Request:
    form: str
    only: list[str]
    years: str | None = None
    fleet: int = 1
    month: float = 7
    bam_span: bool = False


def export(out: Path, request: Request, folder: Path | None = None) -> None:
    manifest = read_manifest(out)
    published = published_results(out, manifest)
    for name in (name for name in request.only if name not in published):
        raise InputError(f'{out} has no analysis "{name}".' + suggestion(name, published, 3))
    results = [published[name] for name in dict.fromkeys(request.only or published)]
    if request.form == "r":
        from cpuebook.audit.r_export import r_files  # The other formats need no fit, and start at once.

        files = r_files(out, manifest, results, are_named=bool(request.only))
    else:
        files = _for_assessment(results, request)
    write_exports(out, folder or out / EXPORTS, files)


def _for_assessment(results: Sequence[Estimates], request: Request) -> list[ExportedFile]:
    years = None if request.years is None else layouts.parse_years(request.years)
    indices = [layouts.series_of(result, years) for result in results]
    for message in (message for result in results for message in layouts.omissions(result, years)):
        warn(message)
    if not request.only and any(result["analysis"].get("variant") for result in results):
        warn("Variants are exported beside their base runs, which use the same sets. Pick indices with --only.")
    exported = [result["id"] for result in results]
    for combined in filter(is_combined, results):
        if twice := [member["id"] for member in combined["members"] if member["id"] in exported]:
            warn(
                f"{combined['id']} is exported beside {abridged(twice)}, which it combines. An assessment that fits "
                "both counts the same data twice. Pick indices with --only."
            )
    if request.form == "ss3":
        return [ExportedFile("ss3_cpue.dat", layouts.stock_synthesis(indices, request.fleet, request.month), results)]
    if request.form == "jabba":
        return [ExportedFile(name, text, results) for name, text in layouts.jabba(indices, years).items()]
    if request.bam_span:
        for message in (message for series in indices for message in layouts.bam_gaps(series)):
            warn(message)
    layout = layouts.bam_span if request.bam_span else layouts.bam_listed
    return [
        ExportedFile(f"bam_{series.id}.dat", layout(series), [result])
        for series, result in zip(indices, results, strict=True)
    ]
