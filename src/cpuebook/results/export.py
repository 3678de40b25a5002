"""Indices in the layouts that assessment models read."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import log1p, sqrt

from cpuebook.errors import InputError
from cpuebook.result_types.index import Estimates
from cpuebook.results.stored import csv_text
from cpuebook.wording import year_ranges

# The BAM templates that allow a gap in a run of years skip any value that is not positive.
BAM_GAP = "-999"


@dataclass(frozen=True)
class Estimate:
    index: float
    cv: float

    @property
    def log_scale_se(self) -> float:
        return sqrt(log1p(self.cv**2))


@dataclass(frozen=True)
class Series:
    """The years of an index that a lognormal likelihood can take."""

    id: str
    estimates: dict[int, Estimate]

    @property
    def span(self) -> range:
        return range(min(self.estimates), max(self.estimates) + 1)


def parse_years(text: str) -> range:
    found = re.fullmatch(r"\s*(\d{4})\s*[-–:]\s*(\d{4})\s*", text, re.ASCII)
    if not found or found[1] > found[2]:
        raise InputError(f'--years: "{text}" is no range of years. Give the first and the last, as in 1981-2020.')
    return range(int(found[1]), int(found[2]) + 1)


def _usable(result: Estimates) -> dict[int, Estimate]:
    """A CV of zero would give its year an infinite weight."""
    return {row["year"]: Estimate(row["index"], row["cv"]) for row in result["index"] if row["index"] and row["cv"]}


def series_of(result: Estimates, years: range | None = None) -> Series:
    usable = _usable(result)
    if not usable:
        raise InputError(f"{result['id']} has no year with both an index and a CV. Pick the others with --only.")
    kept = {year: estimate for year, estimate in usable.items() if years is None or year in years}
    if not kept:
        raise InputError(
            f"--years: {result['id']} has estimates only in {year_ranges(usable)}. Widen --years, or pick the "
            "other indices with --only."
        )
    return Series(result["id"], kept)


def _number(value: float) -> str:
    return f"{value:.6g}"


def stock_synthesis(indices: list[Series], first_fleet: int, month: float) -> str:
    """The observations of the data file's CPUE section. Each index takes the next fleet number."""
    lines = ["#_year month fleet obs se_log"]
    for fleet, series in enumerate(indices, start=first_fleet):
        lines.append(f"# fleet {fleet}: {series.id}")
        lines += [
            f"{year} {month:g} {fleet} {_number(estimate.index)} {_number(estimate.log_scale_se)}"
            for year, estimate in series.estimates.items()
        ]
    return "\n".join([*lines, "-9999 0 0 0 0", ""])


def jabba(indices: list[Series], years: range | None = None) -> dict[str, str]:
    """JABBA matches these rows to those of the catch series by position, so `years` must be the catches'."""
    rows = years or range(min(s.span.start for s in indices), max(s.span.stop for s in indices))

    def table(value: Callable[[Estimate], float]) -> str:
        body = ([y, *(_number(value(s.estimates[y])) if y in s.estimates else "" for s in indices)] for y in rows)
        return csv_text([["Year", *(series.id for series in indices)], *body])

    return {"cpue.csv": table(lambda e: e.index), "se.csv": table(lambda e: e.log_scale_se)}


def _bam_values(series: Series, years: list[int]) -> list[str]:
    estimates = [series.estimates.get(year) for year in years]
    return [
        " ".join(_number(estimate.index) if estimate else BAM_GAP for estimate in estimates),
        " ".join(_number(estimate.cv) if estimate else BAM_GAP for estimate in estimates),
    ]


def bam_listed(series: Series) -> str:
    """For a template that declares nyr_cpue and yrs_cpue."""
    years = list(series.estimates)
    return "\n".join([str(len(years)), " ".join(map(str, years)), *_bam_values(series, years), ""])


def bam_span(series: Series) -> str:
    """For a template that declares styr_cpue and endyr_cpue."""
    years = list(series.span)
    return "\n".join([str(years[0]), str(years[-1]), *_bam_values(series, years), ""])


def bam_gaps(series: Series) -> Iterator[str]:
    if gaps := [year for year in series.span if year not in series.estimates]:
        yield (
            f"{series.id}: the value and the CV are {BAM_GAP} in {year_ranges(gaps)}. Check that your template skips "
            "values that are not positive. Many do not: those need this index declared by its years, and --layout list."
        )


def omissions(result: Estimates, years: range | None = None) -> Iterator[str]:
    """Warnings of the sampled years that are not in the export."""
    empty: list[int] = []
    no_estimate: list[int] = []
    no_cv, outside, usable = [], [], _usable(result)
    for row in result["index"]:
        year = row["year"]
        if years is not None and year not in years:
            outside += [year] if year in usable else []
        elif year in usable:
            continue
        elif row["index"]:
            no_cv.append(year)
        elif row.get("positive_sets"):
            no_estimate.append(year)
        elif row.get("sets"):
            # A confidential result may withhold the count of positive sets.
            (empty if row["index"] == 0 or row.get("positive_sets") == 0 else no_estimate).append(year)
    messages = (
        (
            empty,
            "there were sets but no catch in {}. Such years are evidence of low abundance that the export cannot "
            "carry, and the assessment will not see them.",
        ),
        (no_cv, "the index has no CV above zero in {}, so it is left out there. See the index table's notes."),
        (no_estimate, "there is no estimate for {}. See the index table's notes."),
        (outside, "--years leaves out the estimates for {}."),
    )
    yield from (f"{result['id']}: {text.format(year_ranges(found))}" for found, text in messages if found)
