"""Where the index leaves nominal CPUE, and why."""

from math import exp, log

from cpuebook.figures.names import year_name
from cpuebook.figures.refits import fitted_steps
from cpuebook.paper.markup import sentences
from cpuebook.paper.method_text import text_of
from cpuebook.paper.numbers import fixed, yearly
from cpuebook.paper.prose.trend import stated_slope
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import models_of
from cpuebook.results.naming import percent, term_list, years_with

SMALLEST_GAP = 0.25
"""A departure is at least this share of the mean, and of the lower of the two values."""
SMALLEST_TILT = 0.01
SHARE_WORTH_NAMING = 0.25


def nominal_text(result: SetsResult) -> str | None:
    pairs = {
        row["year"]: (row["scaled_index"], row["scaled_nominal"])
        for row in result["index"]
        if row["scaled_index"] and row["scaled_nominal"]
    }
    if len(pairs) < 2:
        return None
    gaps = {year: abs(index - nominal) for year, (index, nominal) in pairs.items()}
    departures = {
        year: log(index / nominal)
        for year, (index, nominal) in pairs.items()
        if gaps[year] >= SMALLEST_GAP * max(min(index, nominal), 1)
    }
    if max(gaps.values()) < 0.005:
        return "The index has the same course as nominal CPUE."
    if not departures:
        widest = fixed(max(gaps.values()) + 0.005)
        close = f"The index follows nominal CPUE: divided by their means, they never differ by more than {widest}."
        return sentences(close, _slopes(result))
    year = max(departures, key=lambda year: abs(departures[year]))
    index, nominal = pairs[year]
    return sentences(
        _slopes(result),
        f"The index departs furthest from nominal CPUE in {year_name(result, year)}, when it is {fixed(index)} times "
        f"its mean and nominal CPUE {fixed(nominal)} times its own.",
        *_causes(result, year, departures[year]),
        _end_points(result, year, departures[year]),
    )


def _slopes(result: SetsResult) -> str | None:
    index, nominal = stated_slope(result), result["trends"][0]["nominal"]
    if not index or not nominal or abs(index["slope"] - nominal["slope"]) < SMALLEST_TILT:
        return None
    if result.get("model_trend") and years_with(result, "no_catch"):
        # The index's slope uses those years, and that of nominal CPUE cannot.
        return None
    theirs, ours = yearly(nominal["slope"]), yearly(index["slope"])
    return f"The slope of nominal CPUE is {theirs} a year, against {ours} for the index."


def _causes(result: SetsResult, year: int, departure: float) -> list[str]:
    """The step plot splits a year's log `departure` into what each term adds, and what year alone already gives."""
    shares: dict[tuple[str, ...], float] = {}
    for step in fitted_steps(result):
        if str(year) in step.before and str(year) in step.after:
            terms = tuple(dict.fromkeys(term for _, term in step.terms))
            shares[terms] = shares.get(terms, 0) + log(step.after[str(year)] / step.before[str(year)]) / departure
    of_terms, causes = sum(shares.values()), []
    chief = term_list(result, max(shares, key=shares.__getitem__, default=()))
    row = next(row for row in result["data"]["by_year"] if row["year"] == year)
    if of_terms >= 0.5:
        causes.append(f"The model's terms account for most of that gap, chiefly {chief}.")
    if of_terms > 1 - SHARE_WORTH_NAMING:
        return causes
    if row["is_dominated"] and departure < 0 and models_of(result):
        share = percent(row["top_two_share"]) if row["top_two_share"] else "most"
        held = "One set holds all" if row["positive_sets"] == 1 else f"Two sets hold {share}"
        causes.append(f"{held} of that year's catch, which lifts a plain mean more than the index.")
    elif of_terms < 0.5 and (reason := text_of(result).departure(result)):
        causes.append(f"The two can differ because {reason}.")
    if SHARE_WORTH_NAMING <= of_terms < 0.5:
        causes.append(f"Part of the gap is the correction for {chief}.")
    return causes


def _end_points(result: SetsResult, year: int, departure: float) -> str | None:
    """If that one year is why the two series seem to go opposite ways, from the first row of the table to the last."""
    whole = result["trends"][0]
    index, nominal = stated_slope(result), whole["nominal"]
    if not index or not nominal or whole["direction"] not in ("increase", "decline"):
        return None
    sign, end = (1 if whole["direction"] == "increase" else -1), {index["first_year"]: -1, index["last_year"]: 1}
    ours, theirs = (trend["percent_change"] / 100 for trend in (index, nominal))
    corrected = (1 + theirs) * exp(departure * end.get(year, 0)) - 1
    if not (sign * ours > 0 > sign * theirs and sign * corrected > 0):
        return None
    up, down = ("above", "below")[::sign]
    return (
        f"That year is why nominal CPUE ends {percent(abs(theirs))} {down} its first value, while the index ends "
        f"{percent(abs(ours))} {up} its own."
    )
