"""The course of one index: its trend, its range, its gaps, and where it leaves nominal CPUE."""

from itertools import pairwise
from math import log

from cpuebook.figures.names import year_list, year_name, year_span
from cpuebook.model.index import estimated
from cpuebook.paper.course import points_to_low_abundance
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.method_text import text_of
from cpuebook.paper.numbers import count, fixed, significant
from cpuebook.paper.prose.trend import last_empty_years, recent_clause, shape_text, trend_clause, verdict
from cpuebook.paper.report import figure_label, table_label
from cpuebook.result_types.index import IndexResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, percent, term_label, years_with
from cpuebook.wording import capitalized, counted

CLOSE_TO_NOMINAL = 0.25
"""As a share of each series' mean."""


def course_text(result: IndexResult, doubt: str | None = None) -> str:
    where = f"{ref(figure_label(result, 'index'))}; {ref(table_label(result, 'index'))}"
    recent = recent_clause(result)
    return sentences(
        f"The index {verdict(result)}.",
        shape_text(result),
        doubt,
        *(
            f"Over {year_span(result, *period['period'])} alone it {trend_clause(period)}."
            for period in result["trends"][1:]
        ),
        f"{_extremes(result)}{f'; {recent}' if recent else ''} ({where}).",
        _precision(result),
    )


def index_text(result: SetsResult) -> str:
    return sentences(course_text(result, year_doubt(result)), *gap_sentences(result))


def year_doubt(result: SetsResult) -> str | None:
    claims = result["trends"][0]["direction"] in ("increase", "decline")
    if claims and text_of(result).years_differ(result) is False:
        return "The differences between years are not themselves significant, so the evidence for this is weak."
    return None


def _extremes(result: IndexResult) -> str:
    values = {row["year"]: row["index"] for row in result["index"] if row["index"] is not None}
    high, low = max(values.values()), min(values.values())
    if significant(high) == significant(low):
        return "It was the same in every year"

    def years(value: float) -> str:
        return year_list(result, (year for year, own in values.items() if own == value))

    among = "Among the years with a catch it" if _has_empty_years(result) else "It"
    return f"{among} was highest in {years(high)} and lowest in {years(low)}"


def _has_empty_years(result: IndexResult) -> bool:
    return any(row["treatment"] == "no_catch" and row["index"] is None for row in result["index"])


def _precision(result: IndexResult) -> str:
    low, high = (fixed(pick(row["cv"] for row in estimated(result["index"]))) for pick in (min, max))
    return f"The CV is about {low} throughout." if low == high else f"CVs run from {low} to {high}."


def gap_sentences(result: SetsResult) -> list[str]:
    """Years that the whole survey missed are told with the survey."""
    fewest = analysis_of(result).model.min_sets_per_year
    wordings = {
        "no_catch": "There were sets but no catch in {}, which the model cannot give an estimate for.",
        "too_few_sets": f"With fewer than {fewest} sets, {{}} got no estimate.",
        "withheld": "The values of {} are withheld as confidential.",
    } | text_of(result).gaps(result)
    if years_with(result, "no_catch") == last_empty_years(result) and "no_catch" not in text_of(result).gaps(result):
        # The verdict has already named them.
        del wordings["no_catch"]
    told = {
        kind: text.format(year_list(result, years))
        for kind, text in wordings.items()
        if (years := years_with(result, kind))
    }
    by_reason: dict[str, list[int]] = {}
    for lost in result["data"]["lost_years"]:
        by_reason.setdefault(lost["reason"], []).append(lost["year"])
    removed = [f"All sets of {year_list(result, years)} were removed (“{why}”)." for why, years in by_reason.items()]
    return [text for text in (told.pop("no_catch", ""), empty_years_text(result), *told.values(), *removed) if text]


def empty_years_text(result: SetsResult, briefly: bool = False) -> str:
    """What the years with no catch can show."""
    empty = years_with(result, "no_catch")
    telling = [year for year in empty if points_to_low_abundance(result, year)]
    silent = [year for year in empty if year not in telling]
    if briefly:
        if not telling:
            return "Effort was too low for that to show low abundance."
        return f"That points to low abundance{f' in {year_list(result, telling)}' if silent else ''}."
    sets = {row["year"]: row["sets"] or 0 for row in result["index"]}
    few, many = (pick((sets[year] for year in silent), default=0) for pick in (min, max))
    effort = counted(few, "set") if few == many else f"{count(few)} to {count(many)} sets"
    return sentences(
        f"Effort in {year_list(result, telling)} was enough that the lack of catch points to low abundance."
        if telling
        else None,
        f"The effort of {year_list(result, silent)} ({effort}{' a year' if len(silent) > 1 else ''}) could have caught "
        "nothing by chance at average abundance, so it says little."
        if silent
        else None,
    )


def nominal_text(result: SetsResult) -> str | None:
    pairs = {
        row["year"]: (row["scaled_index"], row["scaled_nominal"])
        for row in result["index"]
        if row["scaled_index"] and row["scaled_nominal"]
    }
    if len(pairs) < 2:
        return None
    year = max(pairs, key=lambda year: abs(pairs[year][0] - pairs[year][1]))
    index, nominal = pairs[year]
    if (gap := abs(index - nominal)) < CLOSE_TO_NOMINAL:
        if gap < 0.005:
            return "The index has the same course as nominal CPUE."
        return f"Scaled to their means, the index and nominal CPUE never differ by more than {fixed(gap + 0.005)}."
    return (
        f"The index departs most from nominal CPUE in {year_name(result, year)}, when they are {fixed(index)} and "
        f"{fixed(nominal)} times their means.{_cause(result, year, log(index / nominal))}"
    )


def _cause(result: SetsResult, year: int, departure: float) -> str:
    """The step plot splits a year's log `departure` into what each term adds, and what year alone already gives."""
    steps = [step for step in result["diagnostics"]["steps"] if str(year) in (step["scaled_index"] or {})]
    values = [log((step["scaled_index"] or {})[str(year)]) for step in steps]
    shares = [(after - before) / departure for before, after in pairwise(values)]
    if sum(shares) >= 0.5:
        terms: dict[str, float] = {}
        for step, share in zip(steps[1:], shares, strict=True):
            terms[step["term"]] = terms.get(step["term"], 0) + share
        term = term_label(result, max(terms, key=terms.__getitem__))
        return f" Most of that gap is the work of the model's terms, and chiefly of {term}."
    row = next(row for row in result["data"]["by_year"] if row["year"] == year)
    if row["is_dominated"] and departure < 0 and models_of(result):
        share_text = percent(row["top_two_share"]) if row["top_two_share"] else "most"
        sets = "one set holds" if row["positive_sets"] == 1 else "two sets hold"
        return f" {capitalized(sets)} {share_text} of that year's catch, which lifts a plain mean more than the index."
    reason = text_of(result).departure(result)
    return f" They can differ in this way because {reason}." if reason else ""
