"""What the diagnostics of one analysis show. Judgements follow the checklist's thresholds."""

from math import expm1

from cpuebook.model.index import estimated
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import yearly
from cpuebook.paper.report import figure_label
from cpuebook.params.terms import is_interaction
from cpuebook.result_types.sets import (
    ComponentName,
    SetsResult,
    Step,
)
from cpuebook.results import checklist
from cpuebook.results.method import models_of
from cpuebook.results.naming import percent, term_label, term_list
from cpuebook.wording import capitalized, joined

SLIGHT_CHANGE = 0.02
SLIGHT_TILT = 0.005


def influence_text(result: SetsResult) -> str:
    steps = [step for step in result["diagnostics"]["steps"] if step["mean_change"] is not None]
    if not steps and len(result["diagnostics"]["steps"]) == 1:
        return "With year as the only term, the index differs from nominal CPUE through its error model alone."
    if not steps:
        return ""
    step = max(steps, key=lambda step: step["mean_change"] or 0)
    assert step["component"] and step["mean_change"] is not None and step["slope_change"] is not None
    term, model = term_label(result, step["term"]), models_of(result)[step["component"]].title
    figure = ref(figure_label(result, "steps"))
    if step["mean_change"] < SLIGHT_CHANGE:
        return (
            f"Standardization matters little here: no term moves the yearly values by as much as {SLIGHT_CHANGE:.0%} "
            f"on average ({figure})."
        )
    tilt = expm1(step["slope_change"])
    how = "without tilting the series"
    if abs(tilt) >= SLIGHT_TILT:
        how = f"and tilts the series {'upward' if tilt > 0 else 'downward'} ({yearly(step['slope_change'])} a year)"
    return sentences(
        f"{capitalized(term)} moves the index most. Adding it to the {model} model changes the yearly values by "
        f"{percent(step['mean_change'])} on average, {how} ({figure}).",
        _influence(result, step),
    )


def _influence(result: SetsResult, step: Step) -> str | None:
    if not (strongest := checklist.most_influential(result)):
        return None
    name, row = strongest
    d, year = max(
        ((d or 0, year) for d, year in zip(row["d"], row["years"], strict=True)), key=lambda pair: abs(pair[0])
    )
    same = (name, row["factor"]) == (step["component"], step["term"])
    factor = f"{term_label(result, row['factor'])} in the {models_of(result)[name].title} model"
    opening = "Its overall influence is" if same else f"Among main effects, {factor} has the largest influence,"
    return (
        f"{opening} {percent(row['overall'])} ({ref(figure_label(result, 'influence'))}); the strongest correction is "
        f"{'downward' if d > 0 else 'upward'}, in {year}, when the sets fell on levels with "
        f"{'high' if d > 0 else 'low'} {'odds of a catch' if name == 'binomial' else 'catch rates'}."
    )


def imprecise_years(result: SetsResult) -> int:
    return sum(row["cv"] > checklist.HIGHEST_CV for row in estimated(result["index"]))


def precision_text(result: SetsResult) -> str | None:
    checks = {check["check"]: check for check in result["checklist"]}
    vague, years = imprecise_years(result), len(estimated(result["index"]))
    share = "every year" if vague == years else f"{vague} of {years} years"
    wordings = {
        "cv": f"the CV exceeds {checklist.HIGHEST_CV} in {share}",
        "sample": f"the thinnest sample is {checks['sample']['finding']}",
        "jump": f"the largest jump between estimates is {checks['jump']['finding']}",
        "convergence": "some candidate or diagnostic fits failed, though the final models converged",
    }
    flagged = [text for name, text in wordings.items() if name in checks and checks[name]["flagged"]]
    return (
        f"Caution is needed because {joined(flagged, 'and because' if len(flagged) == 2 else 'and')}."
        if flagged
        else None
    )


def blocked_text(result: SetsResult) -> str:
    blocked = checklist.blocked_terms(result)
    terms: dict[tuple[ComponentName, str], list[str]] = {}
    for one in blocked:
        # The list of an interaction's cells is long, and stands under the table.
        in_cells = one.status == "separated" and is_interaction(one.term)
        reason = "some cells have only empty or only positive sets" if in_cells else one.reason
        terms.setdefault((one.component, reason), []).append(one.term)
    reasons = [
        f"{capitalized(term_list(result, own))} met both criteria in the {models_of(result)[name].title} model but "
        f"could not enter, because {reason}."
        for (name, reason), own in terms.items()
    ]
    consequence = f"The index is not fully corrected for {'them' if len(blocked) > 1 else 'it'}."
    return sentences(*reasons, consequence) if reasons else ""
