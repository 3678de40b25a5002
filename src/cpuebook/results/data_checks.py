"""Checks on what the sets themselves cannot show, whatever the model."""

from statistics import fmean

from cpuebook.model.confounding import CONFOUNDING_REMEDY
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import Finding, method_of, models_of
from cpuebook.results.naming import analysis_of, percent, some_years, term_label
from cpuebook.wording import abridged, capitalized, counted, joined, year_ranges

LARGEST_EFFORT_SHIFT = 2
LARGEST_LEVEL_RATIO = 2


def data_findings(result: SetsResult) -> list[Finding]:
    return [check(result) for check in (_confounded, _effort, _level, _dominance, _lost_years)]


def confounded_terms(result: SetsResult) -> dict[str, str]:
    """Each with the reason. No test can clear such a term, so its p-value does not count."""
    in_models = {one.term: one.reason for one in method_of(result).blocked(result) if one.status == "confounded"}
    return in_models | {row["factor"]: row["reason"] for row in result["data"]["confounded"]}


def _confounded(result: SetsResult) -> Finding:
    terms = confounded_terms(result)
    names = joined(term_label(result, term) for term in terms)
    verb, them = ("are", "them") if len(terms) > 1 else ("is", "it")
    return Finding(
        "confounded",
        "terms confounded with year",
        len(terms),
        names or "none",
        "any, whatever its test",
        bool(terms),
        caveat=f"{capitalized(names)} {verb} confounded with year. The index cannot be corrected for {them}, and a "
        f"change in catchability that came with {them} would pass for a change in abundance.",
        advice=" ".join([*(f"{term}: {why}." for term, why in terms.items()), f"To mend this, {CONFOUNDING_REMEDY}."]),
    )


def _effort(result: SetsResult) -> Finding:
    title, threshold = "shift in effort per set", f"above {LARGEST_EFFORT_SHIFT}-fold between years"
    means = {row["year"]: row["effort"] for row in result["data"]["by_year"] if row["effort"]}
    if not analysis_of(result).effort.value or not means:
        return Finding("effort", title, None, "effort is not given", threshold, False)
    low, high = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    fold = means[high] / means[low]
    caveat = f"Mean effort per set was {fold:.1f} times as high in {high} as in {low}. "
    advice = "Check that effort has one unit throughout, or keep the years that compare with a filter."
    if "binomial" in models_of(result):
        # Small sets are empty more often, but their positive rates run higher, and either effect can win.
        caveat += "The model of presence ignores effort, so that change can bias the index either way."
        advice = (
            "A count model takes effort as an offset. Under model, add family: negative_binomial, or for weights "
            "family: tweedie. Or offer effort as a factor."
        )
    else:
        caveat += "The index takes catch to rise in proportion to effort over that range."
    finding = f"{fold:.1f}-fold, between {min(low, high)} and {max(low, high)}" if low != high else "none"
    return Finding("effort", title, fold, finding, threshold, fold > LARGEST_EFFORT_SHIFT, caveat=caveat, advice=advice)


def _level(result: SetsResult) -> Finding:
    title, threshold = (
        "level against nominal CPUE",
        f"under 1/{LARGEST_LEVEL_RATIO} or over {LARGEST_LEVEL_RATIO} times",
    )
    pairs = [(row["index"], row["nominal"]) for row in result["index"] if row["index"] and row["nominal"]]
    if analysis_of(result).model.total or not pairs:
        return Finding("level", title, None, "not comparable", threshold, False)
    ratio = fmean(index for index, _ in pairs) / fmean(nominal for _, nominal in pairs)
    low, high = (pick(index / nominal for index, nominal in pairs) for pick in (min, max))
    times = f"{low:.2g} to {high:.2g}" if high < 99 else f"{low:,.0f} to {high:,.0f}"
    return Finding(
        "level",
        title,
        ratio,
        f"{ratio:.2f} times",
        threshold,
        not 1 / LARGEST_LEVEL_RATIO <= ratio <= LARGEST_LEVEL_RATIO,
        "figure-index",
        f"The index averages {ratio:.2f} times nominal CPUE ({times} times by year), so its level is not that of "
        "the catches.",
        "Look for a few very large or very small catches, and compare other families.",
    )


def _dominance(result: SetsResult) -> Finding:
    rows = [row for row in result["data"]["by_year"] if row["is_dominated"]]
    years = year_ranges(row["year"] for row in rows)
    share, year = max(((row["top_two_share"] or 0, row["year"]) for row in rows), default=(0, 0))
    most = f" ({percent(share)}{f' in {year}' if len(rows) > 1 else ''})" if 0 < share < 1 else ""
    nothing = "none of those shown" if analysis_of(result).confidential else "none"
    return Finding(
        "dominance",
        "years that rest on one or two sets",
        len(rows),
        years or nothing,
        "two sets hold over half of a year's catch",
        bool(rows),
        caveat=f"One or two sets hold most of the catch in {some_years([row['year'] for row in rows])}{most}, so "
        f"{'their estimates rest' if len(rows) > 1 else 'its estimate rests'} on little evidence.",
        advice="Check those sets. If they are right, compare distributions. Under model, add family: [tweedie, "
        "delta_gamma, delta_lognormal], with negative_binomial too for counts.",
    )


def _lost_years(result: SetsResult) -> Finding:
    lost = [row for row in result["data"]["lost_years"] if row["kind"] in ("missing", "unknown")]
    years, sets = year_ranges(row["year"] for row in lost), counted(sum(row["sets"] for row in lost), "set")
    reasons = abridged(list(dict.fromkeys(f"“{row['reason']}”" for row in lost)))
    return Finding(
        "lost_years",
        "years lost to missing values",
        len(lost),
        years or "none",
        "any",
        bool(lost),
        "table-exclusions",
        f"The sets of {years} ({sets}) were all removed, as {reasons}, so the index says nothing of that time.",
        "A candidate factor removes the sets that lack it even if no model selects it. Leave it out of "
        'model.factors, or give the blanks a level with fill(COLUMN, "unknown").',
    )
