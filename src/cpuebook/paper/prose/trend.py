"""The one verdict on an index's trend, in a sentence and in a table's cell."""

from math import expm1
from statistics import fmean, median

from cpuebook.figures.names import year_list, year_name, year_span
from cpuebook.model.index import estimated
from cpuebook.paper import course
from cpuebook.paper.markup import sentences
from cpuebook.paper.numbers import fixed, significant, yearly
from cpuebook.result_types.index import Direction, IndexResult, PeriodTrend, Trend
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import percent, years_with
from cpuebook.wording import capitalized, joined, spelt

_VERBS: dict[Direction, str] = {"increase": "rose", "decline": "fell", "unclear": "showed no clear change"}
_NOUNS: dict[Direction, str] = {"increase": "rise", "decline": "fall", "unclear": "level"}
_DIRECTIONS: dict[Direction, str] = {
    "increase": "Increase",
    "decline": "Decline",
    "unclear": "No clear trend",
    "too_short": "Too few years",
    "ends_without_catch": "Ends with no catch",
}


def slope_words(trend: Trend) -> str:
    limits = f"95% interval {yearly(trend['slope_lower'])} to {yearly(trend['slope_upper'])}"
    return f"{yearly(trend['slope'])} a year; {limits}"


def trend_clause(period: PeriodTrend) -> str:
    """Completes "The index ...". The verb follows the slope's interval."""
    trend, direction = period["standardized"], period["direction"]
    if direction == "ends_without_catch":
        return "ends in years with no catch, so no trend is claimed"
    if direction == "too_short" or not trend:
        return "has too few estimates for a trend"
    verb = "rose" if direction == "increase" else "declined"
    if not course.can_quote(trend):
        if direction == "unclear":
            return f"shows no clear trend in its {spelt(trend['years'])} estimates, which cannot rule out a steep one"
        return f"{verb}, at a rate that its {spelt(trend['years'])} estimates leave very uncertain"
    if direction == "unclear":
        return f"shows no clear trend ({slope_words(trend)})"
    limits = sorted(abs(expm1(limit or 0)) for limit in (trend["slope_lower"], trend["slope_upper"]))
    rate, low, high = (
        f"{100 * value:.1f}%" if value >= 0.0005 else "<0.1%" for value in (abs(expm1(trend["slope"])), *limits)
    )
    return f"{verb} by {rate} a year (95% interval {low} to {high})"


def _phase_clause(result: IndexResult) -> str:
    phases = course.phases(result)
    return joined(
        f"{_VERBS[phase.direction]}{' again' if number == 2 and phase.direction == phases[0].direction else ''} "
        f"from {year_name(result, phase.first)} to {year_name(result, phase.last)}"
        for number, phase in enumerate(phases)
    )


def last_empty_years(result: IndexResult) -> list[int]:
    """Those with no catch after the last estimate."""
    return [year for year in years_with(result, "no_catch") if year > estimated(result["index"])[-1]["year"]]


def verdict(result: IndexResult) -> str:
    """Completes "The index ..."."""
    whole = result["trends"][0]
    if whole["direction"] == "ends_without_catch":
        return f"is given no trend, because nothing was caught in {year_list(result, last_empty_years(result))}"
    if course.is_told_by_phases(result):
        return _phase_clause(result)
    if course.without_last_few(result):
        return f"{trend_clause(whole)}, but only on the strength of its last {spelt(course.LAST_FEW)} estimates"
    return trend_clause(whole)


def verdict_cell(result: IndexResult) -> str:
    if course.is_told_by_phases(result):
        return capitalized(", ".join(_NOUNS[phase.direction] for phase in course.phases(result)))
    whole = result["trends"][0]
    if whole["direction"] == "unclear" and whole["standardized"] and not course.can_quote(whole["standardized"]):
        return "Too uncertain"
    direction = _DIRECTIONS[whole["direction"]]
    return f"Late {direction.lower()}" if course.without_last_few(result) else direction


def stated_slope(result: IndexResult) -> Trend | None:
    """None where one slope would mislead."""
    whole = result["trends"][0]
    trend = whole["standardized"]
    is_fair = trend and course.can_quote(trend) and whole["direction"] != "ends_without_catch"
    return trend if is_fair and not course.is_told_by_phases(result) else None


def shape_text(result: IndexResult) -> str:
    """What qualifies the verdict."""
    return sentences(_departure_from_a_line(result), _step(result))


def _step(result: IndexResult) -> str | None:
    if not (step := course.lone_step(result)):
        return None
    change, (first, second) = step[1]["index"] / step[0]["index"] - 1, (year_name(result, row["year"]) for row in step)
    way = "rise" if change > 0 else "fall"
    return f"The level changed in one step, a {way} of {percent(abs(change))} from {first} to {second}."


def _departure_from_a_line(result: IndexResult) -> str:
    trend = result["trends"][0]["standardized"]
    if course.is_told_by_phases(result):
        if trend and course.can_quote(trend):
            return f"One slope through all years ({slope_words(trend)}) would hide that shape."
        return ""
    if earlier := course.without_last_few(result):
        return f"Up to {year_name(result, earlier['period'][1])} it {trend_clause(earlier)}."
    if course.phases(result):
        return f"The change was not steady: the index {_phase_clause(result)}."
    if later := course.without_first_few(result):
        return f"That rests on the first years: from {year_name(result, later['period'][0])} it {trend_clause(later)}."
    return _discounted_year(result)


def empty_years_in_slope(result: SetsResult) -> str | None:
    """Whether the slope that is stated uses the years with no catch."""
    empty, used = years_with(result, "no_catch"), [row["year"] for row in estimated(result["index"])]
    if not (empty and stated_slope(result)):
        return None
    them = "the empty years" if len(empty) > 1 else "the empty year"
    if result.get("model_trend"):
        return f"The slope allows for {them}."
    if abs(fmean(empty) - fmean(used)) < (used[-1] - used[0]) / 8:
        return f"The slope leaves out {them}."
    return f"The slope leaves out {them}, which would {'lower' if fmean(empty) > fmean(used) else 'raise'} it."


def _discounted_year(result: IndexResult) -> str:
    """A decline beside a recent peak needs a word."""
    recent, cvs = course.recent_level(result["index"]), {row["year"]: row["cv"] for row in estimated(result["index"])}
    if result["trends"][0]["direction"] != "decline" or not recent or recent.outlier not in cvs:
        return ""
    if (cv := cvs[recent.outlier]) < 2 * median(cvs.values()):
        return ""
    return f"That slope gives little weight to {year_name(result, recent.outlier)}, whose CV is {fixed(cv)}."


def recent_clause(result: IndexResult) -> str | None:
    """Such as "in 2018–2022 it averaged 40% below its long-term mean"."""
    if not (recent := course.recent_level(result["index"])):
        return None
    if abs(recent.ratio - 1) < course.NEAR_THE_MEAN:
        level = "was close to"
    elif recent.ratio >= 2:
        level = f"averaged {significant(recent.ratio, 2)} times"
    else:
        level = f"averaged {percent(abs(recent.ratio - 1))} {'above' if recent.ratio > 1 else 'below'}"
    cause = f", largely because of {year_name(result, recent.outlier)}" if recent.outlier else ""
    return f"in {year_span(result, recent.first, recent.last)} it {level} its long-term mean{cause}"
