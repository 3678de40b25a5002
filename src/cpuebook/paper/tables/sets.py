"""The sets of an analysis, and the factors of a survey."""

from cpuebook.paper.numbers import amount, count, fixed, significant
from cpuebook.paper.page import PageTable, Row, group
from cpuebook.paper.report import Report, run_in_survey, subject, table_label
from cpuebook.params.schema import Factor, Filter
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.naming import analysis_of, cpue_unit, term_label
from cpuebook.wording import MONTHS, abridged, capitalized, counted, joined

DEFINITIONS_LABEL, FACTORS_LABEL = "table-definitions", "table-factors"


def exclusion_table(result: SetsResult) -> PageTable:
    data = result["data"]
    rows = [Row(["Sets read", "", count(data["sets_read"])])]
    rows += [Row([step["reason"], count(step["removed"]), count(step["remaining"])]) for step in data["exclusions"]]
    rows.append(Row(["Sets analysed", count(data["sets_read"] - data["sets"]), count(data["sets"])], "strong"))
    if unused := sum(row["sets"] or 0 for row in result["index"] if row["index"] is None):
        rows.append(Row(["In years that get no estimate", count(unused), count(data["sets"] - unused)]))
    caption = f"Sets removed at each step for {subject(result)}, and why."
    return PageTable(table_label(result, "exclusions"), caption, ["Reason", "Removed", "Remaining"], rows)


def level_table(result: SetsResult) -> PageTable | None:
    rows, withheld = [], False
    for name, levels in result["data"]["levels"].items():
        rows.append(group(capitalized(term_label(result, name))))
        for row in levels:
            share = None if row["positive_sets"] is None else row["positive_sets"] / row["sets"]
            counts = count(row["sets"]), count(row["positive_sets"]), fixed(share, 3), amount(row["catch"])
            rows.append(Row([row["level"], *counts, significant(row["mean_cpue"]), significant(row["se"])]))
            withheld |= row["withheld"]
    caption = (
        f"Sets, catch and mean CPUE ({cpue_unit(result)}) by level of each candidate factor for {subject(result)}."
    )
    headings = ["Level", "Sets", "Positive sets", "Proportion positive", "Catch", "Mean CPUE", "Standard error"]
    note = "Values that could reveal a set or a vessel are withheld." if withheld else ""
    return PageTable(table_label(result, "levels"), caption, headings, rows, note=note) if rows else None


def _scope(report: Report, own: list[SetsResult]) -> str:
    """Blank if `own` are all the analyses of their survey."""
    others = [result for result in report.in_survey(analysis_of(own[0]).survey) if result not in own]
    if not others:
        return ""
    word, named = ("Only", own) if len(own) <= len(others) else ("Not", others)
    return f"{word} {report.names(named, in_one_survey=True)}"


def _condition(rule: Filter) -> str:
    if not (closure := rule.closure):
        return f"Kept if {rule.keep}"
    months = joined(MONTHS[month - 1] for month in closure.months) or "all months"
    return f"Closed in {months} of every year" + (f", unless {closure.unless}" if closure.unless else "")


def definition_table(report: Report) -> PageTable:
    rows = []
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        effort = analysis_of(results[0]).effort
        rows += [
            group(capitalized(analysis_of(results[0]).survey_name)),
            Row([f"Effort ({effort.unit})", effort.value or "Not given", ""]),
        ]
        filters: dict[tuple[str, str], list[SetsResult]] = {}
        for result in results:
            analysis = analysis_of(result)
            if not analysis.variant or analysis.catch != analysis_of(report.family(result)[0]).catch:
                rows.append(Row([f"Catch of {run_in_survey(result)}", analysis.catch, ""]))
            for rule in analysis.filters:
                filters.setdefault((f"Filter: {rule.reason}", _condition(rule)), []).append(result)
        rows += [Row([*cells, _scope(report, own)]) for cells, own in filters.items()]
    caption = "Effort, catch and filters, in terms of the columns of the data."
    return PageTable(DEFINITIONS_LABEL, caption, ["Item", "Definition", "Analyses"], rows, range(3))


def _definition(factor: Factor) -> str:
    how = "by quantiles" if factor.quantiles else "cut at set values" if factor.breaks else "grouped"
    text = f"{factor.value}, {how}" if factor.quantiles or factor.breaks or factor.groups else factor.value
    fewest = factor.min_positive_sets
    return f"{text}; a level needs {counted(fewest, 'positive set')}" if fewest else text


def _levels(name: str, factor: Factor, users: list[SetsResult]) -> str:
    if factor.quantiles:
        return f"Up to {factor.quantiles} classes of similar size, cut anew for each analysis"
    if factor.groups:
        return "; ".join(
            level if members == [level] else f"{level} ({abridged(members, 8)})"
            for level, members in factor.groups.items()
        )
    fullest_first = sorted((result["data"]["levels"][name] for result in users), key=len, reverse=True)
    levels = list(dict.fromkeys(row["level"] for rows in fullest_first for row in rows))
    return "; ".join(levels) if len(levels) <= 12 else f"{len(levels):,} levels, from {levels[0]} to {levels[-1]}"


def factor_table(report: Report) -> PageTable | None:
    rows = []
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        users: dict[tuple[str, str], list[SetsResult]] = {}
        for result in results:
            for name, factor in analysis_of(result).factors.items():
                users.setdefault((name, repr(factor)), []).append(result)
        if users and len(report.paper.surveys) > 1:
            rows.append(group(capitalized(analysis_of(results[0]).survey_name)))
        for (name, _), own in users.items():
            factor, scope = analysis_of(own[0]).factors[name], _scope(report, own)
            rows.append(
                Row([capitalized(term_label(own[0], name)), _definition(factor), _levels(name, factor, own), scope])
            )
    headings = ["Factor", "Formed from", "Levels", "Analyses"]
    return (
        PageTable(FACTORS_LABEL, "The candidate factors besides year, and their levels.", headings, rows, range(4))
        if rows
        else None
    )
