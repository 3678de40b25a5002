"""The figures that the notebooks stored, with their captions and alt text."""

from pathlib import Path

from cpuebook.model.index import estimated
from cpuebook.paper.method_text import Caption, Texts, text_of
from cpuebook.paper.numbers import amount, fixed, significant
from cpuebook.paper.page import PageFigure
from cpuebook.paper.report import figure_label, subject
from cpuebook.result_types.sets import (
    ComponentName,
    SetsResult,
)
from cpuebook.results.checklist import component_diagnostics, most_influential
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, percent, term_label
from cpuebook.wording import joined

BOXES = "Boxes give the median and quartiles, and whiskers the 5th and 95th percentiles."


def _index(result: SetsResult) -> Texts:
    rows, options = estimated(result["index"]), analysis_of(result).model
    high, low = (pick(rows, key=lambda row: row["index"])["year"] for pick in (max, min))
    return (
        f"Standardized index with its limits (z = {options.z:g}) and nominal CPUE for {subject(result)}, each "
        f"divided by its {options.plot_scale}. Below, the number and proportion of positive sets.",
        f"Line plot from {rows[0]['year']} to {rows[-1]['year']}. The index is highest in {high} and lowest in {low}.",
    )


def _steps(result: SetsResult) -> Texts:
    steps = result["diagnostics"]["steps"]
    largest = max(steps, key=lambda step: step["mean_change"] or 0)
    return (
        f"Step plot for {subject(result)}: the index, divided by its mean, as each term is added. The dashed line is "
        "the step before.",
        f"{len(steps)} line plots by year. The series changes most when {term_label(result, largest['term'])} enters.",
    )


def residual_shape(result: SetsResult, name: ComponentName) -> str:
    residuals = component_diagnostics(result)[name]["residuals"]
    return (
        f"The {models_of(result)[name].title} residuals have skewness {fixed(residuals['skewness'])} and excess "
        f"kurtosis {fixed(residuals['excess_kurtosis'])}."
    )


def _catch(result: SetsResult) -> Texts:
    data = result["data"]
    parts = [f"Catch of {subject(result)}."]
    if data["by_area_and_year"]:
        largest = max(cell["catch"] or 0 for cell in data["by_area_and_year"])
        parts.append(
            f"The area of a circle is proportional to catch (largest: {amount(largest)}); a cross marks sets with none."
        )
    if data["by_month"]:
        parts.append("Monthly means, with one standard error, come before the species' own filters.")
        if not all(row["used"] for row in data["by_month"]):
            parts.append("Open bars are months left out.")
    if analysis_of(result).confidential:
        parts.append("Values that could reveal a set or a vessel are withheld.")
    best = max(data["by_year"], key=lambda row: row["catch"] or 0)
    return " ".join(
        parts
    ), f"Bar plots. The largest yearly catch shown is {amount(best['catch'] or 0)}, in {best['year']}."


def _lengths(result: SetsResult) -> Texts:
    source, lengths = analysis_of(result).lengths, result["data"]["lengths"]
    assert source and lengths
    sexes = lengths["sexes"]
    mature = " The dashed line is the length at maturity." if any(row["maturity"] for row in sexes) else ""
    means = [f"{significant(row['mean'])} {source.unit} ({row['sex']})" for row in sexes if row["mean"]]
    return (
        f"Distribution of {source.label} for {subject(result)}, by sex and by year.{mature} {BOXES}",
        "Histograms and box plots." + (f" The mean is {joined(means)}." if means else ""),
    )


def _quantile_residuals(result: SetsResult) -> Texts:
    return (
        f"Quantile residuals for {subject(result)}, randomized where the response is presence. They are standard "
        "normal if the model is right.",
        " ".join(["Histograms and Q-Q plots.", *(residual_shape(result, name) for name in models_of(result))]),
    )


def _strongest(result: SetsResult) -> str:
    strongest = most_influential(result)
    assert strongest
    name, row = strongest
    model = models_of(result)[name].title
    return f"{term_label(result, row['factor'])} in the {model} model, at {percent(row['overall'])}"


def _influence(result: SetsResult) -> Texts:
    return (
        f"Yearly influence of each factor for {subject(result)}. Above 1, that year's sets fell on favourable levels, "
        "and the model lowers its estimate. The legend gives the overall influence.",
        f"Lines by year around 1. The most influential factor is {_strongest(result)}.",
    )


def _cdi(result: SetsResult) -> Texts:
    return (
        f"Coefficient, distribution and influence plots for {subject(result)}: the effect of each level, each year's "
        "share of sets by level, and the resulting influence.",
        f"A row of three plots for each factor. The most influential is {_strongest(result)}.",
    )


def _implied_trends(result: SetsResult) -> Texts:
    rows = [row for block in component_diagnostics(result).values() for row in block["implied_trends"]]
    cut = " Only the best sampled levels are drawn." if any(row["other_levels"] for row in rows) else ""
    factors = joined(dict.fromkeys(term_label(result, row["factor"]) for row in rows))
    return (
        f"Implied trends for {subject(result)}: the year effect plus the mean residual of each level. Lines that part "
        f"from the year effect suggest an interaction with year.{cut}",
        f"Lines by year around the year effect, for the levels of {factors}.",
    )


def _retrospective(result: SetsResult) -> Texts:
    runs = result["diagnostics"]["retrospective"]
    return (
        f"Retrospective runs for {subject(result)}: the final terms refitted without the last years. Each series is "
        "divided by its mean over the years that all share.",
        f"Overlaid lines by year, each ending a year earlier. Mohn's rho is {fixed(runs['mohn_rho'], 3)}.",
    )


_TEXTS: dict[str, Caption] = {
    "index": _index,
    "steps": _steps,
    "catch": _catch,
    "lengths": _lengths,
    "quantile_residuals": _quantile_residuals,
    "influence": _influence,
    "cdi": _cdi,
    "implied_trends": _implied_trends,
    "retrospective": _retrospective,
}


def stored_figures(result: SetsResult, results_folder: Path, *kinds: str) -> list[PageFigure]:
    """Those of `kinds` that the result has. A kind that needed several figures gives them all."""
    figures = []
    for kind in kinds:
        name, number = kind, 1
        while (path := results_folder / result["id"] / "figures" / f"{name}.svg").is_file():
            caption, alt = {**_TEXTS, **text_of(result).captions}[kind](result)
            caption += " Continued." if number > 1 else ""
            figures.append(
                PageFigure(figure_label(result, name.replace("_", "-")), path.read_text(encoding="utf-8"), caption, alt)
            )
            number += 1
            name = f"{kind}_{number}"
    return figures
