"""This method's own lines of the checklist."""

from dataclasses import replace

from cpuebook.methods.likelihood.families import FAMILIES, family_label
from cpuebook.methods.likelihood.stored import FamilyBlock, blocks_of, components, diagnostics_of
from cpuebook.methods.likelihood.text.listings import title
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.method import Finding
from cpuebook.results.naming import percent, term_label
from cpuebook.results.normality import normality
from cpuebook.wording import counted, joined, year_ranges

LARGEST_ZERO_GAP = 0.02
MEAN_RATIOS = (0.8, 1.25)
LEAST_OVERLAP = 0.1
LARGEST_FAMILY_GAP = 0.25


def findings(result: SetsResult) -> list[Finding]:
    checks = (_residuals, _zeros, _mean, _families, _overlap, _convergence)
    return [finding for finding in (check(result) for check in checks) if finding]


def explain(result: SetsResult, finding: Finding) -> Finding:
    """The shared checks speak of the classic model."""
    if finding.check in ("dominance", "level"):
        return replace(finding, advice=f"Check the largest catches. {_other_families(result)}")
    if finding.check == "ineligible":
        return replace(finding, threshold="any that would lower AIC enough to enter")
    return finding


def chosen_family(result: Estimates) -> FamilyBlock:
    return blocks_of(result)["families"][blocks_of(result)["family"]]


def catch_component(result: Estimates) -> ComponentName:
    """The one that models the size of a catch."""
    return "catch" if "catch" in components(result) else "positive"


def _other_families(result: Estimates) -> str:
    blocks = blocks_of(result)
    suitable = [name for name in FAMILIES if blocks["are_counts"] or name != "negative_binomial"]
    if set(suitable) <= set(blocks["families"]):
        return "Compare the families' residuals and indices, and name the one that you prefer as model.family."
    return f"Compare families, with family: [{', '.join(suitable)}] under model."


def _residuals(result: SetsResult) -> Finding:
    name = catch_component(result)
    residuals = diagnostics_of(result, name)["residuals"]
    model = title(components(result)[name])
    return normality(
        residuals,
        "normality of quantile residuals",
        f"The {model} model's residuals",
        "figure-quantile-residuals",
        _other_families(result),
    )


def _zeros(result: SetsResult) -> Finding | None:
    """A delta family fits its number of zeros by construction."""
    family, block = chosen_family(result), components(result).get("catch")
    observed, expected = family["observed_zeros"], family["expected_zeros"]
    if block is None or observed is None or expected is None:
        return None
    margin = max(3 * (family["zeros_sd"] or 0), LARGEST_ZERO_GAP * block["sets"], 3)
    return Finding(
        "zeros",
        "empty sets",
        observed - expected,
        f"{observed:,} observed, {expected:,.0f} expected",
        f"more than {margin:,.0f} apart",
        abs(observed - expected) > margin,
        "figure-zeros",
        f"The {title(block)} model expects {expected:,.0f} empty sets where there were {observed:,}, so it describes "
        "presence poorly.",
        _other_families(result),
    )


def _mean(result: SetsResult) -> Finding:
    ratio, (low, high), name = chosen_family(result)["mean_ratio"] or 1.0, MEAN_RATIOS, catch_component(result)
    rates = "catch rates" if name == "catch" else "positive catch rates"
    return Finding(
        "mean",
        "fitted over observed mean",
        ratio,
        f"{ratio:.2f}",
        f"outside {low:g} to {high:g}",
        not low <= ratio <= high,
        "table-models",
        f"The {title(components(result)[name])} model's fitted {rates} average {ratio:.2f} times the observed ones, "
        "so the level of the index, and perhaps its course, depends on that distribution.",
        _other_families(result),
    )


def family_gaps(result: Estimates) -> list[tuple[float, str, int]]:
    """Each relative gap between the scaled index and another usable family's, with that family and the year."""
    blocks = blocks_of(result)
    ours = {row["year"]: row["scaled_index"] for row in chosen_family(result)["index"]}
    gaps = []
    for name, family in blocks["families"].items():
        for row in family["index"] if name != blocks["family"] and not family["note"] else []:
            own, other = ours[row["year"]], row["scaled_index"]
            if own and other:
                gaps.append((other / own - 1, name, row["year"]))
    return gaps


def largest_family_gap(result: Estimates) -> tuple[float, str, int] | None:
    return max(family_gaps(result), key=lambda gap: max(1 + gap[0], 1 / (1 + gap[0])), default=None)


def _families(result: SetsResult) -> Finding | None:
    largest = largest_family_gap(result)
    if largest is None:
        return None
    gap, name, year = largest
    fold, amount = max(1 + gap, 1 / (1 + gap)), f"{percent(abs(gap))} {'higher' if gap > 0 else 'lower'}"
    return Finding(
        "families",
        "agreement between families",
        fold,
        f"{family_label(name)} {amount} in {year}",
        f"more than {1 + LARGEST_FAMILY_GAP:g}-fold apart",
        fold > 1 + LARGEST_FAMILY_GAP,
        "figure-families",
        f"The choice of distribution matters: under the {family_label(name)} model the scaled index is {amount} in "
        f"{year}.",
        "Show the other family as a variant, so that the panel has both.",
    )


def _overlap(result: SetsResult) -> Finding | None:
    weakest = min(blocks_of(result)["overlaps"], key=lambda overlap: overlap["share"], default=None)
    if weakest is None:
        return None
    term, years = term_label(result, weakest["term"]), year_ranges(weakest["years"])
    return Finding(
        "overlap",
        "overlap of random and smooth terms",
        weakest["share"],
        f"{term}: {percent(weakest['share'])} of sets, between {years} and the rest",
        f"under {percent(LEAST_OVERLAP)}",
        weakest["share"] < LEAST_OVERLAP,
        "figure-influence",
        f"There is little or no overlap in {term} between {years} and the other years, so the data can hardly tell "
        "its effect from a change in abundance.",
        f"Show a variant without {weakest['term']}, or split the series where it changes.",
    )


def _convergence(result: SetsResult) -> Finding:
    blocks, diagnostics = blocks_of(result), result["diagnostics"]
    rows = [row for block in blocks["components"].values() for row in block["selection"]]
    counts = {
        "candidate model": sum(row["status"] == "not_converged" for row in rows),
        "family model": sum(family["aic"] is None for family in blocks["families"].values()),
        "trend model": int("catch" in blocks["components"] and not blocks["model_trend"]),
        "diagnostic refit": sum(
            bool(r["note"]) for r in (*diagnostics["steps"], *diagnostics["retrospective"]["peels"])
        ),
    }
    failed = joined(counted(count, noun) for noun, count in counts.items() if count)
    return Finding(
        "convergence",
        "convergence",
        sum(counts.values()),
        f"final models converged; {failed} failed" if failed else "no fit failed",
        "any failed fit",
        bool(failed),
        "table-models",
        f"The final models converged, but {failed} could not be fitted.",
        "Give sparse factors as: random, or widen their levels.",
    )
