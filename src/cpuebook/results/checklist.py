"""The reviewer's checklist: the checks that hold for any method, and then each method's own."""

from collections import Counter
from itertools import pairwise

from cpuebook.model.index import estimated
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.index import CheckRow, Estimates
from cpuebook.result_types.sets import ComponentDiagnostics, ComponentName, Influence, SetsResult
from cpuebook.results.additions import additions_of
from cpuebook.results.combining import combiner
from cpuebook.results.data_checks import data_findings
from cpuebook.results.method import BlockedTerm, Finding, method_of, models_of
from cpuebook.results.naming import (
    analysis_of,
    is_combined,
    is_set_apart,
    percent,
    sets_of_survey,
    term_label,
    term_list,
)
from cpuebook.wording import capitalized, counted, joined, spelt, year_ranges

FEWEST_YEARS = 5
LONGEST_CYCLE = 3
FEWEST_SETS = 10
LOWEST_PROPORTION = 0.1
HIGHEST_CV = 0.5
LARGEST_JUMP = 3
MOST_EXCLUDED = 0.25
LARGEST_INFLUENCE = 0.2
LARGEST_RHO = 0.2


def findings(result: AnyResult) -> list[Finding]:
    if is_combined(result):
        return [*combiner().findings(result), _span(result), _cv(result), _jump(result)]
    of_index = [check(result) for check in (_span, _sample, _proportion, _cv, _jump, _excluded)]
    of_models = [check(result) for check in (_ineligible, _influence, _retrospective) if models_of(result)]
    method = method_of(result)
    added = [finding for addition in additions_of(result) for finding in addition.findings(result)]
    found = [*of_index, *method.findings(result), *added, *of_models, *data_findings(result)]
    return [method.explain(result, finding) if finding.flagged else finding for finding in found]


def checklist(result: AnyResult) -> list[CheckRow]:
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


def _span(result: Estimates) -> Finding:
    rows, count = result["index"], len(estimated(result["index"]))
    finding = f"{count} of the {len(rows)} years {rows[0]['year']}–{rows[-1]['year']} estimated"
    sampled = [row["year"] for row in rows if row["sets"] or row["treatment"] != "not_sampled"]
    # A survey that runs every second or third year has no gap in the years between.
    steps = Counter(after - before for before, after in pairwise(sampled))
    usual = min(steps, key=lambda step: (-steps[step], step), default=1)
    usual = usual if usual <= LONGEST_CYCLE else 1
    skipped = [year for a, b in pairwise(sampled) if b - a > usual for year in range(a + 1, b)]
    empty = [row["year"] for row in rows if row["treatment"] == "no_catch"]
    unestimated = sorted(set(sampled) - {row["year"] for row in estimated(rows)} - set(empty))
    caveats = [
        count < FEWEST_YEARS and f"Only {spelt(count)} years have an estimate.",
        empty and f"There were sets but no catch in {year_ranges(empty)}, and the index has no estimate there.",
        unestimated and f"There were sets in {year_ranges(unestimated)}, but the index gives no estimate there.",
        skipped and f"There are no data for {year_ranges(skipped)}.",
    ]
    caveat = " ".join(text for text in caveats if isinstance(text, str))
    threshold = f"any gap in the usual cycle, or under {FEWEST_YEARS} years"
    return Finding("span", "span and gaps", count, finding, threshold, bool(caveat), caveat=caveat)


def _sample(result: SetsResult) -> Finding:
    sets, year = min((row["sets"], row["year"]) for row in result["index"] if row["sets"])
    return Finding(
        "sample",
        "smallest yearly sample",
        sets,
        f"{counted(sets, 'set')} in {year}",
        f"under {FEWEST_SETS} sets",
        sets < FEWEST_SETS,
        caveat=f"There {'was' if sets == 1 else 'were'} only {counted(sets, 'set')} in {year}.",
        advice=f"To leave such years out, add min_sets_per_year: {FEWEST_SETS} under model.",
    )


def _proportion(result: SetsResult) -> Finding:
    share = result["data"]["positive_sets"] / result["data"]["sets"]
    finding, threshold = f"{percent(share)} of sets", f"under {percent(LOWEST_PROPORTION)}"
    caveat = f"Only {finding} caught anything."
    return Finding(
        "proportion", "proportion positive", share, finding, threshold, share < LOWEST_PROPORTION, caveat=caveat
    )


