"""The course of one index: its range, its gaps and its trend."""

from math import expm1

from cpuebook.model.index import estimated
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.method_text import text_of
from cpuebook.paper.numbers import fixed, signed_percent, significant, yearly
from cpuebook.paper.report import figure_label, table_label
from cpuebook.result_types.index import PeriodTrend, Trend
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of, cpue_unit, years_with
from cpuebook.wording import year_ranges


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
    if direction == "unclear":
        return f"shows no clear trend ({slope_words(trend)})"
    limits = sorted(abs(expm1(limit or 0)) for limit in (trend["slope_lower"], trend["slope_upper"]))
    rate, low, high = (
        f"{100 * value:.1f}%" if value >= 0.0005 else "<0.1%" for value in (abs(expm1(trend["slope"])), *limits)
    )
    return f"{'rose' if direction == 'increase' else 'declined'} by {rate} a year (95% interval {low} to {high})"


def index_text(result: SetsResult) -> str:
    rows = estimated(result["index"])
    extremes = [pick(rows, key=lambda row: row["index"]) for pick in (max, min)]
    earlier, later = sorted(extremes, key=lambda row: row["year"])
    words = ("highest", "lowest") if earlier is extremes[0] else ("lowest", "highest")
    low, high = (fixed(pick(row["cv"] for row in rows)) for pick in (min, max))
    cvs = f"a CV of about {low} throughout" if low == high else f"CVs from {low} to {high}"
    whole, *periods = result["trends"]
    where = f"{ref(figure_label(result, 'index'))}; {ref(table_label(result, 'index'))}"
    return sentences(
        f"The index {trend_clause(whole)}.",
        f"It was {words[0]} in {earlier['year']}, at {significant(earlier['index'])} {_per(result)}, and {words[1]} in "
        f"{later['year']}, at {significant(later['index'])}, with {cvs} ({where}).",
        _end_points(result, whole),
        *(
            f"Over {period['period'][0]}–{period['period'][1]} alone the index {trend_clause(period)}."
            for period in periods
        ),
        *_gaps(result),
    )


def _per(result: SetsResult) -> str:
    return cpue_unit(result).removeprefix("number ")


def _end_points(result: SetsResult, whole: PeriodTrend) -> str:
    trend, nominal = whole["standardized"], whole["nominal"]
    assert trend

    def change(series: Trend) -> str:
        value = series["percent_change"]
        return f"{signed_percent(value, 0)[1:]} {'above' if value > 0 else 'below'}"

    contrast = f", while in nominal CPUE it is {change(nominal)}" if nominal else ""
    table = ref(table_label(result, "trend"))
    return (
        f"The estimate for {trend['last_year']} is {change(trend)} that for {trend['first_year']}{contrast} ({table})."
    )


def _gaps(result: SetsResult) -> list[str]:
    fewest = analysis_of(result).model.min_sets_per_year
    wordings = {
        "no_catch": (
            "There were sets but no catch in {}. This points to low abundance, which the index cannot carry: it has "
            "no estimate there, rather than a zero."
        ),
        "too_few_sets": f"With fewer than {fewest} sets, {{}} got no estimate.",
    }
    wordings |= {
        "not_sampled": "No sets were made in {}.",
        "all_removed": "All sets of {} were removed.",
        "withheld": "The values of {} are withheld as confidential.",
    } | text_of(result).gaps(result)
    return [text.format(year_ranges(years)) for kind, text in wordings.items() if (years := years_with(result, kind))]
