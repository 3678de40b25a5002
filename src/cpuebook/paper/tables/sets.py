"""The sets of an analysis, and the factors of a survey."""

from cpuebook.figures.names import level_name, with_level_names
from cpuebook.paper.numbers import amount, count, fixed, significant
from cpuebook.paper.page import PageTable, Row, group
from cpuebook.paper.prose.catches import used_sets
from cpuebook.paper.report import Report, run_in_survey, subject, table_label, the_survey
from cpuebook.params.schema import Factor, Filter
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.changes import as_typed
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, cpue_unit, is_set_apart, sets_of_survey, term_label
from cpuebook.wording import MONTHS, abridged, capitalized, counted, joined, spelt

DEFINITIONS_LABEL, FACTORS_LABEL = "table-definitions", "table-factors"
RUNS_PER_TABLE = 6


def _first_row(result: SetsResult) -> str:
    is_merged = any(step["kind"] == "repeated" for step in result["data"]["exclusions"])
    return "Rows on record" if is_merged else "Sets on record"


def exclusion_table(result: SetsResult) -> PageTable:
    data, used = result["data"], used_sets(result)
    rows = [Row([_first_row(result), "", count(data["sets_read"])])]
    rows += [Row([step["reason"], count(step["removed"]), count(step["remaining"])]) for step in data["exclusions"]]
    rows.append(Row(["Sets analysed", "", count(data["sets"])], "strong"))
    if used < data["sets"]:
        rows.append(Row(["In years that get no estimate", count(data["sets"] - used), count(used)]))
    caption = f"Sets removed at each step for {subject(result)}, and why."
    return PageTable(table_label(result, "exclusions"), caption, ["Reason", "Removed", "Remaining"], rows)


def _removals(result: SetsResult) -> dict[str, int]:
    removed: dict[str, int] = {}
    for step in (step for step in result["data"]["exclusions"] if not is_set_apart(step)):
        reason = with_level_names(result, step["reason"])
        removed[reason] = removed.get(reason, 0) + step["removed"]
    return removed


def removal_tables(report: Report, survey: str) -> list[PageTable]:
    """A column for each base run, and for each variant that uses other sets than its base run."""

    def counts(result: SetsResult) -> object:
        return _removals(result), used_sets(result)

    runs = [r for r in report.in_survey(survey) if r in report.base_runs or counts(r) != counts(report.family(r)[0])]
    if not any(used_sets(run) < run["data"]["sets_read"] for run in runs):
        return []
    tables = []
    for number, start in enumerate(range(0, len(runs), RUNS_PER_TABLE), start=1):
        own = runs[start : start + RUNS_PER_TABLE]
        removals, used = [_removals(result) for result in own], [used_sets(result) for result in own]
        rows = [Row(["Sets of the survey", *(count(sets_of_survey(result["data"])) for result in own)])]
        if reasons := dict.fromkeys(reason for removed in removals for reason in removed):
            rows.append(group("Removed"))
        rows += [Row([reason, *(count(removed.get(reason)) for removed in removals)]) for reason in reasons]
        rows.append(Row(["Sets analysed", *(count(result["data"]["sets"]) for result in own)], "strong"))
        if used != [result["data"]["sets"] for result in own]:
            rows.append(Row(["Of these, in years with an estimate", *map(count, used)]))
        caption = f"Sets of {the_survey(own[0])} that were removed, and why. Each counts under its first reason."
        label = f"{survey}-table-sets" + (f"-{number}" if start else "")
        tables.append(
            PageTable(
                label, caption, ["Sets", *(capitalized(run_in_survey(r)) for r in own)], rows, note=_apart(own[0])
            )
        )
    return tables


def _apart(result: SetsResult) -> str:
    steps = [step for step in result["data"]["exclusions"] if is_set_apart(step) and step["removed"]]
    kinds = {True: "repeated a set", False: "belonged to another survey"}
    parts = [f"{count(step['removed'])} {kinds[step['kind'] == 'repeated']}" for step in steps]
    return f"Of the {counted(result['data']['sets_read'], 'row')} on record, {joined(parts)}." if parts else ""


def level_table(result: SetsResult) -> PageTable | None:
    rows, withheld = [], False
    for name, levels in result["data"]["levels"].items():
        rows.append(group(capitalized(term_label(result, name))))
        for row in levels:
            share = None if row["positive_sets"] is None else row["positive_sets"] / row["sets"]
            counts = count(row["sets"]), count(row["positive_sets"]), fixed(share, 3), amount(row["catch"])
            rows.append(Row([level_name(row["level"]), *counts, significant(row["mean_cpue"]), significant(row["se"])]))
            withheld |= row["withheld"]
    caption = f"Sets, catch and mean CPUE ({cpue_unit(result)}) by level of each factor for {subject(result)}."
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
    if rule.targeted:
        return f"Kept if its other catches predict the species: {as_typed(rule.targeted.model_dump(mode='json'))}"
    if not (closure := rule.closure):
        return f"Kept if {rule.keep}"
    months = joined(MONTHS[month - 1] for month in closure.months) or "all months"
    return f"Closed in {months} of every year" + (f", unless {closure.unless}" if closure.unless else "")