def _cv(result: Estimates) -> Finding:
    cvs = [row["cv"] for row in estimated(result["index"])]
    vague = sum(cv > HIGHEST_CV for cv in cvs)
    caveat = f"The CV exceeds {HIGHEST_CV} in {'every year' if vague == len(cvs) else f'{vague} of {len(cvs)} years'}."
    finding = f"{min(cvs):.2f} to {max(cvs):.2f}"
    return Finding("cv", "range of the CV", max(cvs), finding, f"any above {HIGHEST_CV}", vague > 0, caveat=caveat)


def _jump(result: Estimates) -> Finding:
    fold, before, after, rises = max(
        (max(b["index"] / a["index"], a["index"] / b["index"]), a["year"], b["year"], b["index"] > a["index"])
        for a, b in pairwise(estimated(result["index"]))
    )
    return Finding(
        "jump",
        "largest year-to-year jump",
        fold,
        f"{fold:.1f}-fold, from {before} to {after}",
        f"above {LARGEST_JUMP}-fold",
        fold > LARGEST_JUMP,
        caveat=f"The index {'rises' if rises else 'falls'} {fold:.1f}-fold from {before} to {after}.",
        advice="Check those years for a change of gear, unit or protocol.",
    )


def _excluded(result: SetsResult) -> Finding:
    sets = sets_of_survey(result["data"])
    share = 1 - result["data"]["sets"] / sets
    steps = [step for step in result["data"]["exclusions"] if not is_set_apart(step)]
    largest = max(steps, key=lambda step: step["removed"], default=None)
    chief = (
        f", {'all' if largest['removed'] == sets - result['data']['sets'] else 'chiefly'} as “{largest['reason']}”"
        if largest
        else ""
    )
    return Finding(
        "excluded",
        "share of sets excluded",
        share,
        f"{percent(share)} of {counted(sets, 'set')}",
        f"above {percent(MOST_EXCLUDED)}",
        share > MOST_EXCLUDED,
        "table-exclusions",
        f"Of {counted(sets, 'set')}, {percent(share)} were removed{chief}.",
        "If a filter only sets aside the rows of other surveys, move it to sets.keep.",
    )


def _ineligible(result: SetsResult) -> Finding:
    # A confounded term has a check of its own.
    blocked, models = [one for one in blocked_terms(result) if one.status != "confounded"], models_of(result)
    terms = joined(f"{term_label(result, one.term)} ({models[one.component].title})" for one in blocked)
    names = list(dict.fromkeys(one.term for one in blocked))
    remedies = (
        f"{one.term} is {one.status.replace('_', ' ')}: {one.reason}. To mend this, {one.remedy}." for one in blocked
    )
    return Finding(
        "ineligible",
        "ineligible terms",
        len(blocked),
        terms or "none",
        "any that met both criteria",
        bool(blocked),
        f"table-{blocked[0].component}-steps" if blocked else "table-deviance",
        f"{capitalized(term_list(result, names))} met the criteria for entry but could not be fitted, so the index is "
        f"not fully corrected for {'them' if len(names) > 1 else 'it'}.",
        " ".join(dict.fromkeys(remedies)),
    )


def _influence(result: SetsResult) -> Finding:
    title, threshold = "shift in sampling, by influence", f"above {percent(LARGEST_INFLUENCE)}"
    if not (strongest := most_influential(result)):
        return Finding("influence", title, None, "no factor but year", threshold, False, "table-deviance")
    name, row = strongest
    finding = f"{term_label(result, row['factor'])} ({models_of(result)[name].title}), {percent(row['overall'])}"
    flagged = row["overall"] > LARGEST_INFLUENCE
    caveat = f"Sampling by {term_label(result, row['factor'])} shifted between years"
    if row["factor"] == analysis_of(result).field:
        caveat = "The places sampled shifted between years"
    caveat += f" (an influence of {percent(row['overall'])})"
    # Influence is on the scale of the link, and may hardly reach the index.
    steps = result["diagnostics"]["steps"]
    change = next((s["mean_change"] for s in steps if (s["component"], s["term"]) == (name, row["factor"])), None)
    if change is None:
        caveat += ", and the model has to correct for that."
    else:
        model = f"the {models_of(result)[name].title} model"
        caveat += f", and the correction for that in {model} moves the index by {percent(change)} in an average year."
    return Finding("influence", title, row["overall"], finding, threshold, flagged, "figure-influence", caveat)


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
