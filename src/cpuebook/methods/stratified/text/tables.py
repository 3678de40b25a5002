"""The strata, how each year covered them, and the stratified mean beside a model's index."""

from cpuebook.figures.names import level_name, year_name
from cpuebook.methods.stratified.stored import beside_of, design_of
from cpuebook.paper.numbers import amount, count, fixed, significant
from cpuebook.paper.page import PageTable, Row
from cpuebook.paper.report import subject, table_label
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, cpue_unit, percent


def strata_table(result: SetsResult) -> PageTable:
    strata = design_of(result)["strata"]
    area = sum(row["area"] for row in strata)
    rows = [
        Row(
            [
                level_name(row["level"]),
                amount(row["area"]),
                percent(row["area"] / area),
                count(row["sets"]),
                count(row["years"]),
                "" if row["share_of_total"] is None else percent(row["share_of_total"]),
            ]
        )
        for row in strata
    ]
    withheld = sum(row["share_of_total"] is None for row in strata)
    note = "The last column is the stratum's share of the yearly totals of CPUE times area, added up."
    if withheld:
        note = "" if withheld == len(strata) else f"{note} It is withheld where it could reveal a vessel's catch."
    headings = ["Stratum", "Area", "Share of area", "Sets", "Years sampled", "Share of total"]
    caption = f"The strata and their sampling for {subject(result)}."
    return PageTable(table_label(result, "strata"), caption, headings, rows, note=note)


def coverage_table(result: SetsResult) -> PageTable | None:
    rows = [
        Row(
            [
                year_name(result, row["year"]),
                count(row["unsampled_strata"]),
                percent(row["unsampled_share"]),
                count(row["single_set_strata"]),
                percent(row["single_set_share"]),
            ]
        )
        for row in design_of(result)["coverage"]
        if row["unsampled_strata"] or row["single_set_strata"]
    ]
    headings = ["Year", "Strata with no set", "Their share of area", "Strata with one set", "Their share of area"]
    caption = f"The years in which a stratum had fewer than two sets, for {subject(result)}."
    return PageTable(table_label(result, "coverage"), caption, headings, rows) if rows else None


def beside_table(result: SetsResult) -> PageTable:
    model = {row["year"]: row for row in result["index"]}
    rows = [
        Row(
            [
                year_name(result, row["year"]),
                significant(model[row["year"]]["index"]),
                fixed(model[row["year"]]["cv"]),
                significant(row["index"]),
                fixed(row["cv"]),
                significant(row["lower"]),
                significant(row["upper"]),
                row["note"] or "",
            ]
        )
        for row in beside_of(result)["index"]
        if row["sets"]
    ]
    headings = ["Year", "Index", "CV of index", "Stratified mean", "CV", "Lower", "Upper", "Note"]
    unit = cpue_unit(result) + (", times area" if analysis_of(result).model.total else "")
    caption = f"The stratified mean ({unit}) beside the standardized index for {subject(result)}."
    return PageTable(table_label(result, "stratified"), caption, headings, rows, (0, 7))
