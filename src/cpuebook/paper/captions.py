"""The figures that the notebooks stored, with their captions and alt text."""

from collections.abc import Callable
from pathlib import Path

from cpuebook.paper.numbers import amount, fixed, significant
from cpuebook.paper.page import Figure
from cpuebook.paper.report import figure_label, subject
from cpuebook.results.checklist import most_influential
from cpuebook.results.naming import component_name, components, estimated_rows, percent, term_label
from cpuebook.results.stored import Document
from cpuebook.wording import joined

Texts = tuple[str, str]
"""A caption, and alt text that says what the plot shows."""
_BOXES = "Boxes give the median and quartiles, and whiskers the 5th and 95th percentiles."


def _index(result: Document) -> Texts:
    rows, options = estimated_rows(result), result["analysis"]["model"]
    high, low = (pick(rows, key=lambda row: row["index"])["year"] for pick in (max, min))
    return (
        f"Standardized index with its limits (z = {options['z']:g}) and nominal CPUE for {subject(result)}, each "
        f"divided by its {options['plot_scale']}. Below, the number and proportion of positive sets.",
        f"Line plot from {rows[0]['year']} to {rows[-1]['year']}. The index is highest in {high} and lowest in {low}.",
    )


def _steps(result: Document) -> Texts:
    steps = result["diagnostics"]["steps"]
    largest = max(steps, key=lambda step: step["mean_change"] or 0)
    return (
        f"Step plot for {subject(result)}: the index, divided by its mean, as each term is added. The dashed line is "
        "the step before.",
        f"{len(steps)} line plots by year. The series changes most when {term_label(result, largest['term'])} enters.",
    )


def _shape(result: Document, name: str) -> str:
    residuals = result["diagnostics"][name]["residuals"]
    return (
        f"The {component_name(result, name)} residuals have skewness {fixed(residuals['skewness'])} and excess "
        f"kurtosis {fixed(residuals['excess_kurtosis'])}."
    )


def _binomial(result: Document) -> Texts:
    observed = result["diagnostics"]["binomial"]["by_year"]["observed"]
    return (
        f"Diagnostics of the binomial model for {subject(result)}: observed and predicted proportion positive, and "
        f"randomized quantile residuals by year and factor. {_BOXES}",
        f"A line plot and box plots. The yearly proportion runs from {fixed(min(observed))} to {fixed(max(observed))}.",
    )


def _positive(result: Document) -> Texts:
    binned = " Each point of the Q-Q plot is the mean of several sets." if result["analysis"]["confidential"] else ""
    return (
        f"Diagnostics of the {component_name(result, 'positive')} model for {subject(result)}: ln CPUE of the positive "
        f"sets; quantile residuals with the normal curve and as a Q-Q plot; and residuals by year and factor.{binned} "
        f"{_BOXES}",
        f"Histograms, a Q-Q plot and box plots. {_shape(result, 'positive')}",
    )


def _catch(result: Document) -> Texts:
    data = result["data"]
    parts = [f"Catch of {subject(result)}."]
    if data["by_area_and_year"]:
        largest = max(cell["catch"] or 0 for cell in data["by_area_and_year"])
        parts.append(
            f"The area of a circle is proportional to catch (largest: {amount(largest)}); a cross marks sets with none."
        )
    if data["by_month"]:
        parts.append("Monthly means, with one standard error, come before the species' own filters.")
        parts += ["Open bars are months left out."] * any(not row["used"] for row in data["by_month"])
    if result["analysis"]["confidential"]:
        parts.append("Values that could reveal a set or a vessel are withheld.")
    best = max(data["by_year"], key=lambda row: row["catch"] or 0)
    return " ".join(
        parts
    ), f"Bar plots. The largest yearly catch shown is {amount(best['catch'] or 0)}, in {best['year']}."


def _lengths(result: Document) -> Texts:
    source, sexes = result["analysis"]["lengths"], result["data"]["lengths"]["sexes"]
    mature = " The dashed line is the length at maturity." if any(row["maturity"] for row in sexes) else ""
    means = [f"{significant(row['mean'])} {source['unit']} ({row['sex']})" for row in sexes if row["mean"]]
    return (
        f"Distribution of {source['label']} for {subject(result)}, by sex and by year.{mature} {_BOXES}",
        "Histograms and box plots." + (f" The mean is {joined(means)}." if means else ""),
    )


def _quantile_residuals(result: Document) -> Texts:
    return (
        f"Quantile residuals for {subject(result)}, randomized where the response is presence. They are standard "
        "normal if the model is right.",
        " ".join(["Histograms and Q-Q plots.", *(_shape(result, name) for name, _ in components(result))]),
    )


def _strongest(result: Document) -> str:
    name, row = most_influential(result) or ("", {})
    return (
        f"{term_label(result, row['factor'])} in the {component_name(result, name)} model, at {percent(row['overall'])}"
    )


def _influence(result: Document) -> Texts:
    return (
        f"Yearly influence of each factor for {subject(result)}. Above 1, that year's sets fell on favourable levels, "
        "and the model lowers its estimate. The legend gives the overall influence.",
        f"Lines by year around 1. The most influential factor is {_strongest(result)}.",
    )


def _cdi(result: Document) -> Texts:
    return (
        f"Coefficient, distribution and influence plots for {subject(result)}: the effect of each level, each year's "
        "share of sets by level, and the resulting influence.",
        f"A row of three plots for each factor. The most influential is {_strongest(result)}.",
    )


def _implied_trends(result: Document) -> Texts:
    rows = [row for name, _ in components(result) for row in result["diagnostics"][name]["implied_trends"]]
    cut = " Only the best sampled levels are drawn." if any(row["other_levels"] for row in rows) else ""
    factors = joined(dict.fromkeys(term_label(result, row["factor"]) for row in rows))
    return (
        f"Implied trends for {subject(result)}: the year effect plus the mean residual of each level. Lines that part "
        f"from the year effect suggest an interaction with year.{cut}",
        f"Lines by year around the year effect, for the levels of {factors}.",
    )


def _retrospective(result: Document) -> Texts:
    runs = result["diagnostics"]["retrospective"]
    return (
        f"Retrospective runs for {subject(result)}: the final terms refitted without the last years. Each series is "
        "divided by its mean over the years that all share.",
        f"Overlaid lines by year, each ending a year earlier. Mohn's rho is {fixed(runs['mohn_rho'], 3)}.",
    )


_TEXTS: dict[str, Callable[[Document], Texts]] = {
    "index": _index,
    "steps": _steps,
    "binomial": _binomial,
    "positive": _positive,
    "catch": _catch,
    "lengths": _lengths,
    "quantile_residuals": _quantile_residuals,
    "influence": _influence,
    "cdi": _cdi,
    "implied_trends": _implied_trends,
    "retrospective": _retrospective,
}


def stored_figures(result: Document, results_folder: Path, *kinds: str) -> list[Figure]:
    """Those of `kinds` that the result has. A kind that needed several figures gives them all."""
    figures = []
    for kind in kinds:
        name, number = kind, 1
        while (path := results_folder / result["id"] / "figures" / f"{name}.svg").is_file():
            caption, alt = _TEXTS[kind](result)
            caption += " Continued." if number > 1 else ""
            figures.append(
                Figure(figure_label(result, name.replace("_", "-")), path.read_text(encoding="utf-8"), caption, alt)
            )
            number += 1
            name = f"{kind}_{number}"
    return figures
