"""The reviewer's checklist: the checks that hold for any method, and then each method's own."""

from itertools import pairwise

from cpuebook.model.index import estimated
from cpuebook.result_types.index import CheckRow
from cpuebook.result_types.sets import ComponentDiagnostics, ComponentName, Influence, SetsResult
from cpuebook.results.method import BlockedTerm, Finding, method_of, models_of
from cpuebook.results.naming import percent, term_label
from cpuebook.wording import counted, joined

FEWEST_YEARS = 5
FEWEST_SETS = 10
LOWEST_PROPORTION = 0.1
HIGHEST_CV = 0.5
LARGEST_JUMP = 3
MOST_EXCLUDED = 0.25
LARGEST_INFLUENCE = 0.2
LARGEST_RHO = 0.2


def findings(result: SetsResult) -> list[Finding]:
    of_index = [check(result) for check in (_span, _sample, _proportion, _cv, _jump, _excluded)]
    of_models = [check(result) for check in (_ineligible, _influence, _retrospective) if models_of(result)]
    return [*of_index, *method_of(result).findings(result), *of_models]


def checklist(result: SetsResult) -> list[CheckRow]:
    return [
        CheckRow(check=one.check, value=one.value, finding=one.finding, threshold=one.threshold, flagged=one.flagged)
        for one in findings(result)
    ]


def blocked_terms(result: SetsResult) -> list[BlockedTerm]:
    """Those that would have entered."""
    return [term for term in method_of(result).blocked(result) if term.met_criteria]


def component_diagnostics(result: SetsResult) -> dict[ComponentName, ComponentDiagnostics]:
    return {name: block for name in models_of(result) if (block := result["diagnostics"].get(name))}


def most_influential(result: SetsResult) -> tuple[ComponentName, Influence] | None:
    rows = [(name, row) for name, block in component_diagnostics(result).items() for row in block["influence"]]
    return max(rows, key=lambda pair: pair[1]["overall"], default=None)


def _span(result: SetsResult) -> Finding:
    rows, count = result["index"], len(estimated(result["index"]))
    finding = f"{count} of the {len(rows)} years {rows[0]['year']}–{rows[-1]['year']} estimated"
    flagged = count < max(FEWEST_YEARS, len(rows))
    return Finding("span", "span and gaps", count, finding, f"any gap, or under {FEWEST_YEARS} years", flagged)


def _sample(result: SetsResult) -> Finding:
    sets, year = min((row["sets"] or 0, row["year"]) for row in result["index"] if row["index"] is not None)
    finding, threshold = f"{counted(sets, 'set')} in {year}", f"under {FEWEST_SETS} sets"
    return Finding("sample", "smallest yearly sample", sets, finding, threshold, sets < FEWEST_SETS)


def _proportion(result: SetsResult) -> Finding:
    share = result["data"]["positive_sets"] / result["data"]["sets"]
    finding, threshold = f"{percent(share)} of sets", f"under {percent(LOWEST_PROPORTION)}"
    return Finding("proportion", "proportion positive", share, finding, threshold, share < LOWEST_PROPORTION)


def _cv(result: SetsResult) -> Finding:
    cvs = [row["cv"] for row in estimated(result["index"])]
    finding = f"{min(cvs):.2f} to {max(cvs):.2f}"
    return Finding("cv", "range of the CV", max(cvs), finding, f"any above {HIGHEST_CV}", max(cvs) > HIGHEST_CV)


def _jump(result: SetsResult) -> Finding:
    fold, before, after = max(
        (max(b["index"] / a["index"], a["index"] / b["index"]), a["year"], b["year"])
        for a, b in pairwise(estimated(result["index"]))
    )
    finding, threshold = f"{fold:.1f}-fold, from {before} to {after}", f"above {LARGEST_JUMP}-fold"
    return Finding("jump", "largest year-to-year jump", fold, finding, threshold, fold > LARGEST_JUMP)


def _excluded(result: SetsResult) -> Finding:
    data = result["data"]
    share = 1 - data["sets"] / data["sets_read"]
    finding, threshold = f"{percent(share)} of {counted(data['sets_read'], 'set')}", f"above {percent(MOST_EXCLUDED)}"
    return Finding(
        "excluded", "share of sets excluded", share, finding, threshold, share > MOST_EXCLUDED, "table-exclusions"
    )


def _ineligible(result: SetsResult) -> Finding:
    blocked, models = blocked_terms(result), models_of(result)
    terms = [f"{term_label(result, one.term)} ({models[one.component].title})" for one in blocked]
    evidence = f"table-{blocked[0].component}-steps" if blocked else "table-deviance"
    threshold = "any that met both criteria"
    return Finding(
        "ineligible", "ineligible terms", len(terms), joined(terms) or "none", threshold, bool(terms), evidence
    )


def _influence(result: SetsResult) -> Finding:
    title, threshold = "most influential factor", f"above {percent(LARGEST_INFLUENCE)}"
    if not (strongest := most_influential(result)):
        return Finding("influence", title, None, "no factor but year", threshold, False, "table-deviance")
    name, row = strongest
    finding = f"{term_label(result, row['factor'])} ({models_of(result)[name].title}), {percent(row['overall'])}"
    flagged = row["overall"] > LARGEST_INFLUENCE
    return Finding("influence", title, row["overall"], finding, threshold, flagged, "figure-influence")


def _retrospective(result: SetsResult) -> Finding:
    title, threshold = "retrospective pattern", f"beyond ±{LARGEST_RHO}"
    if (rho := result["diagnostics"]["retrospective"]["mohn_rho"]) is None:
        return Finding("retrospective", title, None, "no run possible", threshold, False)
    finding = f"Mohn's rho {round(rho, 3) + 0:.3f}".replace("-", "−")
    caveat = (
        f"Recent estimates tend to be revised {'downward' if rho > 0 else 'upward'} as years are added ({finding})."
    )
    flagged = abs(rho) > LARGEST_RHO
    return Finding("retrospective", title, rho, finding, threshold, flagged, "figure-retrospective", caveat)
