"""The choice of sets in the paper."""

from collections.abc import Mapping
from typing import ClassVar

from cpuebook.figures.names import level_name, year_name
from cpuebook.methods.targeting.stored import Predictor, TargetingBlock, effects, proportion, targeting_of
from cpuebook.methods.targeting.text.plots import MOST_DRAWN
from cpuebook.paper.markup import cite, ref, sentences
from cpuebook.paper.method_text import AnalysisText, Caption, Passage, Texts
from cpuebook.paper.numbers import count, fixed
from cpuebook.paper.page import Page, PageTable, Row
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import figure_label, subject, table_label
from cpuebook.params.synthesis import Targeted
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, percent
from cpuebook.wording import abridged, capitalized, counted, joined

_NOTES = {
    "estimated": "",
    "separating": "No finite coefficient",
    "aliased": "Adds nothing to the others",
    "withheld": "Withheld as confidential",
}
_OMISSIONS = {
    "target": "as part of the catch that is analysed",
    "excluded": "by choice",
    "missing_count": "for want of a count in some sets",
}


def _rule(result: SetsResult) -> Targeted:
    return next(rule.targeted for rule in analysis_of(result).filters if rule.targeted)


def _predictors(result: SetsResult) -> str:
    rule = _rule(result)
    among = ", among those listed for the purpose," if rule.species else ""
    common = f"in at least {100 * rule.min_share:g}% of the sets" if rule.min_share else "caught in any set"
    return f"the predictors were the other species{among} that were {common}"


def _kept(result: SetsResult) -> str:
    also = ", and so was every other set that caught the species" if _rule(result).keep_positive else ""
    return f"the sets above the threshold were kept{also or ', whether or not they caught the species'}"


def _outcome(result: SetsResult) -> str:
    block = targeting_of(result)
    before, after = block["positive_before"], block["positive_after"]
    kept = (
        f"The presence of {counted(block['predictors'], 'other species', 'other species')} set the threshold at "
        f"{fixed(block['threshold'])}, and {count(block['sets_after'])} of {counted(block['sets_before'], 'set')} were "
        f"kept ({ref(figure_label(result, 'targeting'))})."
    )
    if not before or after is None:
        return kept
    share = "all" if after == before else percent(after / before)
    return (
        f"{kept} They hold {share} of the positive sets, and are {percent(after / block['sets_after'])} positive, "
        f"against {percent(before / block['sets_before'])} before the choice."
    )


def _associates(block: TargetingBlock) -> str:
    """Only the species whose intervals leave out zero, the strongest first."""
    clear = sorted((e for e in effects(block) if abs(e.coefficient) > 1.96 * e.se), key=lambda e: -abs(e.coefficient))
    clauses = [
        f"{word} most with {joined(names[:3])}" if len(names) > 3 else f"{word} with {joined(names)}"
        for word, sign in (("rose", 1), ("fell", -1))
        if (names := [level_name(effect.species) for effect in clear if sign * effect.coefficient > 0])
    ]
    return f"The estimated odds of a catch {', and '.join(clauses)}." if clauses else ""


def _left_out(block: TargetingBlock) -> str:
    clauses = [
        f"{abridged(names, 8)}, {reason}"
        for why, reason in _OMISSIONS.items()
        if (names := [level_name(row["species"]) for row in block["left_out"] if row["why"] == why])
    ]
    if block["rare_species"]:
        clauses.append(f"{counted(block['rare_species'], 'species', 'species')} in too few sets")
    return f"Left out of the predictors were {'; '.join(clauses)}." if clauses else ""


