"""`cpuebook export --format r`: an analysis's modelled sets, and a script that fits its final model in R."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from cpuebook.audit.agreement import mismatches
from cpuebook.audit.exports import ExportedFile
from cpuebook.audit.rerun import Rerun
from cpuebook.console import warn
from cpuebook.errors import CpuebookError, InputError
from cpuebook.model.r_refit import RRefit
from cpuebook.result_types.index import Estimates, IndexRow
from cpuebook.results.naming import is_combined
from cpuebook.results.stored import JsonObject, csv_text

_HEAD = """\
# Fits the final model of {id} in R, and prints its index beside cpuebook's.
# The terms are taken as cpuebook chose them. Run it with: Rscript {id}.R
# In RStudio, first set the working directory to this folder.

{libraries}script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- if (length(script)) dirname(gsub("~+~", " ", script[1], fixed = TRUE)) else "."
read <- function(name, classes) {{
  read.csv(file.path(folder, name), colClasses = classes, na.strings = "", check.names = FALSE, encoding = "UTF-8")
}}
{tables}"""

_TAIL = """\
refit <- data.frame(year = as.numeric(as.character(refit$year)), index_R = refit$index, cv_R = refit$cv)
both <- merge(cpuebook, refit, all = TRUE)[c("year", "index", "index_R", "cv", "cv_R")]
print(format(both, digits = 5), row.names = FALSE)
for (column in c("index", "cv")) {
  ours <- both[[column]]
  theirs <- both[[paste0(column, "_R")]]
  apart <- ifelse(theirs == ours, 0, abs(theirs / ours - 1))
  cat(sprintf("%s: compared in %d of %d years", column, sum(!is.na(apart)), sum(!is.na(ours))))
  cat(if (any(!is.na(apart))) sprintf(", and at most %.2g%% apart", 100 * max(apart, na.rm = TRUE)), "\\n", sep = "")
}
"""


def r_files(out: Path, manifest: JsonObject, results: Sequence[Estimates], are_named: bool) -> list[ExportedFile]:
    """An analysis that cannot be exported is an error if it was named, or if no other can be."""
    rerun = Rerun(out, manifest, {})
    files: list[ExportedFile] = []
    refusals: list[str] = []
    for result in results:
        try:
            files += script_files(result, _refit(rerun, result))
        except InputError as error:
            refusals += error.problems
    if refusals and (are_named or not files):
        raise InputError(*refusals)
    for refusal in refusals:
        warn(refusal)
    return files


def _refit(rerun: Rerun, result: Estimates) -> RRefit:
    name = result["id"]
    if is_combined(result):
        raise InputError(f"{name} combines other indices, so it has no sets to export. Export its members.")
    if result["analysis"].get("confidential") or rerun.project.analysis(name).confidential:
        raise InputError(
            f"{name} is confidential, so its sets are not exported. The other formats hold only its index."
        )
    fit = rerun.computation(name).fit
    if any(mismatches(_estimates(result["index"]), _estimates(fit.index))):
        raise CpuebookError(
            f"The index of {name} is not the one that this cpuebook computes. Build again, then export."
        )
    refit = fit.in_r()
    if refit is None:
        raise InputError(f"There is no R script for the method of {name}.")
    return refit


def _estimates(rows: Sequence[IndexRow]) -> dict[int, list[float | None]]:
    return {row["year"]: [row["index"], row["cv"]] for row in rows if row["index"] is not None}


def script_files(result: Estimates, refit: RRefit) -> Iterator[ExportedFile]:
    name, rows = result["id"], [[year, *values] for year, values in _estimates(result["index"]).items()]
    tables = refit.tables | {"cpuebook": pd.DataFrame(rows, columns=["year", "index", "cv"]).astype({"cv": float})}
    reading = []
    for table, frame in tables.items():
        classes = ", ".join('"numeric"' if pd.api.types.is_numeric_dtype(t) else '"factor"' for t in frame.dtypes)
        reading.append(f'{table} <- read("{name}.{table}.csv", c({classes}))')
        yield ExportedFile(f"{name}.{table}.csv", _csv(frame), [result])
    libraries = "".join(f"suppressPackageStartupMessages(library({package}))\n" for package in refit.packages)
    head = _HEAD.format(id=name, libraries=libraries, tables="\n".join(reading))
    yield ExportedFile(f"{name}.R", "\n\n".join([head, refit.code.strip(), _TAIL]), [result])


def _csv(frame: pd.DataFrame) -> str:
    cells = frame.astype(dict.fromkeys(frame.select_dtypes(bool), int)).astype(object)
    return csv_text([list(frame), *cells.where(frame.notna(), None).to_numpy().tolist()])