def definition_table(report: Report) -> PageTable:
    rows = []
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        effort, sets = analysis_of(results[0]).effort, analysis_of(results[0]).sets
        rows += [
            group(capitalized(analysis_of(results[0]).survey_name)),
            *([Row(["Rows of this survey", sets.keep, ""])] if sets.keep else []),
            Row(["Year", sets.year, ""]),
            Row([f"Effort ({effort.unit})", effort.value or "Not given", ""]),
        ]
        filters: dict[tuple[str, str], list[SetsResult]] = {}
        for result in results:
            analysis = analysis_of(result)
            if not analysis.variant or analysis.catch != analysis_of(report.family(result)[0]).catch:
                what = "CPUE" if analysis.is_rate else "Catch"
                rows.append(Row([f"{what} of {run_in_survey(result)}", analysis.catch, ""]))
            for rule in analysis.filters:
                filters.setdefault((f"Filter: {rule.reason}", _condition(rule)), []).append(result)
            for name, factor in analysis.factors.items():
                filters.setdefault((f"Factor: {term_label(result, name)}", _definition(factor)), []).append(result)
        in_order = sorted(filters.items(), key=lambda item: item[0][0].startswith("Factor"))
        rows += [Row([*cells, _scope(report, own)]) for cells, own in in_order]
    caption = "Year, effort, catch, filters and factors, in terms of the columns of the data."
    return PageTable(DEFINITIONS_LABEL, caption, ["Item", "Definition", "Analyses"], rows, range(3))


def _definition(factor: Factor) -> str:
    if factor.kind == "field":
        return f"{factor.x} and {factor.y}" if factor.x else "Longitude and latitude"
    if factor.groups:
        members = "; ".join(f"{level} ({abridged(own, 8)})" for level, own in factor.groups.items())
        return f"{factor.value}, grouped as {members}"
    how = ", by quantiles" if factor.quantiles else ", cut at set values" if factor.breaks else ""
    return f"{factor.value}{how}"


def _levels(name: str, factor: Factor, users: list[SetsResult]) -> str:
    unit = f", in {factor.unit}" if factor.unit else ""
    if factor.kind == "field":
        return f"A spatial field, on {'a given mesh' if factor.mesh else f'about {factor.vertices:,} vertices'}"
    if factor.kind == "linear":
        return f"A slope{unit}"
    if factor.kind == "smooth":
        return f"A {'cyclic ' if factor.cycle else ''}smooth curve with {factor.knots} knots{unit}"
    fullest_first = sorted((result["data"]["levels"].get(name, []) for result in users), key=len, reverse=True)
    levels = list(dict.fromkeys(level_name(row["level"]) for rows in fullest_first for row in rows))
    text = "; ".join(levels) if len(levels) <= 12 else f"{len(levels):,} levels"
    if factor.quantiles:
        text = f"Up to {spelt(factor.quantiles)} classes of similar size, cut anew for each analysis"
    elif factor.groups:
        is_month = factor.value == analysis_of(users[0]).sets.month
        text = "; ".join(_group(level, members, is_month) for level, members in factor.groups.items())
    if factor.kind == "random":
        text += " (random)"
    if factor.area:
        text += ", each with an area"
    if factor.min_positive_sets:
        text += f". A level needs {counted(factor.min_positive_sets, 'positive set')}"
    return text


def _group(level: str, members: list[str], is_month: bool) -> str:
    if members == [level]:
        return level_name(level)
    months = {str(number): name[:3] for number, name in enumerate(MONTHS, start=1)} if is_month else {}
    return f"{level_name(level)} ({abridged([months.get(one, level_name(one)) for one in members], 8)})"


def factor_table(report: Report) -> PageTable | None:
    rows = []
    for survey in report.paper.surveys:
        results = report.in_survey(survey)
        users: dict[tuple[str, str], list[SetsResult]] = {}
        for result in filter(models_of, results):
            for name, factor in analysis_of(result).factors.items():
                users.setdefault((name, repr(factor)), []).append(result)
        if users and len(report.paper.surveys) > 1:
            rows.append(group(capitalized(analysis_of(results[0]).survey_name)))
        for (name, _), own in users.items():
            levels = _levels(name, analysis_of(own[0]).factors[name], own)
            rows.append(Row([capitalized(term_label(own[0], name)), levels, _factor_scope(report, own)]))
    caption, headings = "The candidate factors besides year, and their levels.", ["Factor", "Levels", "Analyses"]
    return PageTable(FACTORS_LABEL, caption, headings, rows, range(3)) if rows else None


def _factor_scope(report: Report, own: list[SetsResult]) -> str:
    """By species. That a variant drops a factor is told with the variant."""
    if not (bases := [result for result in own if result in report.base_runs]):
        return _scope(report, own)
    return _scope(report, [result for base in bases for result in report.family(base)])
