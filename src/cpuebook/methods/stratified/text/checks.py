"""The checks of a stratified mean, and of a model against it."""

from dataclasses import replace

from cpuebook.methods.stratified.stored import Design, beside_of, design_of
from cpuebook.model.agreement import YEARS_FOR_CORRELATION
from cpuebook.result_types.index import Estimates
from cpuebook.results.method import Finding
from cpuebook.results.naming import analysis_of, percent, years_with
from cpuebook.wording import counted, year_ranges

LOWEST_CORRELATION = 0.7
MOST_UNSAMPLED = 0.05
MOST_WITH_ONE_SET = 0.1
LARGEST_SET_SHARE = 0.5
_MERGE = "Merge thinly sampled strata with their neighbours, by groups, and add up their areas."


def never_sampled_share(design: Design) -> float:
    strata = design["strata"]
    return sum(row["area"] for row in strata if not row["sets"]) / sum(row["area"] for row in strata)


def dominated_years(design: Design) -> list[int]:
    return [row["year"] for row in design["coverage"] if (row["largest_set_share"] or 0) > LARGEST_SET_SHARE]


def findings(result: Estimates) -> list[Finding]:
    design = design_of(result)
    found = [_unsampled(design, analysis_of(result).model.total), _single_sets(design)]
    return found if analysis_of(result).confidential else [*found, _largest_set(design)]


def explain(result: Estimates, finding: Finding) -> Finding:
    if finding.check == "span" and (empty := years_with(result, "no_catch")):
        return replace(finding, caveat=f"Nothing was caught in {year_ranges(empty)}, when the index is 0 with no CV.")
    if finding.check == "level":
        caveat = (
            f"The index averages {finding.finding} nominal CPUE, because the sets were not spread among the strata "
            "in proportion to their areas."
        )
        return replace(finding, caveat=caveat, advice="Check the areas of the strata.")
    return finding


def _unsampled(design: Design, is_total: bool) -> Finding:
    """A stratum that no year sampled narrows what the index stands for, but cannot bend its trend."""
    shares = {row["year"]: row["unsampled_share"] - never_sampled_share(design) for row in design["coverage"]}
    shares = {year: share for year, share in shares.items() if share > 1e-9}
    worst = max(shares, key=shares.__getitem__, default=None)
    most = max(shares.values(), default=0.0)
    years = year_ranges(year for year, share in shares.items() if share > MOST_UNSAMPLED)
    effect = "the total is too low there" if is_total else "the mean there stands for a different area"
    return Finding(
        "unsampled_area",
        "area missed in a year",
        most,
        f"{percent(most)} in {worst}" if worst else "none",
        f"above {percent(MOST_UNSAMPLED)}",
        most > MOST_UNSAMPLED,
        "table-coverage" if worst else "table-strata",
        caveat=f"Up to {percent(most)} of the area went unsampled in {years}, so {effect}.",
        advice=f"{_MERGE} Or remove those strata, or those years, with a filter.",
    )


def _single_sets(design: Design) -> Finding:
    worst = max(design["coverage"], key=lambda row: row["single_set_share"])
    most = worst["single_set_share"]
    years = year_ranges(row["year"] for row in design["coverage"] if row["single_set_share"] > MOST_WITH_ONE_SET)
    return Finding(
        "single_set_area",
        "area with one set in a year",
        most,
        f"{percent(most)} in {worst['year']}" if most else "none",
        f"above {percent(MOST_WITH_ONE_SET)}",
        most > MOST_WITH_ONE_SET,
        "table-coverage" if most else "table-strata",
        caveat=f"The CV is understated in {years}, when strata with one set held up to {percent(most)} of the area.",
        advice=_MERGE,
    )


def _largest_set(design: Design) -> Finding:
    most, year = max((row["largest_set_share"] or 0, row["year"]) for row in design["coverage"])
    return Finding(
        "largest_set",
        "largest share of one set",
        most,
        f"{percent(most)} of the index in {year}",
        f"above {percent(LARGEST_SET_SHARE)}",
        most > LARGEST_SET_SHARE,
        caveat=f"A single set makes up more than half of the index in {year_ranges(dominated_years(design))}.",
        advice="Check the largest catches of those years, and compare with a variant whose family is tweedie.",
    )


def agreement(result: Estimates) -> Finding:
    block = beside_of(result)
    r, years = block["correlation"], counted(block["shared_years"], "year")
    if r is not None:
        finding = f"{round(r, 2) + 0:.2f} over {years}".replace("-", "−")
    elif block["shared_years"] < YEARS_FOR_CORRELATION:
        finding = f"none from only {years}"
    else:
        finding = "none, as one series is constant"
    return Finding(
        "stratified",
        "correlation with the stratified mean",
        r,
        finding,
        f"under {LOWEST_CORRELATION}",
        r is not None and r < LOWEST_CORRELATION,
        "figure-stratified",
        caveat=f"The index departs from the survey's design-based stratified mean (correlation {finding}).",
        advice="Look for a few large catches, or for strata with trends of their own. Compare with a variant whose "
        "family is tweedie or stratified.",
    )
