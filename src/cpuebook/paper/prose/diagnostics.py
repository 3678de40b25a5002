"""What the diagnostics of one analysis show. Judgements follow the checklist's thresholds."""

from math import expm1

from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.numbers import fixed, yearly
from cpuebook.paper.report import figure_label, table_label
from cpuebook.results import checklist
from cpuebook.results.naming import component_name, estimated_rows, percent, term_label
from cpuebook.results.stored import Document
from cpuebook.wording import capitalized, joined

SLIGHT_CHANGE = 0.02
SLIGHT_TILT = 0.005


def influence_text(result: Document) -> str:
    steps = [step for step in result["diagnostics"]["steps"] if step["mean_change"] is not None]
    if not steps:
        only_year = len(result["diagnostics"]["steps"]) == 1
        return (
            "With year as the only term, the index differs from nominal CPUE through its error model alone." * only_year
        )
    step = max(steps, key=lambda step: step["mean_change"])
    term, model = term_label(result, step["term"]), component_name(result, step["component"])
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


def _influence(result: Document, step: Document) -> str | None:
    if not (strongest := checklist.most_influential(result)):
        return None
    name, row = strongest
    d, year = max(zip(row["d"], row["years"], strict=True), key=lambda pair: abs(pair[0]))
    same = (name, row["factor"]) == (step["component"], step["term"])
    factor = f"{term_label(result, row['factor'])} in the {component_name(result, name)} model"
    opening = "Its overall influence is" if same else f"Among main effects, {factor} has the largest influence,"
    return (
        f"{opening} {percent(row['overall'])} ({ref(figure_label(result, 'influence'))}); the strongest correction is "
        f"{'downward' if d > 0 else 'upward'}, in {year}, when the sets fell on levels with "
        f"{'high' if d > 0 else 'low'} {'odds of a catch' if name == 'binomial' else 'catch rates'}."
    )


def fit_text(result: Document) -> str:
    checks = {check["check"]: check for check in result["checklist"]}
    problems, passed = [], []
    for name, (good, bad) in _fit_findings(result, checks).items():
        if checks[name]["value"] is not None:
            problems += [bad] if checks[name]["flagged"] else []
            passed += [] if checks[name]["flagged"] else [good]
    figures = joined(ref(figure_label(result, name)) for name in ("binomial", "positive") if result[name])
    table = ref(table_label(result, "checklist"))
    verdict = (
        f"{capitalized(joined(passed))} {'raise' if len(passed) > 1 else 'raises'} no flag"
        if passed
        else "The checklist has the thresholds"
    )
    shown = f"{figures} {'show' if result['binomial'] else 'shows'} the residuals."
    return sentences(shown, *problems, f"{verdict} ({table}).", _precision(result, checks))


def _fit_findings(result: Document, checks: dict[str, Document]) -> dict[str, tuple[str, str]]:
    """For each check, a noun phrase for a pass and a sentence for a flag."""
    residuals = result["diagnostics"]["positive"]["residuals"]
    skewness, kurtosis = residuals["skewness"], residuals["excess_kurtosis"]
    most_skewness, most_kurtosis = checklist.normality_limits(residuals["n"])
    faults = [f"are skewed to the {'right' if skewness > 0 else 'left'}"] * (abs(skewness) > most_skewness)
    faults += [f"have {'heavy' if kurtosis > 0 else 'light'} tails"] * (abs(kurtosis) > most_kurtosis)
    scale, rho = (checks[name]["value"] or 0 for name in ("dispersion", "retrospective"))
    model = component_name(result, "positive")
    return {
        "normality": (
            f"the shape of the {model} residuals",
            f"The {model} residuals {joined(faults)} ({checks['normality']['finding']}), which puts that distribution "
            "in doubt.",
        ),
        "dispersion": (
            f"the binomial scale ({fixed(scale)})",
            f"The binomial scale of {fixed(scale)} is far from 1, which casts doubt on the variance of the "
            "probabilities.",
        ),
        "retrospective": (
            f"Mohn's rho ({fixed(rho, 3)})",
            f"Recent estimates tend to be revised {'downward' if rho > 0 else 'upward'} as years are added (Mohn's rho "
            f"{fixed(rho, 3)}).",
        ),
    }


def imprecise_years(result: Document) -> int:
    return sum(row["cv"] > checklist.HIGHEST_CV for row in estimated_rows(result))


def _precision(result: Document, checks: dict[str, Document]) -> str | None:
    vague, years = imprecise_years(result), len(estimated_rows(result))
    share = "every year" if vague == years else f"{vague} of {years} years"
    wordings = {
        "cv": f"the CV exceeds {checklist.HIGHEST_CV} in {share}",
        "sample": f"the thinnest sample is {checks['sample']['finding']}",
        "jump": f"the largest jump between estimates is {checks['jump']['finding']}",
        "convergence": "some candidate or diagnostic fits failed, though the final models converged",
    }
    flagged = [text for name, text in wordings.items() if checks[name]["flagged"]]
    return (
        f"Caution is needed because {joined(flagged, 'and because' if len(flagged) == 2 else 'and')}."
        if flagged
        else None
    )
