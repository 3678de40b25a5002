"""The figures that the notebooks stored, with their captions and alt text."""

from pathlib import Path

from cpuebook.figures.catches import catch_shown
from cpuebook.figures.effects import shown_effects
from cpuebook.figures.index import has_empty_sets, has_limits_off_the_plot
from cpuebook.figures.influence import MOST_LINES
from cpuebook.figures.names import year_name, year_span
from cpuebook.figures.refits import MOST_STEPS, fitted_steps
from cpuebook.model.index import estimated
from cpuebook.paper.method_text import Caption, Texts, combined_text, texts_of
from cpuebook.paper.numbers import amount, fixed, significant
from cpuebook.paper.page import PageFigure
from cpuebook.paper.report import figure_label, subject
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.sets import (
    ComponentName,
    SetsResult,
)
from cpuebook.results.checklist import component_diagnostics, most_influential
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, is_combined, percent, term_label
from cpuebook.wording import capitalized, joined, spelt

BOXES = "Boxes give the median and quartiles, and whiskers the 5th and 95th percentiles."


def _index(result: SetsResult) -> Texts:
    rows, options = estimated(result["index"]), analysis_of(result).model
    high, low = (year_name(result, pick(rows, key=lambda row: row["index"])["year"]) for pick in (max, min))
    return (
        f"Index with its limits ({options.z:g} standard errors) and nominal CPUE for {subject(result)}, each "
        f"divided by its {options.plot_scale}."
        + (" The highest limits run off the plot." if has_limits_off_the_plot(result) else "")
        + (" Below, the proportion of sets that were positive." if has_empty_sets(result) else ""),
        f"Line plot for {year_span(result, rows[0]['year'], rows[-1]['year'])}. The index is highest in {high} and "
        f"lowest in {low}.",
    )


def _steps(result: SetsResult) -> Texts:
    alt, steps = "Two line plots by year.", result["diagnostics"]["steps"]
    if is_whole := all(step["scaled_index"] for step in steps):
        largest = max(steps, key=lambda step: step["mean_change"] or 0)
        alt += f" The series changes most when {term_label(result, largest['term'])} enters."
    terms = (
        f"the {spelt(MOST_STEPS)} strongest terms change"
        if len(fitted_steps(result)) > MOST_STEPS
        else "each term changes"
    )
    return (
        f"Step plot for {subject(result)}. Left, the index before and after the other terms join year. Right, how "
        f"much {terms} it, numbered in order of entry."
        + ("" if is_whole else " A step that could not be fitted is drawn with the next."),
        alt,
    )


def _effects(result: SetsResult) -> Texts:
    rows = shown_effects(result)
    factors = joined(dict.fromkeys(term_label(result, row["factor"]) for _, row in rows))
    return (
        f"Effects in the final models for {subject(result)}, relative to the average set, with 95% intervals. "
        "The scale is logarithmic.",
        f"Points with intervals around 1, for the levels of {factors}.",
    )


def residual_shape(result: SetsResult, name: ComponentName) -> str:
    residuals = component_diagnostics(result)[name]["residuals"]
    return (
        f"The {models_of(result)[name].title} residuals have skewness {fixed(residuals['skewness'])} and excess "
        f"kurtosis {fixed(residuals['excess_kurtosis'])}."
    )


def _catch(result: SetsResult) -> Texts:
    data = result["data"]
    what = "mean CPUE" if data["is_rate"] else "catch"
    parts = [f"{capitalized(what)} of {subject(result)}."]
    if largest := max((catch_shown(result, cell) or 0 for cell in data["by_area_and_year"] or ()), default=0):
        parts.append(
            f"The area of a circle is proportional to {what} (largest: {amount(largest)}); "
            "a cross marks sets with none."
        )
    if data["by_month"]:
        before = "" if analysis_of(result).confidential else " and come before the species' own filters"
        parts.append(f"Monthly means have one standard error{before}.")
        if not all(row["used"] for row in data["by_month"]):
            parts.append("Open bars are months left out.")
    if analysis_of(result).confidential:
        parts.append("Values that could reveal a set or a vessel are withheld.")
    best = max(data["by_year"], key=lambda row: catch_shown(result, row) or 0)
    alt = "Bar plots, with the amounts withheld."
    if most := catch_shown(result, best):
        alt = f"Bar plots. The largest yearly {what} shown is {amount(most)}, in {year_name(result, best['year'])}."
    return " ".join(parts), alt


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
        f"Quantile residuals for {subject(result)}, against the normal distribution and by year. {BOXES}"
        + (" Each point is the mean of several sets." if analysis_of(result).confidential else ""),
        " ".join(["Q-Q and box plots.", *(residual_shape(result, name) for name in component_diagnostics(result))]),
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
    if any(len(row["levels"]) > MOST_LINES for row in rows):
        cut += " Where levels are many, circles give each departure: filled above the year effect, and open below."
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
    "effects": _effects,
    "catch": _catch,
    "lengths": _lengths,
    "quantile_residuals": _quantile_residuals,
    "influence": _influence,
    "cdi": _cdi,
    "implied_trends": _implied_trends,
    "retrospective": _retrospective,
}


def _texts(result: AnyResult, kind: str) -> Texts:
    if is_combined(result):
        return combined_text().caption(result, kind)
    own = (text.captions[kind] for text in texts_of(result) if kind in text.captions)
    return (next(own, None) or _TEXTS[kind])(result)


def stored_figures(result: AnyResult, results_folder: Path, *kinds: str) -> list[PageFigure]:
    """Those of `kinds` that the result has. A kind that needed several figures gives them all."""
    figures = []
    for kind in kinds:
        name, number = kind, 1
        while (path := results_folder / result["id"] / "figures" / f"{name}.svg").is_file():
            caption, alt = _texts(result, kind)
            caption += " Continued." if number > 1 else ""
            figures.append(PageFigure(figure_label(result, name), path.read_text(encoding="utf-8"), caption, alt))
            number += 1
            name = f"{kind}_{number}"
    return figures
