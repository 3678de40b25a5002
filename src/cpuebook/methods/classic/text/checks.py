"""The classic method's own lines of the checklist."""

from math import sqrt

from cpuebook.methods.classic.stored import components, delta_blocks, presence_diagnostics, rate_diagnostics
from cpuebook.methods.classic.text.listings import title
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import Finding
from cpuebook.results.naming import analysis_of
from cpuebook.wording import counted, joined

LARGEST_SKEWNESS = 0.5
LARGEST_KURTOSIS = 1.0
# The Pearson scale of 0/1 data stays near 1 whatever the overdispersion, so its band is the narrower.
DISPERSION_BANDS = {"sets": (0.8, 1.25), "none": (0.8, 1.25), "cells": (0.5, 2.0)}


def findings(result: SetsResult) -> list[Finding]:
    return [check(result) for check in (_dispersion, _normality, _convergence)]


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
    skewness, kurtosis = residuals["skewness"], residuals["excess_kurtosis"]
    # The limits widen to three standard errors in a small sample.
    most_skewness = max(LARGEST_SKEWNESS, 3 * sqrt(6 / residuals["n"]))
    most_kurtosis = max(LARGEST_KURTOSIS, 3 * sqrt(24 / residuals["n"]))
    faults = []
    if abs(skewness) > most_skewness:
        faults.append(f"are skewed to the {'right' if skewness > 0 else 'left'}")
    if abs(kurtosis) > most_kurtosis:
        faults.append(f"have {'heavy' if kurtosis > 0 else 'light'} tails")
    finding = f"skewness {skewness:.2f}, excess kurtosis {kurtosis:.2f}".replace("-", "−")
    model = title(delta_blocks(result)["positive"])
    return Finding(
        "normality",
        "normality of positive residuals",
        skewness,
        finding,
        f"beyond ±{most_skewness:.2f} or ±{most_kurtosis:.2f}",
        bool(faults),
        "figure-positive",
        f"The {model} residuals {joined(faults)} ({finding}), which puts that distribution in doubt.",
    )


def _convergence(result: SetsResult) -> Finding:
    diagnostics = result["diagnostics"]
    candidates = sum(row["status"] == "not_converged" for _, block in components(result) for row in block["selection"])
    refits = sum(bool(row["note"]) for row in (*diagnostics["steps"], *diagnostics["retrospective"]["peels"]))
    counts = ((candidates, "candidate model"), (refits, "diagnostic refit"))
    failed = [counted(count, noun) for count, noun in counts if count]
    finding = f"final models converged; {joined(failed)} failed" if failed else "no fit failed"
    return Finding(
        "convergence", "convergence", candidates + refits, finding, "any failed fit", bool(failed), "table-mixed"
    )
