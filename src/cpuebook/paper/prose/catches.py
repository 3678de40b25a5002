"""What was caught in one analysis."""

from cpuebook.paper.markup import italic, ref, sentences
from cpuebook.paper.numbers import amount, count, fixed, significant
from cpuebook.paper.report import figure_label, table_label
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.checklist import LOWEST_PROPORTION
from cpuebook.results.naming import analysis_of, percent
from cpuebook.wording import counted, joined


def species(result: SetsResult) -> str:
    analysis = analysis_of(result)
    return analysis.species_name + (f" ({italic(analysis.scientific_name)})" if analysis.scientific_name else "")


def catch_text(result: SetsResult) -> str:
    data, unit = result["data"], analysis_of(result).catch_unit
    unit = None if unit == "number" else unit
    years = [row["year"] for row in result["index"] if row["sets"]]
    span = f"from {years[0]} to {years[-1]}"
    span = span if len(years) == len(result["index"]) else f"in {len(years)} of the years {span}"
    sets = f"{counted(data['sets'], 'set')} made {span}"
    caught = f"{amount(data['total_catch'])} {f'{unit} of ' if unit else ''}{species(result)}"
    share, where = data["positive_sets"] / data["sets"], f"({ref(figure_label(result, 'catch'))})"
    if share == 1:
        opening = f"Every one of the {sets} was positive, for a total of {caught} {where}."
    elif share < LOWEST_PROPORTION:
        positives = f"{count(data['positive_sets'])} ({percent(share)})"
        opening = f"Catches were rare. Of {sets}, only {positives} were positive, with {caught} in all {where}."
    elif share > 0.5:
        opening = f"Most of the {sets} were positive ({percent(share)}), and together they took {caught} {where}."
    else:
        opening = f"A total of {caught} came from {sets}, of which {percent(share)} were positive {where}."
    return sentences(opening, _exclusions(result))


def _exclusions(result: SetsResult) -> str:
    data, table = result["data"], ref(table_label(result, "exclusions"))
    if not (removed := data["sets_read"] - data["sets"]):
        return f"No set was removed ({table})."
    largest = max(data["exclusions"], key=lambda step: step["removed"])
    share = "all" if largest["removed"] == removed else f"{count(largest['removed'])} of them"
    if removed == 1:
        return f"One other set had been removed, as “{largest['reason']}” ({table})."
    return f"Another {count(removed)} sets had been removed, {share} as “{largest['reason']}” ({table})."


def length_text(result: SetsResult) -> str | None:
    lengths, source = result["data"]["lengths"], analysis_of(result).lengths
    if not lengths or not source:
        return "Too few animals from these sets were measured to describe their lengths." if source else None
    clauses = []
    for row in (row for row in lengths["sexes"] if row["mean"] is not None):
        who = (
            counted(row["n"], "animal") + " of unknown sex"
            if row["sex"] == "unknown"
            else counted(row["n"], row["sex"])
        )
        details = [f"SD {significant(row['sd'])}"] if row["sd"] is not None else []
        if row["percent_mature"] is not None:
            details.append(
                f"{percent(row['percent_mature'] / 100)} at or above the {row['maturity']:g} {source.unit} of maturity"
            )
        clauses.append(
            f"{significant(row['mean'])} {source.unit} for {who}" + (f" ({'; '.join(details)})" if details else "")
        )
    figure = ref(figure_label(result, "lengths"))
    means = (
        f"Mean {source.label} was {joined(clauses)} ({figure})."
        if clauses
        else f"Few animals were measured ({figure})."
    )
    if not (trend := lengths["trend"]):
        return f"{means} The lengths could be tied to fewer than three years, so there is no trend."
    limits = f"95% interval {fixed(trend['lower'])} to {fixed(trend['upper'])}"
    if trend["lower"] <= 0 <= trend["upper"]:
        return f"{means} The yearly means show no clear trend ({fixed(trend['slope'])} {source.unit} a year; {limits})."
    verb = "rose" if trend["slope"] > 0 else "fell"
    return f"{means} The yearly means {verb} by {fixed(abs(trend['slope']))} {source.unit} a year ({limits})."
