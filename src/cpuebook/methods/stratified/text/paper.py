"""The stratified mean in the paper, as an index of its own and beside a model's."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import ClassVar

from cpuebook.figures.names import level_name, year_list, year_name
from cpuebook.methods.stratified.stored import beside_of, design_of, shared_values
from cpuebook.methods.stratified.text import tables
from cpuebook.methods.stratified.text.checks import LOWEST_CORRELATION, never_sampled_share
from cpuebook.paper.markup import cite, math, ref, sentences
from cpuebook.paper.method_text import AnalysisText, Caption, MethodText, Passage, Texts
from cpuebook.paper.numbers import fixed
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import figure_label, subject, table_label
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import analysis_of, percent
from cpuebook.wording import counted, joined, spelt

MOST_STRATA_IN_PAPER = 20


def _estimator(page: Page, statements: Statements, opening: str) -> None:
    area, mean, variance, sets = map(math, ("A_h", "m_h", "s_h^2", "n_h"))
    page.say(
        f"{opening} In each year, stratum {math('h')} of area {area} has {sets} sets, whose CPUE has mean {mean} and "
        f"sample variance {variance}. The total and its variance {cite('cpuebook-cochran1977')} are"
    )
    page.equation("stratified", r"T = \sum_h A_h m_h, \quad V(T) = \sum_h A_h^2 s_h^2 / n_h.")
    cv, spread = math(r"\sqrt{V(T)} / T"), math(r"\exp(z \sqrt{\ln(1 + \mathrm{CV}^2)})")
    years = [year for result in statements.results for year in design_of(result)["coverage"]]
    page.say(
        f"The stratified mean is {math('T')} over the area sampled. Sets are taken as placed at random within "
        "strata, and as covering a negligible part of them.",
        "A stratum with no set in a year was left out of that year's total and area."
        if any(year["unsampled_strata"] for year in years)
        else None,
        "A stratum with one set added no variance." if any(year["single_set_strata"] for year in years) else None,
        f"The coefficient of variation (CV) is {cv}, and the limits are the estimate divided and "
        f"multiplied by {spread}.",
        statements.of(lambda result: f"for these limits {math('z')} was {analysis_of(result).model.z:g}"),
    )


def _kind(result: SetsResult) -> str:
    return "total" if analysis_of(result).model.total else "mean"


def _design_text(result: SetsResult) -> str:
    design = design_of(result)
    sampled = [row for row in design["strata"] if row["sets"]]
    never, area = len(design["strata"]) - len(sampled), sum(row["area"] for row in design["strata"])
    strata = f"{spelt(len(sampled))} {'stratum' if len(sampled) == 1 else 'strata'}"
    parts = [f"The index is the stratified {_kind(result)} over {strata} ({ref(table_label(result, 'strata'))})."]
    if len(sampled) > 1 and all(row["share_of_total"] is not None for row in sampled):
        top = max(sampled, key=lambda row: row["share_of_total"] or 0)
        parts.append(
            f"Stratum “{level_name(top['level'])}” gives most to it: {percent(top['share_of_total'] or 0)} over all "
            f"years, from {percent(top['area'] / area)} of the area."
        )
    if never:
        parts.append(
            f"The index does not cover {counted(never, 'further stratum', 'further strata')} with no set to analyse "
            f"({percent(never_sampled_share(design))} of the area)."
        )
    missed = [row["year"] for row in design["coverage"] if row["unsampled_strata"] > never]
    single = [row["year"] for row in design["coverage"] if row["single_set_strata"]]
    clauses = [
        f"{what} in {year_list(result, years) if len(years) <= 6 else counted(len(years), 'year')}"
        for what, years in (("went unsampled", missed), ("had only one set", single))
        if years
    ]
    if clauses:
        parts.append(f"At least one stratum {', and one '.join(clauses)} ({ref(table_label(result, 'coverage'))}).")
    else:
        parts.append(f"Each {'of the others' if never else 'stratum'} had two sets or more in every year of sampling.")
    return sentences(*parts)


def _is_long(result: SetsResult) -> bool:
    return len(design_of(result)["strata"]) > MOST_STRATA_IN_PAPER


class StratifiedText(MethodText):
    def summary(self, runs: Sequence[SetsResult]) -> str:
        kinds = joined(dict.fromkeys(map(_kind, runs)), "or")
        return f"Catch per unit effort (CPUE) was weighted by stratum area to give a design-based stratified {kinds}."

    def name(self, result: SetsResult) -> str:
        return f"stratified {_kind(result)}"

    def describe(self, page: Page, statements: Statements) -> None:
        page.heading("Stratified mean")
        _estimator(page, statements, "A design-based index rests on the survey's strata, and fits no model.")
        wordings = {"total": "the index is the total, in units of CPUE times area", "mean": "the index is the mean"}
        page.say(statements.of(lambda result: wordings[_kind(result)]))

    def models(self, result: SetsResult) -> Passage:
        return Passage(_design_text(result), [] if _is_long(result) else [tables.strata_table(result)])

    def further(self, result: SetsResult) -> Passage:
        shown = [
            table
            for table in (_is_long(result) and tables.strata_table(result), tables.coverage_table(result))
            if table
        ]
        where = joined(ref(table.label) for table in shown)
        return Passage(f"The sampling of the strata is in {where}." if shown else "", shown)

    def gaps(self, result: SetsResult) -> dict[str, str]:
        return {
            "no_catch": "Nothing was caught in {}, when the index is 0 and has no CV.",
            "no_variance": "No stratum shows a variance among its sets in {}, so the index has no CV there.",
        }

    def departure(self, result: SetsResult) -> str:
        return "the index weights each stratum by its area, and nominal CPUE by its number of sets"


def _relative(result: SetsResult) -> dict[int, tuple[float, float]]:
    """Each series over its mean in the years that they share."""
    pairs = shared_values(result)
    model, design = map(fmean, zip(*pairs.values(), strict=True))
    return {year: (index / model, mean / design) for year, (index, mean) in pairs.items()}


def _widest_gap(result: SetsResult) -> str:
    year, (index, mean) = max(_relative(result).items(), key=lambda item: abs(item[1][0] - item[1][1]))
    if fixed(index) == fixed(mean):
        return "Relative to their means, the two are the same in every year."
    return (
        f"The two differ most in {year_name(result, year)}, when the index is {fixed(index)} times its average and "
        f"the stratified {_kind(result)} {fixed(mean)} times its own."
    )


def _comparison(result: SetsResult) -> Texts:
    return (
        f"The standardized index and the design-based stratified {_kind(result)} for {subject(result)}, each divided "
        "by its average over the years that they share.",
        f"Two lines by year, one with a band of limits. {_widest_gap(result)}",
    )


class BesideText(AnalysisText):
    captions: ClassVar[Mapping[str, Caption]] = {"stratified": _comparison}

    def describe(self, page: Page, statements: Statements) -> None:
        opening = "Where strata have areas, a model's index was compared with the stratified mean of the same sets."
        if any(result.get("family") == "stratified" for result in statements.report.results):
            page.heading("Comparison with the stratified mean")
            page.say(opening)
        else:
            page.heading("Stratified mean")
            _estimator(page, statements, opening)
        page.say(f"A Pearson correlation under {LOWEST_CORRELATION} between the two series is flagged.")

    def fit(self, result: SetsResult) -> Passage:
        if not shared_values(result):
            return Passage()
        r, where = beside_of(result)["correlation"], ref(figure_label(result, "stratified"))
        name = f"the design-based stratified {_kind(result)}"
        if r is not None and r >= LOWEST_CORRELATION:
            opening = f"The index follows {name}, with a correlation of {fixed(r)} ({where})."
        else:
            opening = f"{where} sets the index beside {name}."
        return Passage(sentences(opening, _widest_gap(result)), figures=["stratified"])

    def further(self, result: SetsResult) -> Passage:
        shown = [tables.beside_table(result), tables.strata_table(result), tables.coverage_table(result)]
        values, *sampling = (ref(table.label) for table in shown if table)
        return Passage(f"{values} gives the stratified {_kind(result)}, and {joined(sampling)} its strata.", shown)


TEXT, ADDED_TEXT = StratifiedText(), BesideText()
