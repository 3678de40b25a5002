"""The index, its trends, and all indices together."""

from statistics import median

from cpuebook.model.index import estimated
from cpuebook.paper.numbers import count, fixed, interval, signed_percent, significant, yearly
from cpuebook.paper.page import PageTable, Row, group
from cpuebook.paper.report import Report, subject, table_label
from cpuebook.result_types.index import Trend
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, cpue_unit
from cpuebook.wording import capitalized

OVERVIEW_LABEL = "table-overview"
DIRECTIONS = {
    "increase": "Increase",
    "decline": "Decline",
    "unclear": "No clear trend",
    "too_short": "Too few years",
    "ends_without_catch": "Ends with no catch",
}


def index_table(result: SetsResult) -> PageTable:
    rows = []
    for row in result["index"]:
        counts = [count(row["sets"]), count(row["positive_sets"])] if row["sets"] else ["", ""]
        rates = (row["nominal"], row["nominal_positive"], row["index"], row["lower"], row["upper"], row["cv"])
        scaled = (row["scaled_nominal"], row["scaled_index"], row["scaled_lower"], row["scaled_upper"])
        values = map(significant, rates + scaled)
        rows.append(Row([str(row["year"]), *counts, fixed(row["proportion_positive"], 3), *values, row["note"] or ""]))
    headings = ["Year", "Sets", "Pos. sets", "Prop. pos.", "Nominal", "Pos. mean", "Index", "Lower", "Upper", "CV"]
    headings += ["Scaled nominal", "Scaled index", "Scaled lower", "Scaled upper", "Note"]
    caption = (
        f"Nominal and standardized index for {subject(result)}, in {cpue_unit(result)}. Pos. mean is the mean CPUE of "
        f"the positive sets. The limits use z = {analysis_of(result).model.z:g}. Scaled values are divided by "
        "the mean of their series over the estimated years."
    )
    return _with_lettered_notes(PageTable(table_label(result, "index"), caption, headings, rows))


def _with_lettered_notes(table: PageTable) -> PageTable:
    """The last column's notes become letters, since the table has no room for words."""
    notes = dict.fromkeys(str(row.cells[-1]) for row in table.rows if row.cells[-1])
    letters = dict(zip(notes, "abcdefghijklmnop", strict=False))
    rows = [Row([*row.cells[:-1], letters.get(str(row.cells[-1]), "")]) for row in table.rows]
    key = "".join(f" Note {letter}: {note.lower()}." for note, letter in letters.items())
    return PageTable(table.label, table.caption + key, table.headings, rows)


def slope_cells(trend: Trend | None) -> list[str]:
    if not trend:
        return ["", ""]
    return [yearly(trend["slope"]), interval(yearly(trend["slope_lower"]), yearly(trend["slope_upper"]))]


def trend_table(result: SetsResult) -> PageTable:
    rows = []
    for period in result["trends"]:
        for series, trend in (("standardized", period["standardized"]), ("nominal", period["nominal"])):
            if trend:
                ends = [signed_percent(trend["percent_change"], 0), fixed(trend["r"], 3)]
                ends.append(interval(fixed(trend["r_lower"], 3), fixed(trend["r_upper"], 3)))
                rows.append(
                    Row(
                        [series.capitalize(), f"{trend['first_year']}–{trend['last_year']}", *ends, *slope_cells(trend)]
                    )
                )
    caption = (
        f"Trends for {subject(result)}. The change and its rate r compare the first and last estimated years. The "
        "slope is fitted to all of them."
    )
    headings = ["Series", "Years", "Change", "r", "95% limits of r", "Slope a year", "95% interval"]
    return PageTable(table_label(result, "trend"), caption, headings, rows, (0, 1))


def run_cells(result: SetsResult) -> list[str]:
    """What the overview tables say of one index, under `RUN_HEADINGS`."""
    data, rows, trend = result["data"], estimated(result["index"]), result["trends"][0]
    claimed = trend["direction"] != "ends_without_catch"
    return [
        f"{rows[0]['year']}–{rows[-1]['year']}",
        str(len(rows)),
        count(data["sets"]),
        fixed(100 * data["positive_sets"] / data["sets"], 1),
        fixed(median(row["cv"] for row in rows)),
        *slope_cells(trend["standardized"] if claimed else None),
        DIRECTIONS[trend["direction"]],
    ]


RUN_HEADINGS = ["Span", "Years", "Sets", "% positive", "Median CV", "Slope a year", "95% interval", "Trend"]


def run_name(result: SetsResult) -> str:
    analysis = analysis_of(result)
    return capitalized(analysis.species_name) + (f": {analysis.variant_name}" if analysis.variant else "")


def overview_table(report: Report) -> PageTable:
    rows = []
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        rows.append(group(capitalized(analysis_of(results[0]).survey_name)))
        rows += [Row([run_name(result), *run_cells(result)]) for result in results]
    caption = "The indices of this paper. Span and years count only the years with an estimate."
    return PageTable(OVERVIEW_LABEL, caption, ["Index", *RUN_HEADINGS], rows, (0, 8))
