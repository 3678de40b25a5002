"""The index, its trends, and all indices together."""

from collections.abc import Sequence
from statistics import median

from cpuebook.figures.marks import usual_step
from cpuebook.figures.names import year_name, year_span
from cpuebook.model.index import estimated
from cpuebook.model.years import NOTES
from cpuebook.paper import course
from cpuebook.paper.method_text import text_of
from cpuebook.paper.numbers import count, fixed, interval, signed_percent, significant, yearly
from cpuebook.paper.page import PageTable, Row, group
from cpuebook.paper.prose.catches import used_sets
from cpuebook.paper.prose.trend import stated_slope, verdict_cell
from cpuebook.paper.report import Report, combined_name, subject, table_label
from cpuebook.paper.series import letter
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.index import IndexRow, Trend
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.checklist import HIGHEST_CV
from cpuebook.results.naming import analysis_of, cpue_unit, index_unit, is_combined
from cpuebook.wording import capitalized

OVERVIEW_LABEL = "table-overview"
LONGEST_NOTE_IN_A_CELL = 20


def _listed_rows(result: AnyResult) -> list[IndexRow]:
    """A survey that skips years by design has no rows for them."""
    sampled = [row for row in result["index"] if row["treatment"] != "not_sampled"]
    return sampled if usual_step([row["year"] for row in sampled]) > 1 else result["index"]


def _index_caption(result: AnyResult) -> str:
    if is_combined(result):
        text = f"The combined index for {combined_name(result)}, {cpue_unit(result)}, with its 95% limits."
    else:
        unit, nominal = index_unit(result), cpue_unit(result)
        units = f", in {unit}" if unit == nominal else f". The index is in {unit}, and nominal CPUE in {nominal}"
        text = (
            f"Index and nominal CPUE for {subject(result)}{units}. The limits are {analysis_of(result).model.z:g} "
            "standard errors out on the log scale."
        )
        if any(row["upper"] and row["index"] is None for row in result["index"]):
            text += " A year with no catch has only an upper limit."
    return text + (" Years not listed were not sampled." if len(_listed_rows(result)) < len(result["index"]) else "")


def _counts(row: IndexRow) -> list[str]:
    return [count(row["sets"]), count(row["positive_sets"])] if row["sets"] else ["", ""]


def _note(row: IndexRow) -> str:
    """That every set was positive shows in the counts."""
    note = row["note"] or ""
    return (
        note.removeprefix(NOTES["all_positive"] or "").removeprefix("; ")
        if row["treatment"] == "all_positive"
        else note
    )


def index_table(result: AnyResult) -> PageTable:
    rows = []
    for row in _listed_rows(result):
        se = None if row["index"] is None or row["cv"] is None else row["index"] * row["cv"]
        scaled = None if is_combined(result) else row["scaled_index"]
        values = map(significant, (row["nominal"], row["index"], row["lower"], row["upper"], row["cv"], se, scaled))
        rows.append(Row([year_name(result, row["year"]), *_counts(row), *values, _note(row)]))
    headings = ["Year", "Sets", "Positive", "Nominal", "Index", "Lower", "Upper", "CV", "SE", "Index / mean", "Note"]
    return _with_short_notes(PageTable(table_label(result, "index"), _index_caption(result), headings, rows, (0, 10)))


def full_index_table(result: AnyResult) -> PageTable:
    """What `index_table` leaves out."""
    rows = []
    for row in _listed_rows(result):
        parts = (row["nominal_positive"], row["probability"], row["positive_rate"])
        scaled = (row["scaled_nominal"], row["scaled_index"], row["scaled_lower"], row["scaled_upper"])
        values = [fixed(row["proportion_positive"], 3), *map(significant, (*parts, *scaled))]
        rows.append(Row([year_name(result, row["year"]), *values]))
    headings = ["Year", "Proportion positive", "Mean positive CPUE", "Fitted probability", "Fitted positive rate"]
    headings += ["Scaled nominal", "Scaled index", "Scaled lower", "Scaled upper"]
    rates = "" if is_combined(result) else f" Rates are in {cpue_unit(result)}."
    caption = (
        f"Further yearly values for {subject(result)}.{rates} Scaled values are divided by the mean of their series "
        "over the estimated years."
    )
    return PageTable(table_label(result, "scaled"), caption, headings, rows)


def _with_short_notes(table: PageTable) -> PageTable:
    """A long note in the last column becomes a letter, and stands under the table."""
    long = dict.fromkeys(str(row.cells[-1]) for row in table.rows if len(str(row.cells[-1])) > LONGEST_NOTE_IN_A_CELL)
    marks = {note: f"({letter(number).lower()})" for number, note in enumerate(long)}
    rows = [Row([*row.cells[:-1], marks.get(str(row.cells[-1]), row.cells[-1])]) for row in table.rows]
    key = " ".join(f"{mark} {note.removesuffix('.')}." for note, mark in marks.items())
    return PageTable(table.label, table.caption, table.headings, rows, table.text_columns, key)


