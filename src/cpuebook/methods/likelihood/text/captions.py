"""Captions and alt text of this method's figures."""

from functools import partial

from cpuebook.figures.names import level_name
from cpuebook.methods.likelihood.families import family_label
from cpuebook.methods.likelihood.stored import Effect, blocks_of, components, diagnostics_of
from cpuebook.methods.likelihood.text.checks import chosen_family, largest_family_gap
from cpuebook.methods.likelihood.text.listings import title
from cpuebook.methods.likelihood.text.plots import MOST_NAMED_LEVELS, effects_of
from cpuebook.paper.method_text import Caption, Texts
from cpuebook.paper.numbers import count, fixed, significant
from cpuebook.paper.report import subject
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.naming import analysis_of, percent, term_label, term_list
from cpuebook.wording import joined


def _peak(result: SetsResult, effect: Effect) -> str | None:
    places = [*map(level_name, effect["levels"]), *map(significant, effect["values"])]
    shown = [(value, place) for value, place in zip(effect["estimate"], places, strict=True) if value is not None]
    if not shown or max(shown)[0] - min(shown)[0] < 1e-3:
        return None
    return f"{max(shown)[1]} for {term_label(result, effect['term'])}"


def _effects(result: SetsResult) -> Texts:
    effects = [effect for _, effect in effects_of(result)]
    scale = "the catch rate"
    if "binomial" in components(result):
        scale = "the odds of a catch or of the positive catch rate"
    parts = [
        f"Effects of the terms for {subject(result)}, as multiples of {scale} at the term's mean effect over the "
        "sets, with 95% intervals. The scale is logarithmic."
    ]
    for term, powers in {effect["term"]: effect["includes"] for effect in effects if effect["includes"]}.items():
        parts.append(f"The curve of {term_label(result, term)} includes {term_list(result, powers)}.")
    if any(effect["kind"] == "random" and len(effect["levels"]) > MOST_NAMED_LEVELS for effect in effects):
        sampled = any(effect["of_levels"] and effect["levels"] for effect in effects)
        parts.append(f"Random levels are in order of effect{', and evenly thinned where many' if sampled else ''}.")
    if analysis_of(result).confidential:
        parts.append("Effects that could reveal a set or a vessel are withheld.")
    peaks = joined(dict.fromkeys(filter(None, (_peak(result, effect) for effect in effects))))
    return " ".join(parts), "A panel for each term." + (f" The effect is highest at {peaks}." if peaks else "")


def _families(result: SetsResult) -> Texts:
    gap = largest_family_gap(result)
    binned = " Each point is the mean of several sets." if analysis_of(result).confidential else ""
    return (
        f"The index under each distribution for {subject(result)}, divided by its mean, with the limits of the "
        f"{family_label(blocks_of(result)['family'])}. Below, normal Q-Q plots of each one's quantile residuals, "
        f"which follow the line in a good fit.{binned}",
        "Overlaid lines by year, and a row of Q-Q plots."
        + (f" The largest gap is {percent(abs(gap[0]))}, for the {family_label(gap[1])} in {gap[2]}." if gap else ""),
    )


def _zeros(result: SetsResult) -> Texts:
    family = chosen_family(result)
    return (
        f"Share of empty sets in each modelled year for {subject(result)}, as observed and as the "
        f"{title(components(result)['catch'])} model expects.",
        f"Two series by year. In all, {count(family['observed_zeros'])} sets were empty and "
        f"{count(family['expected_zeros'])} were expected to be.",
    )


def _residuals(name: ComponentName, result: SetsResult) -> Texts:
    residuals = diagnostics_of(result, name)["residuals"]
    return (
        f"Quantile residuals of the {title(components(result)[name])} model for {subject(result)}, by year and by "
        "term. Boxes give the median and quartiles, and whiskers the 5th and 95th percentiles. A number is cut into "
        "classes, and a random factor of many levels into classes of its effect.",
        f"Box plots about zero. Over all sets the skewness is {fixed(residuals['skewness'])}.",
    )


CAPTIONS: dict[str, Caption] = {
    "effects": _effects,
    "families": _families,
    "zeros": _zeros,
    "catch_residuals": partial(_residuals, "catch"),
    "binomial_residuals": partial(_residuals, "binomial"),
    "positive_residuals": partial(_residuals, "positive"),
}
