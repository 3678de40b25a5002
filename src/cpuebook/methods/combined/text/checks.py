"""The checks of a combined index."""

from itertools import combinations
from math import expm1

import numpy as np

from cpuebook.methods.combined.sampler import LARGEST_ERROR
from cpuebook.model.agreement import YEARS_FOR_CORRELATION
from cpuebook.model.index import estimated
from cpuebook.model.trend import weighted_slope
from cpuebook.result_types.combined import CombinedResult, Member
from cpuebook.results.method import Finding
from cpuebook.results.naming import combination_of, percent, years_with
from cpuebook.wording import abridged, year_ranges

HIGHEST_PROCESS_SD = 0.5
MOST_WITH_ONE_SERIES = 0.5
OPPOSED = -0.4
MOST_OF_SPAN = 0.75


def names_of(result: CombinedResult) -> dict[str, str]:
    return {member["id"]: member["name"] for member in result["members"]}


def by_process_error(result: CombinedResult) -> list[Member]:
    """The smallest first."""
    return sorted(result["members"], key=lambda member: result["process_sd"][member["id"]])


def findings(result: CombinedResult) -> list[Finding]:
    return [check(result) for check in (_shared_sets, _flattened, _conflict, _one_series, _process_error, _monte_carlo)]


def _shared_sets(result: CombinedResult) -> Finding:
    names = names_of(result)
    pairs = [
        f"{names[one.id]} and {names[other.id]}"
        for one, other in combinations(combination_of(result).analyses, 2)
        if (one.survey, one.species) == (other.survey, other.species)
    ]
    return Finding(
        "shared_sets",
        "series from the same catches",
        len(pairs),
        "; ".join(pairs) or "none among this paper's analyses",
        "any two runs of one analysis",
        bool(pairs),
        "table-series",
        caveat="Some of the series are runs of one analysis. The model takes them as independent, and so overstates "
        "their weight and the precision of the index.",
        advice="Unless their filters give them different sets, list only one run of each analysis under indices.",
    )


def _flattened(result: CombinedResult) -> Finding:
    """The prior draws a poorly known year toward the mean. Only series that span most of the index can show it."""
    title, threshold = "trend beside those of the series", "all steeper, and beyond its interval"
    trend, members = result["trends"][0]["standardized"], result["members"]
    is_short = min(m["years"][-1] - m["years"][0] for m in members) < MOST_OF_SPAN * (len(result["index"]) - 1)
    if not trend or trend["slope_lower"] is None or trend["slope_upper"] is None or is_short:
        return Finding("flattened", title, None, "not comparable", threshold, False)
    slopes = [
        weighted_slope(np.array(m["years"]), np.log(m["index"]), 1 / np.log1p(np.square(m["cv"])))[0] for m in members
    ]
    falls, rises = max(slopes) < min(trend["slope_lower"], 0), min(slopes) > max(trend["slope_upper"], 0)
    gentlest = expm1(min(slopes, key=abs))
    return Finding(
        "flattened",
        title,
        gentlest,
        f"the gentlest of theirs is {percent(abs(gentlest))} a year",
        threshold,
        falls or rises,
        "figure-index",
        caveat=f"Every series {'falls' if falls else 'rises'} faster, even the gentlest by {percent(abs(gentlest))} a "
        "year. The prior draws poorly known years toward the mean, which flattens the combined trend.",
        advice="Give the panel the series themselves too.",
    )


def _conflict(result: CombinedResult) -> Finding:
    title, threshold = "lowest correlation between series", "below 0"
    known = [
        (pair["correlation"], n) for n, pair in enumerate(result["correlations"]) if pair["correlation"] is not None
    ]
    if not known:
        return Finding(
            "conflict",
            title,
            None,
            f"no two series share {YEARS_FOR_CORRELATION} years in which both vary",
            f"{threshold}, or none known",
            True,
            "table-correlations",
            caveat="The series overlap too little to show whether they track one abundance, so their process errors "
            "and the limits of the index rest largely on the priors.",
            advice="Add a series that overlaps the others.",
        )
    r, number = min(known)
    pair, names = result["correlations"][number], names_of(result)
    value, both = f"{round(r, 2) + 0:.2f}".replace("-", "−"), f"{names[pair['first']]} and {names[pair['second']]}"
    return Finding(
        "conflict",
        title,
        r,
        f"{value}, {both}",
        threshold,
        r < 0,
        "table-correlations",
        caveat=f"The series “{names[pair['first']]}” and “{names[pair['second']]}” "
        f"{'run against each other' if r <= OPPOSED else 'do not move together'} (correlation {value} over "
        f"{pair['shared_years']} years), although the model takes all the series to track one abundance.",
        advice="If they index different ages or areas, combine each group on its own.",
    )


def _one_series(result: CombinedResult) -> Finding:
    lone, years = years_with(result, "one_series"), len(estimated(result["index"]))
    return Finding(
        "one_series",
        "years with one series",
        len(lone) / years,
        f"{len(lone)} of {years}",
        "more than half",
        len(lone) / years > MOST_WITH_ONE_SERIES,
        "figure-index",
        caveat=f"In {len(lone)} of its {years} years the index rests on a single series.",
        advice=f"Add a series that covers some of {year_ranges(lone)}.",
    )


def _process_error(result: CombinedResult) -> Finding:
    members, process_sd = by_process_error(result)[::-1], result["process_sd"]
    noisy = [f"“{member['name']}”" for member in members if process_sd[member["id"]] > HIGHEST_PROCESS_SD]
    highest = process_sd[members[0]["id"]]
    return Finding(
        "process_error",
        "largest process error",
        highest,
        f"{highest:.2f}, {members[0]['name']}",
        f"SD above {HIGHEST_PROCESS_SD}",
        bool(noisy),
        "table-series",
        caveat=f"The process error has an SD above {HIGHEST_PROCESS_SD} for {abridged(noisy)}.",
        advice="Compare with a second combined index that leaves such a series out.",
    )


def _monte_carlo(result: CombinedResult) -> Finding:
    error = result["monte_carlo"]["error"]
    finding, threshold = f"at most {error:.2%} of the index", f"{LARGEST_ERROR:.0%} or more"
    return Finding("monte_carlo", "Monte Carlo error", error, finding, threshold, error >= LARGEST_ERROR)
