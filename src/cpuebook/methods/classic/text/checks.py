"""The classic method's own lines of the checklist."""

from dataclasses import replace
from math import exp, sqrt

from cpuebook.methods.classic.random_terms import UNFITTED
from cpuebook.methods.classic.stored import components, delta_blocks, presence_diagnostics, rate_diagnostics
from cpuebook.methods.classic.text.listings import title
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.data_checks import LARGEST_LEVEL_RATIO
from cpuebook.results.method import Finding
from cpuebook.results.naming import analysis_of, some_years, years_with
from cpuebook.results.normality import normality
from cpuebook.wording import counted, joined, year_ranges

# The Pearson scale of 0/1 data stays near 1 whatever the overdispersion, so its band is the narrower.
DISPERSION_BANDS = {"sets": (0.8, 1.25), "none": (0.8, 1.25), "cells": (0.5, 2.0)}
_NORMALITY = "normality of positive residuals"


def findings(result: SetsResult) -> list[Finding]:
    return [check(result) for check in (_dispersion, _normality, _convergence, _limits)]


def _dispersion(result: SetsResult) -> Finding:
    source, binomial = analysis_of(result).model.binomial.dispersion, delta_blocks(result)["binomial"]
    low, high = DISPERSION_BANDS[source]
    name, threshold = "binomial dispersion", f"outside {low:g} to {high:g}"
    if not binomial:
        return Finding("dispersion", name, None, "no binomial model", threshold, False, "table-mixed")
    scale = presence_diagnostics(result)["pearson_scale"] if source == "none" else binomial["variances"]["residual"]
    finding = f"{scale:.2f}, from {'cells' if source == 'cells' else 'sets'}"
    caveat = f"The binomial scale of {scale:.2f} is far from 1, which casts doubt on the variance of the probabilities."
    return Finding("dispersion", name, scale, finding, threshold, not low <= scale <= high, "table-mixed", caveat)


def _normality(result: SetsResult) -> Finding:
    residuals = rate_diagnostics(result)["residuals"]
    if not delta_blocks(result)["positive"]["variances"]["residual"]:
        return Finding("normality", _NORMALITY, None, "the positive rates do not vary", "not applicable", False)
    model = title(delta_blocks(result)["positive"])
    return normality(residuals, _NORMALITY, f"The {model} residuals", "figure-positive", _compare_families(result))


def _convergence(result: SetsResult) -> Finding:
    diagnostics = result["diagnostics"]
    candidates = sum(row["status"] == "not_converged" for _, block in components(result) for row in block["selection"])
    candidates += sum(row["note"] == UNFITTED for _, block in components(result) for row in block["random_selection"])
    refits = sum(bool(row["note"]) for row in (*diagnostics["steps"], *diagnostics["retrospective"]["peels"]))
    counts = ((candidates, "candidate model"), (refits, "diagnostic refit"))
    failed = [counted(count, noun) for count, noun in counts if count]
    finding = f"final models converged; {joined(failed)} failed" if failed else "no fit failed"
    return Finding(
        "convergence",
        "convergence",
        candidates + refits,
        finding,
        "any failed fit",
        bool(failed),
        "table-mixed",
        f"The final models converged, but {joined(failed)} failed.",
    )


def _limits(result: SetsResult) -> Finding:
    years = year_ranges(narrow := delta_blocks(result)["narrow_limits"])
    return Finding(
        "limits",
        "limits narrower than the models imply",
        len(narrow),
        years or "none",
        "their standard error is over 10% too small",
        bool(narrow),
        caveat=f"In {some_years(narrow)} the CVs and limits rest on few positive sets, and understate the uncertainty.",
        advice="Under model, add variance: log.",
    )


def _families(result: SetsResult) -> tuple[str, str]:
    """The family with an offset that suits the catches, and all that can be compared."""
    if result["data"]["are_counts"] and analysis_of(result).catch_unit in (None, "number"):
        return "negative_binomial", "[negative_binomial, tweedie, delta_gamma, delta_lognormal]"
    return "tweedie", "[tweedie, delta_gamma, delta_lognormal]"


def _compare_families(result: SetsResult) -> str:
    return f"To compare other distributions by AIC, add family: {_families(result)[1]} under model."


def explain(result: SetsResult, finding: Finding) -> Finding:
    """Where another method would mend what a check found, the lines to add."""
    with_offset = f"add family: {_families(result)[0]} under model"
    if finding.check == "level":
        return _explain_level(result, finding)
    if finding.check == "span" and years_with(result, "no_catch"):
        return replace(
            finding, advice=f"To give years with no catch an upper limit and a part in the trend, {with_offset}."
        )
    if finding.check == "effort":
        return replace(finding, advice=f"To take effort as an offset for the empty sets too, {with_offset}.")
    if finding.check == "dominance":
        return replace(finding, advice=f"Check those sets. {_compare_families(result)}")
    separated = [
        row["term"]
        for _, block in components(result)
        for row in block["selection"]
        if row["status"] == "separated" and row["met_criteria"] and row["term"] in analysis_of(result).factors
    ]
    if finding.check == "ineligible" and separated:
        random = (
            f"Or {with_offset}, and as: random under {joined(f'factors.{name}' for name in dict.fromkeys(separated))}."
        )
        return replace(finding, advice=f"{finding.advice} {random}")
    return finding


def _explain_level(result: SetsResult, finding: Finding) -> Finding:
    positive, traces = delta_blocks(result)["positive"], result["data"]["trace_sets"]
    shares = [(row["probability"], row["proportion_positive"]) for row in result["index"] if row["index"]]
    known = [(fitted, seen) for fitted, seen in shares if fitted and seen]
    if known and sum(fitted for fitted, _ in known) / sum(seen for _, seen in known) < sqrt(finding.value or 1) < 1:
        cause = (
            " That is mostly because its probability of a catch is that of an average set, which is less than the "
            "average probability when catches are concentrated in a few places or conditions."
        )
        return replace(finding, caveat=finding.caveat + cause, advice=_compare_families(result))
    if positive["family"] != "lognormal":
        return replace(finding, advice=_compare_families(result))
    correction, cause = exp(positive["variances"]["residual"] / 2), ""
    if (finding.value or 0) > 1 and correction > LARGEST_LEVEL_RATIO:
        cause = f" The lognormal bias correction multiplies it by about {correction:,.1f}"
        tiny = counted(traces, "tiny catch", "tiny catches")
        cause += f", inflated by {tiny} of under a hundredth of the median." if traces else "."
    gamma = "The gamma needs no bias correction: add positive: {distribution: gamma} under model."
    return replace(finding, caveat=finding.caveat + cause, advice=f"{gamma} {_compare_families(result)}")
