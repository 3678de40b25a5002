"""The reviewer's checklist. A flag asks the panel to look, and is no verdict."""

from dataclasses import dataclass
from itertools import pairwise
from math import sqrt

from cpuebook.results.naming import component_name, components, estimated_rows, percent, term_label
from cpuebook.results.stored import Document
from cpuebook.wording import counted, joined

FEWEST_YEARS = 5
FEWEST_SETS = 10
LOWEST_PROPORTION = 0.1
HIGHEST_CV = 0.5
LARGEST_JUMP = 3
MOST_EXCLUDED = 0.25
LARGEST_SKEWNESS = 0.5
LARGEST_KURTOSIS = 1.0
LARGEST_INFLUENCE = 0.2
LARGEST_RHO = 0.2
# The Pearson scale of 0/1 data stays near 1 whatever the overdispersion, so its band is the narrower.
DISPERSION_BANDS = {"sets": (0.8, 1.25), "none": (0.8, 1.25), "cells": (0.5, 2.0)}


@dataclass(frozen=True)
class Check:
    check: str
    value: float | None
    finding: str
    threshold: str
    flagged: bool


def checklist(result: Document) -> list[Check]:
    checks = (_span, _sample, _proportion, _cv, _jump, _excluded, _dispersion, _normality, _convergence)
    return [check(result) for check in (*checks, _ineligible, _influence, _retrospective)]


def blocked_terms(result: Document) -> list[tuple[str, Document]]:
    """By component, the last row of each term that met both criteria but was ineligible and stayed out."""
    latest = {
        (name, row["term"]): row
        for name, component in components(result)
        for row in component["selection"]
        if row["reason"] and row["met_criteria"] and row["term"] not in component["terms"]
    }
    return [(name, row) for (name, _), row in latest.items()]


def most_influential(result: Document) -> tuple[str, Document] | None:
    rows = [(name, row) for name, _ in components(result) for row in result["diagnostics"][name]["influence"]]
    return max(rows, key=lambda pair: pair[1]["overall"], default=None)


def normality_limits(n: int) -> tuple[float, float]:
    """The limits of skewness and excess kurtosis, widened to three standard errors in a small sample."""
    return max(LARGEST_SKEWNESS, 3 * sqrt(6 / n)), max(LARGEST_KURTOSIS, 3 * sqrt(24 / n))


def _span(result: Document) -> Check:
    rows, estimated = result["index"], len(estimated_rows(result))
    finding = f"{estimated} of the {len(rows)} years {rows[0]['year']}–{rows[-1]['year']} estimated"
    flagged = estimated < max(FEWEST_YEARS, len(rows))
    return Check("span", estimated, finding, f"any gap, or under {FEWEST_YEARS} years", flagged)


def _sample(result: Document) -> Check:
    row = min(estimated_rows(result), key=lambda row: row["sets"])
    finding = f"{counted(row['sets'], 'set')} in {row['year']}"
    return Check("sample", row["sets"], finding, f"under {FEWEST_SETS} sets", row["sets"] < FEWEST_SETS)


def _proportion(result: Document) -> Check:
    share = result["data"]["positive_sets"] / result["data"]["sets"]
    threshold = f"under {percent(LOWEST_PROPORTION)}"
    return Check("proportion", share, f"{percent(share)} of sets", threshold, share < LOWEST_PROPORTION)


def _cv(result: Document) -> Check:
    cvs = [row["cv"] for row in estimated_rows(result)]
    finding = f"{min(cvs):.2f} to {max(cvs):.2f}"
    return Check("cv", max(cvs), finding, f"any above {HIGHEST_CV}", max(cvs) > HIGHEST_CV)


def _jump(result: Document) -> Check:
    fold, before, after = max(
        (max(b["index"] / a["index"], a["index"] / b["index"]), a["year"], b["year"])
        for a, b in pairwise(estimated_rows(result))
    )
    finding = f"{fold:.1f}-fold, from {before} to {after}"
    return Check("jump", fold, finding, f"above {LARGEST_JUMP}-fold", fold > LARGEST_JUMP)


def _excluded(result: Document) -> Check:
    data = result["data"]
    share = 1 - data["sets"] / data["sets_read"]
    finding = f"{percent(share)} of {counted(data['sets_read'], 'set')}"
    return Check("excluded", share, finding, f"above {percent(MOST_EXCLUDED)}", share > MOST_EXCLUDED)


def _dispersion(result: Document) -> Check:
    source = result["analysis"]["model"]["binomial"]["dispersion"]
    low, high = DISPERSION_BANDS[source]
    threshold = f"outside {low:g} to {high:g}"
    if not result["binomial"]:
        return Check("dispersion", None, "no binomial model", threshold, False)
    scale = result["binomial"]["variances"]["residual"]
    if source == "none":
        scale = result["diagnostics"]["binomial"]["pearson_scale"]
    finding = f"{scale:.2f}, from {'cells' if source == 'cells' else 'sets'}"
    return Check("dispersion", scale, finding, threshold, not low <= scale <= high)


def _normality(result: Document) -> Check:
    residuals = result["diagnostics"]["positive"]["residuals"]
    skewness, kurtosis = residuals["skewness"], residuals["excess_kurtosis"]
    most_skewness, most_kurtosis = normality_limits(residuals["n"])
    finding = f"skewness {skewness:.2f}, excess kurtosis {kurtosis:.2f}".replace("-", "−")
    threshold = f"beyond ±{most_skewness:.2f} or ±{most_kurtosis:.2f}"
    flagged = abs(skewness) > most_skewness or abs(kurtosis) > most_kurtosis
    return Check("normality", skewness, finding, threshold, flagged)


def _convergence(result: Document) -> Check:
    diagnostics = result["diagnostics"]
    candidates = sum(row["status"] == "not_converged" for _, c in components(result) for row in c["selection"])
    refits = sum(bool(row["note"]) for row in diagnostics["steps"] + diagnostics["retrospective"]["peels"])
    counts = ((candidates, "candidate model"), (refits, "diagnostic refit"))
    failed = [counted(count, noun) for count, noun in counts if count]
    finding = f"final models converged; {joined(failed)} failed" if failed else "no fit failed"
    return Check("convergence", candidates + refits, finding, "any failed fit", bool(failed))


def _ineligible(result: Document) -> Check:
    terms = [
        f"{term_label(result, row['term'])} ({component_name(result, name)})" for name, row in blocked_terms(result)
    ]
    return Check("ineligible", len(terms), joined(terms) or "none", "any that met both criteria", bool(terms))


def _influence(result: Document) -> Check:
    threshold = f"above {percent(LARGEST_INFLUENCE)}"
    if not (strongest := most_influential(result)):
        return Check("influence", None, "no factor but year", threshold, False)
    name, row = strongest
    finding = f"{term_label(result, row['factor'])} ({component_name(result, name)}), {percent(row['overall'])}"
    return Check("influence", row["overall"], finding, threshold, row["overall"] > LARGEST_INFLUENCE)


def _retrospective(result: Document) -> Check:
    rho, threshold = result["diagnostics"]["retrospective"]["mohn_rho"], f"beyond ±{LARGEST_RHO}"
    if rho is None:
        return Check("retrospective", None, "no run possible", threshold, False)
    finding = f"Mohn's rho {round(rho, 3) + 0:.3f}".replace("-", "−")
    return Check("retrospective", rho, finding, threshold, abs(rho) > LARGEST_RHO)
