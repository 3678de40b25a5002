"""The course of one index: its trend, its range and its gaps."""

from cpuebook.figures.names import year_list, year_span
from cpuebook.model.index import estimated
from cpuebook.paper.empty_years import empty_years
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.method_text import text_of
from cpuebook.paper.numbers import count, fixed, significant
from cpuebook.paper.prose.trend import (
    empty_years_in_slope,
    last_empty_years,
    recent_clause,
    shape_text,
    trend_clause,
    verdict,
)
from cpuebook.paper.report import figure_label, table_label
from cpuebook.result_types.index import IndexResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.checklist import HIGHEST_CV
from cpuebook.results.naming import analysis_of, years_with
from cpuebook.wording import counted, joined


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
    return sentences(course_text(result, year_doubt(result)), *gap_sentences(result), empty_years_in_slope(result))


def year_doubt(result: SetsResult) -> str | None:
    claims = result["trends"][0]["direction"] in ("increase", "decline")
    if not claims or text_of(result).years_differ(result) is not False:
        return None
    if years_with(result, "no_catch"):
        return "The years with a catch do not themselves differ significantly."
    return "The differences between years are not themselves significant, so the evidence for this is weak."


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
    cvs = [row["cv"] for row in estimated(result["index"])]
    low, high, vague = fixed(min(cvs)), fixed(max(cvs)), sum(cv > HIGHEST_CV for cv in cvs)
    if low == high:
        return f"The CV is about {low} throughout."
    share = f", and exceed {HIGHEST_CV} in {vague} of {len(cvs)} years" if 0 < vague < len(cvs) else ""
    return f"CVs run from {low} to {high}{share}."


def gap_sentences(result: SetsResult) -> list[str]:
    """Years that the whole survey missed are told with the survey."""
    fewest = analysis_of(result).model.min_sets_per_year
    wordings = {
        "no_catch": "There were sets but no catch in {}, for which the model gives no estimate.",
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


def empty_years_text(result: SetsResult) -> str:
    """What the years with no catch can show."""
    empty = empty_years(result)
    runs = joined(year_span(result, run[0], run[-1]) for run in empty.runs)
    return sentences(
        f"Effort in {year_list(result, empty.alone)} was enough that the lack of catch points to low abundance."
        if empty.alone
        else None,
        f"In {runs} any one year could have been empty by chance, but together they point to low abundance."
        if runs
        else None,
        f"With {_effort(result, empty.silent)}, {year_list(result, empty.silent)} could have been empty by chance at "
        f"the usual abundance, and so {'say' if len(empty.silent) > 1 else 'says'} little."
        if empty.silent
        else None,
    )


def _effort(result: SetsResult, years: list[int]) -> str:
    """Such as "18 to 28 sets a year", or "86 sets averaging 160 hooks"."""
    sets = [row["sets"] or 0 for row in result["index"] if row["year"] in years]
    text = counted(sets[0], "set") if min(sets) == max(sets) else f"{count(min(sets))} to {count(max(sets))} sets"
    if len(years) > 1:
        return f"{text} a year"
    effort = next((row["effort"] for row in result["data"]["by_year"] if row["year"] == years[0]), None)
    return (
        f"{text} averaging {significant(effort)} {analysis_of(result).effort.unit}" if effort and effort != 1 else text
    )