def _caption(result: SetsResult) -> Texts:
    block = targeting_of(result)
    drawn = len(effects(block))
    which = f"the {MOST_DRAWN} largest coefficients" if drawn > MOST_DRAWN else "the coefficients"
    top = f"Top: {which} of other species, with 95% intervals. Bottom: the" if drawn else "The"
    positives = "" if block["positive_before"] is None else " against the number of positive sets"
    return (
        f"The choice of sets by their other catches for {subject(result)}. {top} number of sets above each "
        f"threshold{positives}, with the chosen threshold dotted; and the sets and their proportion positive by year, "
        "before and after the choice.",
        sentences(
            f"A threshold of {fixed(block['threshold'])} keeps {count(block['sets_after'])} of "
            f"{counted(block['sets_before'], 'set')}.",
            _associates(block),
        ),
    )


def _coefficient_table(result: SetsResult) -> PageTable:
    def highest_first(row: Predictor) -> tuple[bool, float]:
        return row["coefficient"] is None, -(row["coefficient"] or 0)

    block = targeting_of(result)
    rows = [
        Row(
            [
                capitalized(level_name(row["species"])),
                count(row["sets"]),
                count(row["positive_sets"]),
                fixed(row["coefficient"]),
                fixed(row["se"]),
                _NOTES[row["status"]],
            ]
        )
        for row in sorted(block["coefficients"], key=highest_first)
    ]
    intercept = None if block["intercept"] is None else f"The intercept is {fixed(block['intercept'])}."
    note = sentences(
        intercept, f"The regression explains {percent(max(block['deviance_explained'], 0))} of the deviance."
    )
    headings = ["Species", "Sets with it", "Of those, positive", "Coefficient", "Standard error", "Note"]
    caption = f"The logistic regression of presence on that of other species, for {subject(result)}."
    return PageTable(table_label(result, "targeting"), caption, headings, rows, (0, 5), note)


def _year_table(result: SetsResult) -> PageTable:
    years = targeting_of(result)["by_year"]
    rows = [
        Row(
            [
                year_name(result, row["year"]),
                count(row["sets_before"]),
                fixed(proportion(row["positive_before"], row["sets_before"]), 3),
                count(row["sets_after"]),
                fixed(proportion(row["positive_after"], row["sets_after"]), 3),
            ]
        )
        for row in years
    ]
    withheld = any(row["positive_before"] is None for row in years)
    headings = ["Year", "Sets before", "Proportion positive before", "Sets after", "Proportion positive after"]
    caption = f"Sets by year before and after their choice by other catches, for {subject(result)}."
    note = "Proportions that could reveal a vessel's catch are withheld." if withheld else ""
    return PageTable(table_label(result, "targeting-years"), caption, headings, rows, note=note)


class TargetingText(AnalysisText):
    captions: ClassVar[Mapping[str, Caption]] = {"targeting": _caption}

    def describe(self, page: Page, statements: Statements) -> None:
        page.heading("Choice of sets by their other catches")
        everywhere = all("targeting" in result for result in statements.report.results if "data" in result)
        scope = "Sets" if everywhere else f"For {statements.report.names(statements.results)}, sets"
        page.say(
            f"{scope} that fished where the species lives were chosen by what else they caught "
            f"{cite('cpuebook-stephens2004')}. A logistic regression on the presence of other species gave each set a "
            "probability of catching it.",
            statements.of(_predictors),
            "The threshold was the lowest of 0.01, 0.02, …, 0.99 that brought the number of sets above it closest to "
            "the number of positive sets.",
            statements.of(_kept),
            "The CVs of the index do not include the uncertainty of this choice.",
        )

    def models(self, result: SetsResult) -> Passage:
        block = targeting_of(result)
        where = f"{ref(table_label(result, 'targeting'))} and {ref(table_label(result, 'targeting-years'))}"
        text = sentences(_outcome(result), _associates(block), _left_out(block), f"The values are in {where}.")
        return Passage(text, figures=["targeting"])

    def further(self, result: SetsResult) -> Passage:
        regression, years = _coefficient_table(result), _year_table(result)
        text = f"{ref(regression.label)} gives the regression that chose the sets, and {ref(years.label)} its outcome."
        return Passage(text, [regression, years])


ADDED_TEXT = TargetingText()
