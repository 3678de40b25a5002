"""The flagged checks of an index, as sentences for the panel."""

from cpuebook.figures.names import with_level_names, year_list
from cpuebook.paper.markup import sentences
from cpuebook.paper.prose.index import empty_years_text
from cpuebook.paper.prose.trend import last_empty_years
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.checklist import findings
from cpuebook.results.data_checks import confounded_terms
from cpuebook.results.method import Finding
from cpuebook.results.naming import term_label, years_with
from cpuebook.wording import capitalized

# What can bend the trend comes first, then what blurs it. A method's own checks stand where the blank is.
_GRAVITY = (
    *("confounded", "stratified", "level", "lost_years", "span", "effort", "ineligible", "", "retrospective"),
    *("limits", "cv", "dominance", "proportion", "jump", "sample", "excluded", "influence", "normality"),
    *("dispersion", "convergence"),
)


def flagged(result: AnyResult) -> list[Finding]:
    """The gravest first."""
    found = [one for one in findings(result) if one.flagged]
    return sorted(found, key=lambda one: _GRAVITY.index(one.check if one.check in _GRAVITY else ""))


def gravest(result: AnyResult) -> str | None:
    return next((one.caveat for one in flagged(result) if one.caveat), None)


def gravest_of_sets(result: SetsResult) -> str | None:
    """Years with no catch are told with what their effort can show, and a confounded term is never left out."""
    first = next((one for one in flagged(result) if one.caveat), None)
    if first and first.check == "span" and (empty := years_with(result, "no_catch")):
        earlier = [year for year in empty if year not in last_empty_years(result)]
        is_named = result["trends"][0]["direction"] == "ends_without_catch"
        opening = f"Nothing was caught in {year_list(result, empty)}."
        if is_named:
            opening = f"Nor was anything caught in {year_list(result, earlier)}." if earlier else ""
        return sentences(opening, empty_years_text(result, briefly=True))
    return first.caveat if first else None


def _untold(result: SetsResult) -> list[Finding]:
    """Gaps and ineligible terms have their place earlier in the section."""
    told = {"ineligible", "lost_years", *(["span"] if years_with(result, "no_catch") else [])}
    return [one for one in flagged(result) if one.caveat and one.check not in told]


def caveat_text(result: SetsResult, name: str, told: dict[str, str]) -> str:
    """`told` has each caveat so far with the name of its last index, so that a repeat can point back to it."""
    parts = []
    for one in _untold(result):
        text = f"As for {told[one.caveat]}, {lowered(one.caveat)}" if one.caveat in told else one.caveat
        told[one.caveat] = name
        parts += [text, *(_confounding(result) if one.check == "confounded" else [])]
    return sentences(*parts)


def new_caveats(base: SetsResult, variant: SetsResult) -> str:
    usual = {one.check for one in flagged(base)}
    return sentences(*(one.caveat for one in flagged(variant) if one.check not in usual and one.check != "span"))


def _confounding(result: SetsResult) -> list[str]:
    return [
        f"{capitalized(term_label(result, term))}: {with_level_names(result, reason)}."
        for term, reason in confounded_terms(result).items()
    ]


def lowered(sentence: str) -> str:
    """To follow an opening phrase. A word such as CV keeps its capitals."""
    return sentence if sentence[1:2].isupper() else sentence[:1].lower() + sentence[1:]
