"""What the diagnostics of one analysis show: the terms that move the index, their effects, and the residuals."""

from math import expm1

import numpy as np

from cpuebook.figures.effects import MOST_NAMED_LEVELS, effect_scale, limits_of, shown_effects
from cpuebook.figures.names import level_name, with_level_names, year_name
from cpuebook.figures.refits import fitted_steps
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import significant
from cpuebook.paper.report import figure_label
from cpuebook.params.terms import is_interaction
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results import checklist
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, percent, term_label, term_list
from cpuebook.results.normality import LARGEST_KURTOSIS, LARGEST_SKEWNESS
from cpuebook.wording import capitalized, joined

SLIGHT_CHANGE = 0.02
SLIGHT_CONTRAST = 1.1
SLIGHT_TILT = 0.005


def _in_model(result: SetsResult, name: ComponentName) -> str:
    models = models_of(result)
    return f" in the {models[name].title} model" if len(models) > 1 else ""


def influence_text(result: SetsResult) -> str | None:
    """By the step plot alone. Bentley's influence can rank the factors otherwise, and is left to its own figure."""
    if not fitted_steps(result):
        return None
    steps, figure = result["diagnostics"]["steps"][1:], ref(figure_label(result, "steps"))
    if any(step["mean_change"] is None for step in steps):
        return f"{figure} shows how the terms change the index."
    step = max(steps, key=lambda step: step["mean_change"] or 0)
    assert step["component"] and step["mean_change"] is not None and step["slope_change"] is not None
    if step["mean_change"] < SLIGHT_CHANGE:
        return f"No term moves the yearly values by as much as {SLIGHT_CHANGE:.0%} on average ({figure})."
    tilt, how = expm1(step["slope_change"]), "without tilting the series"
    if abs(tilt) >= SLIGHT_TILT:
        how = f"and tilts the series {'upward' if tilt > 0 else 'downward'} by {percent(abs(tilt))} a year"
    term = capitalized(term_label(result, step["term"])) + _in_model(result, step["component"])
    most = " most," if len(steps) > 1 else ""
    percents = next(s.percents for s in fitted_steps(result) if (step["component"], step["term"]) in s.terms)
    year = max(percents, key=lambda year: abs(percents[year]))
    usual, peak = percent(step["mean_change"]), f"{percent(abs(percents[year]) / 100)} in {year_name(result, year)}"
    return f"{term} moves the index{most} by {usual} in an average year and {peak}, {how} ({figure})."


def effect_text(result: SetsResult) -> str:
    """The widest contrast between two levels that the figure names, and whose intervals do not overlap."""
    contrasts, figure = [], ref(figure_label(result, "effects"))
    for name, row in shown_effects(result):
        if analysis_of(result).factors[row["factor"]].kind == "levels" and len(row["levels"]) <= MOST_NAMED_LEVELS:
            lower, middle, upper = limits_of(row)
            high, low = int(np.nanargmax(middle)), int(np.nanargmin(middle))
            if lower[high] > upper[low]:
                levels = level_name(row["levels"][high]), level_name(row["levels"][low])
                contrasts.append((float(middle[high] / middle[low]), name, row["factor"], levels))
    if not contrasts or max(contrasts)[0] < SLIGHT_CONTRAST:
        return f"{figure} shows the fitted effects."
    ratio, name, factor, (best, worst) = max(contrasts)
    what = {"positive": "positive catch rate", "catch": "catch rate"}.get(name)
    what = what or f"{effect_scale(result, name)} of a catch"
    return (
        f"By {term_label(result, factor)}, the {what} {'are' if 'odds' in what else 'is'} about "
        f"{significant(float(f'{ratio:.2g}'), 2)} times as high for {best} as for {worst} ({figure})."
    )


def residual_text(result: SetsResult, doubts: str) -> str | None:
    """`doubts` are the caveats of the checks that judge the residuals."""
    blocks = checklist.component_diagnostics(result)
    if not blocks:
        return doubts
    figure = ref(figure_label(result, "quantile-residuals"))
    if doubts:
        return f"{doubts.removesuffix('.')} ({figure})."
    # Randomized residuals of presence are nearly normal whatever the fit, and so are no comfort.
    telling = [(name, block["residuals"]) for name, block in blocks.items() if name != "binomial"]
    normal = [
        models_of(result)[name].title
        for name, residuals in telling
        if abs(residuals["skewness"]) < LARGEST_SKEWNESS
        and abs(residuals["excess_kurtosis"]) < LARGEST_KURTOSIS
        and len(set(residuals["qq"]["observed"])) > 2
    ]
    if normal:
        return f"The residuals of the {joined(normal)} model are close to normal in skewness and tails ({figure})."
    return f"{figure} shows the residuals."


def blocked_text(result: SetsResult) -> str:
    """A term that is confounded with year has a caveat of its own."""
    blocked = [one for one in checklist.blocked_terms(result) if one.status != "confounded"]
    terms: dict[tuple[ComponentName, str], list[str]] = {}
    for one in blocked:
        # The list of an interaction's cells is long, and stands under the table.
        in_cells = one.status == "separated" and is_interaction(one.term)
        reason = "some cells have only empty or only positive sets" if in_cells else one.reason
        terms.setdefault((one.component, with_level_names(result, reason)), []).append(one.term)
    reasons = [
        f"{capitalized(term_list(result, own))} would have entered the {models_of(result)[name].title} model, but "
        f"{reason}"
        for (name, reason), own in terms.items()
    ]
    if not reasons:
        return ""
    them = "these terms" if len({one.term for one in blocked}) > 1 else "it"
    return sentences(
        *(f"{text}." for text in reasons[:-1]), f"{reasons[-1]}, so the index is not fully corrected for {them}."
    )