def slope_cells(trend: Trend | None) -> list[str]:
    if not trend or not course.can_quote(trend):
        return ["", ""]
    return [yearly(trend["slope"]), interval(yearly(trend["slope_lower"]), yearly(trend["slope_upper"]))]


def trend_table(result: AnyResult) -> PageTable:
    rows, cvs, is_cut = [], {row["year"]: row["cv"] for row in estimated(result["index"])}, False
    for period in result["trends"]:
        for series, trend in (("standardized", period["standardized"]), ("nominal", period["nominal"])):
            if not trend:
                continue
            ends = trend["first_year"], trend["last_year"]
            is_noise = trend["years"] < 5 and any(cvs.get(year, 0) > HIGHEST_CV for year in ends)
            change = "" if is_noise else signed_percent(trend["percent_change"], 0)
            rate = fixed(trend["r"], 3), interval(fixed(trend["r_lower"], 3), fixed(trend["r_upper"], 3))
            rows.append(Row([series.capitalize(), year_span(result, *ends), change, *rate, *slope_cells(trend)]))
            is_cut |= is_noise or not course.can_quote(trend)
    caption = (
        f"Trends for {subject(result)}. The change and its logarithmic rate r compare only the first and last "
        "estimates, and so can disagree with the slope, which is fitted to all years and decides the wording."
    )
    headings = ["Series", "Years", "Change", "r", "95% limits of r", "Slope a year", "95% interval"]
    note = "A percentage that would rest on a few imprecise estimates is not given." if is_cut else ""
    return PageTable(table_label(result, "trend"), caption, headings, rows, (0, 1), note)


_RUN_HEADINGS = ["Span (years)", "Sets", "% positive", "Median CV", "Trend", "Slope a year", "Recent level", "Flags"]


def _run_cells(result: AnyResult) -> list[str]:
    rows, recent, slope = estimated(result["index"]), course.recent_level(result["index"]), stated_slope(result)
    years = [row["year"] for row in result["index"] if row["index"] is not None]
    sets = ["", ""]
    if not is_combined(result):
        total, used = result["data"]["sets"], used_sets(result)
        sets = [count(total) + (f" ({count(used)})" if used < total else "")]
        sets.append(fixed(100 * result["data"]["positive_sets"] / total, 1))
    return [
        f"{year_span(result, years[0], years[-1])} ({len(years)})",
        *sets,
        fixed(median(row["cv"] for row in rows)),
        verdict_cell(result),
        yearly(slope["slope"]) if slope else "",
        fixed(recent.ratio) if recent else "",
        str(sum(check["flagged"] for check in result["checklist"])),
    ]


def _run_note(results: Sequence[AnyResult]) -> str:
    notes = ["Span counts the years with an estimate."]
    if any(not is_combined(result) and used_sets(result) < result["data"]["sets"] for result in results):
        notes.append("Sets in parentheses fall in those years.")
    if any(course.recent_level(result["index"]) for result in results):
        notes.append("Recent level is the mean of the last five years over that of all.")
        if not all(course.recent_level(result["index"]) for result in results):
            notes.append("It is blank if one of them had no catch, or if the years are too few.")
    if any(course.without_last_few(result) and not course.is_told_by_phases(result) for result in results):
        notes.append("A late increase or decline rests on the last three estimates.")
    if not all(map(stated_slope, results)):
        notes.append("No slope is given where one would mislead.")
    return " ".join(notes)


def run_table(family: Sequence[SetsResult]) -> PageTable:
    rows = [
        Row([f"{letter(number)}: {analysis_of(result).variant_name or 'Base run'}", *_run_cells(result)])
        for number, result in enumerate(family)
    ]
    caption = f"The base run and its variants for {subject(family[0])}."
    kinds = [text_of(result).name(result) for result in family]
    if len(set(kinds)) > 1:
        caption += f" Models: {'; '.join(f'{letter(number)}, {kind}' for number, kind in enumerate(kinds))}."
    return PageTable(table_label(family[0], "runs"), caption, ["Run", *_RUN_HEADINGS], rows, (0, 5), _run_note(family))


def overview_table(report: Report) -> PageTable:
    rows, shown = [], list[AnyResult](report.combined)
    for survey in report.paper.surveys:
        results = [result for result in report.in_survey(survey) if result not in report.minor_variants]
        rows.append(group(capitalized(analysis_of(results[0]).survey_name)))
        for result in results:
            analysis = analysis_of(result)
            name = capitalized(analysis.species_name) + (f": {analysis.variant_name}" if analysis.variant else "")
            rows.append(Row([name, *_run_cells(result)]))
        shown += results
    if report.combined:
        rows.append(group("Combined indices"))
        rows += [Row([capitalized(combined_name(result)), *_run_cells(result)]) for result in report.combined]
    caption = "The indices of this paper."
    return PageTable(OVERVIEW_LABEL, caption, ["Index", *_RUN_HEADINGS], rows, (0, 5), _run_note(shown))
