"""What was caught in one analysis."""

from cpuebook.figures.names import year_span
from cpuebook.model.privacy import WITHHELD
from cpuebook.paper.markup import italic, ref, sentences
from cpuebook.paper.numbers import amount, count, significant
from cpuebook.paper.report import figure_label
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.checklist import LOWEST_PROPORTION
from cpuebook.results.naming import analysis_of, percent
from cpuebook.wording import counted, joined


def species(result: SetsResult) -> str:
    analysis = analysis_of(result)
    return analysis.species_name + (f" ({italic(analysis.scientific_name)})" if analysis.scientific_name else "")


def used_sets(result: SetsResult) -> int:
    """Those in the years that were given an estimate."""
    return sum(row["sets"] or 0 for row in result["index"] if row["index"] is not None or row["treatment"] == WITHHELD)


def catch_text(result: SetsResult) -> str:
    data, unit = result["data"], analysis_of(result).catch_unit
    years = [row["year"] for row in result["index"] if row["sets"]]
    sets = f"{counted(data['sets'], 'set')} analysed for {year_span(result, years[0], years[-1])}"
    share, positives = data["positive_sets"] / data["sets"], count(data["positive_sets"])
    if share == 1:
        text = f"All {sets} caught {species(result)}"
    elif share < LOWEST_PROPORTION:
        text = f"Catches of {species(result)} were rare: {positives} ({percent(share)}) of the {sets} were positive"
    else:
        text = f"Of the {sets}, {positives} ({percent(share)}) caught {species(result)}"
    if data["total_catch"] is not None:
        text += f", and the catch came to {amount(data['total_catch'])}"
        if unit not in (None, "number"):
            text += f" {unit}"
        elif unit or float(data["total_catch"]).is_integer():
            text += " individuals"
    used = used_sets(result)
    return sentences(
        f"{text} ({ref(figure_label(result, 'catch'))}).",
        f"Of the sets analysed, {count(used)} fall in years that have an estimate." if used < data["sets"] else None,
    )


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
        return f"{means.removesuffix('.')}, from too few years for a trend."
    limits = f"95% interval {significant(trend['lower'], 2)} to {significant(trend['upper'], 2)}"
    if trend["lower"] <= 0 <= trend["upper"]:
        return f"{means} The yearly means show no clear trend ({limits} {source.unit} a year)."
    verb = "rose" if trend["slope"] > 0 else "fell"
    return f"{means} The yearly means {verb} by {significant(abs(trend['slope']), 2)} {source.unit} a year ({limits})."
