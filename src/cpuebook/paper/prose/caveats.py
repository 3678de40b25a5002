"""The flagged checks of an index, as sentences for the panel."""

import re
from dataclasses import replace
from statistics import fmean

from cpuebook.figures.names import with_level_names, with_year_names, year_list, year_name
from cpuebook.model.index import estimated
from cpuebook.paper.empty_years import empty_years
from cpuebook.paper.markup import sentences
from cpuebook.paper.prose.trend import empty_years_in_slope, last_empty_years, verdict
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.checklist import FEWEST_YEARS, HIGHEST_CV, findings
from cpuebook.results.data_checks import confounded_terms
from cpuebook.results.method import Finding
from cpuebook.results.naming import is_combined, significant, term_label, years_with
from cpuebook.wording import capitalized, spelt

# What can bend the trend comes first, then what blurs it. A method's own checks stand where the blank is.
_GRAVITY = (
    *("confounded", "stratified", "level", "span", "effort", "lost_years", "ineligible", "", "retrospective", "cv"),
    *("limits", "dominance", "proportion", "jump", "sample", "excluded", "influence", "normality", "dispersion"),
    "convergence",
)
_SENTENCE_END = re.compile(r"\. (?=The )")
_OF_RESIDUALS = ("normality",)
# The section has already given these: the gaps, the CVs, the share of positive sets and the terms kept out.
_TOLD_EARLIER = ("span", "lost_years", "cv", "proportion", "ineligible")


def worded_findings(result: AnyResult) -> list[Finding]:
    """With years and levels as the paper names them."""

    def worded(text: str) -> str:
        return text if is_combined(result) else with_level_names(result, with_year_names(result, text))

    return [replace(one, finding=worded(one.finding), caveat=worded(one.caveat)) for one in findings(result)]


def flagged(result: AnyResult) -> list[Finding]:
    """The gravest first."""
    found = [one for one in worded_findings(result) if one.flagged]
    return sorted(found, key=lambda one: _gravity(result, one))


def _gravity(result: AnyResult, finding: Finding) -> float:
    """Some checks are grave only in their worse form."""
    rows, check = estimated(result["index"]), finding.check
    rank = _GRAVITY.index(check if check in _GRAVITY else "")
    if check == "span" and len(rows) >= FEWEST_YEARS and not years_with(result, "no_catch"):
        return len(_GRAVITY)
    if check == "lost_years" and all(year < rows[0]["year"] for year in years_with(result, "all_removed")):
        return _GRAVITY.index("excluded")
    if check == "level" and (finding.value or 0) < 1:
        return _GRAVITY.index("excluded")
    if check == "cv" and sum(row["cv"] > HIGHEST_CV for row in rows) < len(rows) / 2:
        return _GRAVITY.index("dominance") + 0.5
    return rank


def gravest(result: AnyResult) -> str | None:
    return next((one.caveat for one in flagged(result) if one.caveat), None)


def gravest_of_sets(result: SetsResult, told: set[str]) -> str:
    """For the summary. Years with no catch are told with what their effort can show."""
    years = len(estimated(result["index"]))
    is_counted = f"its {spelt(years)} estimates" in verdict(result) or "too few estimates" in verdict(result)
    # A mere gap is no caveat, and the verdict may have said how few the years are.
    span_matters = years_with(result, "no_catch") or (years < FEWEST_YEARS and not is_counted)
    first = next((one for one in flagged(result) if one.caveat and (one.check != "span" or span_matters)), None)
    is_of_empty_years = first and first.check == "span" and years_with(result, "no_catch")
    ends_empty = result["trends"][0]["direction"] == "ends_without_catch"
    return sentences(
        _empty_years(result, ends_empty) if is_of_empty_years or ends_empty else None,
        _last_estimate(result) if ends_empty else None,
        empty_years_in_slope(result) if is_of_empty_years else None,
        _once(first.caveat, told) if first and not is_of_empty_years else None,
    )


def _empty_years(result: SetsResult, ends_empty: bool) -> str:
    """If it `ends_empty`, the verdict has named the last of them."""
    empty, telling = years_with(result, "no_catch"), empty_years(result).telling
    opening = f"Nothing was caught in {year_list(result, empty)}."
    if ends_empty:
        earlier = [year for year in empty if year not in last_empty_years(result)]
        opening = f"Nor was anything caught in {year_list(result, earlier)}." if earlier else ""
    if not telling:
        return sentences(opening, "That could be chance at the usual abundance.")
    if silent := [year for year in empty if year not in telling]:
        some = f"in {year_list(result, telling)}; in {year_list(result, silent)} it could be chance"
        return sentences(opening, f"That points to low abundance {some}.")
    return sentences(opening, "That points to low abundance.")


def _last_estimate(result: SetsResult) -> str | None:
    """Empty last years that show nothing must not read as a collapse."""
    if set(last_empty_years(result)) & set(empty_years(result).telling):
        return None
    rows = estimated(result["index"])
    ratio = rows[-1]["index"] / fmean(row["index"] for row in rows)
    return f"The last estimate, for {year_name(result, rows[-1]['year'])}, is {significant(ratio, 2)} times the mean."


def residual_caveats(result: SetsResult) -> str:
    return sentences(*(one.caveat for one in flagged(result) if one.check in _OF_RESIDUALS))


def _once(caveat: str, told: set[str]) -> str:
    """A repeat is marked as one, and has only its first sentence."""
    is_new = caveat not in told
    told.add(caveat)
    return caveat if is_new else f"For this index too, {lowered(_SENTENCE_END.split(caveat)[0].removesuffix('.'))}."


def caveat_text(result: AnyResult, told: set[str]) -> str:
    """`told` has the caveats of the sections so far, and gains these."""
    parts, years, found = [], len(estimated(result["index"])), flagged(result)
    if any(one.check == "largest_set" for one in found):
        # It says the same of the index that this says of the catch.
        found = [one for one in found if one.check != "dominance"]
    for one in found:
        if one.check == "span" and years < FEWEST_YEARS:
            one = replace(one, check="", caveat=f"Only {spelt(years)} years have an estimate.")
        if one.caveat and one.check not in (*_TOLD_EARLIER, *_OF_RESIDUALS):
            parts.append(_once(one.caveat, told))
        if one.check == "confounded" and not is_combined(result):
            parts += _confounding(result)
    return sentences(*parts)


def new_caveats(base: SetsResult, variant: SetsResult) -> str:
    usual = {one.check for one in flagged(base)}
    return sentences(*(one.caveat for one in flagged(variant) if one.check not in usual and one.check != "span"))


def _confounding(result: SetsResult) -> list[str]:
    return [
        f"{capitalized(term_label(result, term))}: {with_level_names(result, with_year_names(result, reason))}."
        for term, reason in confounded_terms(result).items()
    ]


def lowered(sentence: str) -> str:
    """To follow an opening phrase. A word such as CV keeps its capitals."""
    return sentence if sentence[1:2].isupper() else sentence[:1].lower() + sentence[1:]
