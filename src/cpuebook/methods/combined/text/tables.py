"""The series of a combined index, and the correlation of each pair."""

from statistics import median

from cpuebook.methods.combined.text.checks import names_of
from cpuebook.methods.combined.text.plots import MOST_IN_MATRIX
from cpuebook.model.agreement import YEARS_FOR_CORRELATION
from cpuebook.paper.numbers import count, fixed, interval
from cpuebook.paper.page import PageTable, Row
from cpuebook.paper.report import table_label
from cpuebook.result_types.combined import CombinedResult
from cpuebook.results.naming import combination_of, percent
from cpuebook.wording import capitalized, spelt

NO_CORRELATION = f"No correlation is given for under {spelt(YEARS_FOR_CORRELATION)} shared years, or a constant series."


def of_what(result: CombinedResult) -> str:
    return f"the combined index of {combination_of(result).name}"


def series_table(result: CombinedResult) -> PageTable:
    is_mixed = len({member["is_published"] for member in result["members"]}) > 1
    rows = [
        Row(
            [
                capitalized(member["name"]),
                ("Other work" if member["is_published"] else "This paper") if is_mixed else "",
                f"{member['years'][0]}–{member['years'][-1]}",
                count(len(member["years"])),
                fixed(median(member["cv"])),
                fixed(result["process_sd"][member["id"]]),
                interval(fixed(member["process_lower"]), fixed(member["process_upper"])),
                percent(member["weight"]),
            ]
        )
        for member in result["members"]
    ]
    headings = ["Series", "Source", "Span", "Years", "Median CV", "Process SD", "95% interval", "Weight"]
    note = (
        "Process SD is on the log scale. Weight is the series' share of the precision of all the values, with both "
        "sampling and process error."
    )
    published = combination_of(result).published
    note += "".join(f" {one.name}: {one.credit.removesuffix('.')}." for one in published if one.credit)
    caption = f"The series in {of_what(result)}, and their process errors."
    return PageTable(table_label(result, "series"), caption, headings, rows, (0, 1), note)


def correlation_table(result: CombinedResult) -> PageTable:
    pairs, names, label = result["correlations"], names_of(result), table_label(result, "correlations")
    caption = f"Pearson correlation of each pair of series in {of_what(result)}, over the years that they share."
    note = NO_CORRELATION if any(pair["correlation"] is None for pair in pairs) else ""
    if not 3 < len(names) <= MOST_IN_MATRIX:
        rows = [
            Row(
                [
                    *(capitalized(names[key]) for key in (pair["first"], pair["second"])),
                    count(pair["shared_years"]),
                    fixed(pair["correlation"]) or "–",
                ]
            )
            for pair in pairs
        ]
        return PageTable(label, caption, ["Series", "Other series", "Shared years", "Correlation"], rows, (0, 1), note)
    cells = {(p["second"], p["first"]): f"{fixed(p['correlation']) or '–'} ({p['shared_years']})" for p in pairs}
    rows = [
        Row([f"{number}. {capitalized(name)}", *(cells.get((key, other), "") for other in names)])
        for number, (key, name) in enumerate(names.items(), start=1)
    ]
    headings = ["Series", *(f"With {number}" for number in range(1, len(names) + 1))]
    return PageTable(label, caption, headings, rows, note=f"The number of shared years is in brackets. {note}".strip())
