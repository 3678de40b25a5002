"""The likelihood method in the paper."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Self

from cpuebook.methods.likelihood.families import family_label
from cpuebook.methods.likelihood.stored import blocks_of, compares, components
from cpuebook.methods.likelihood.text import checks, methods, methods_index, prose, tables
from cpuebook.methods.likelihood.text.captions import CAPTIONS
from cpuebook.methods.likelihood.text.plots import has_zeros_plot, residual_figures
from cpuebook.paper.markup import ref, sentences
from cpuebook.paper.method_text import AnalysisText, Caption, MethodText, Passage
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import figure_label
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.method import method_of
from cpuebook.results.naming import analysis_of, term_label, years_with
from cpuebook.wording import joined

_KINDS = {"random": "random effects", "smooth": "splines", "field": "spatial fields"}


class LikelihoodText(MethodText):
    captions: ClassVar[dict[str, Caption]] = dict(CAPTIONS)

    def __init__(self) -> None:
        self._extensions: dict[str, AnalysisText] = {}

    def extended(self, method: str, text: AnalysisText) -> Self:
        """A method built on these models adds its text to this one, so that a paper with both describes them once."""
        self._extensions[method] = text
        self.captions.update(text.captions)
        return self

    def _extending(self, results: Sequence[SetsResult]) -> list[AnalysisText]:
        names = {method_of(result).name for result in results}
        return [text for name, text in self._extensions.items() if name in names]

    def _joined(self, result: SetsResult, own: Passage, added: Callable[[AnalysisText], Passage]) -> Passage:
        passages = [own, *map(added, self._extending([result]))]
        return Passage(
            sentences(*(passage.text for passage in passages)),
            [table for passage in passages for table in passage.tables],
            [figure for passage in passages for figure in passage.figures],
        )

    def summary(self, runs: Sequence[SetsResult]) -> str:
        blocks = [block for result in runs for block in components(result).values()]
        families = joined(dict.fromkeys(map(self.name, runs)), "or")
        text = f"Catch per unit effort (CPUE) was standardized with a {families} model"
        if compared := sum(map(compares, runs)):
            text += f", {'in some cases ' if compared < len(runs) else ''}chosen among distributions by AIC"
        ways = ["selected by AIC"] if any(block["selection"] for block in blocks) else []
        if not all(block["selection"] for block in blocks):
            ways.append("specified in advance")
        used = {row["kind"] for block in blocks for row in block["term_table"]}
        kinds = joined(words for kind, words in _KINDS.items() if kind in used)
        return f"{text}. Terms were {' or '.join(ways)}{f', and included {kinds}' if kinds else ''}."

    def name(self, result: SetsResult) -> str:
        return family_label(blocks_of(result)["family"])

    def describe(self, page: Page, statements: Statements) -> None:
        is_alone = len(statements.results) == len(statements.report.results)
        page.heading("Models" if is_alone else "Likelihood models")
        methods.describe_models(page, statements)
        page.heading("Index" if is_alone else "Index from the likelihood models")
        methods_index.describe_index(page, statements)
        for text in self._extending(statements.results):
            text.describe(page, statements)

    def describe_further(self, page: Page, statements: Statements) -> None:
        methods.describe_numerics(page, statements)
        for text in self._extending(statements.results):
            text.describe_further(page, statements)

    def models(self, result: SetsResult) -> Passage:
        families = tables.family_table(result) if compares(result) else None
        stepwise = [tables.stepwise_table(result, name, block) for name, block in components(result).items()]
        own = Passage(prose.model_text(result), [families, *stepwise, tables.model_table(result)])
        return self._joined(result, own, lambda text: text.models(result))

    def fit(self, result: SetsResult) -> Passage:
        own = Passage(prose.fit_text(result), figures=["families" if compares(result) else "zeros"])
        return self._joined(result, own, lambda text: text.fit(result))

    def further(self, result: SetsResult) -> Passage:
        figures = list(residual_figures(result))
        indices = tables.family_index_table(result) if compares(result) else None
        shown = joined(ref(figure_label(result, name.replace("_", "-"))) for name in figures)
        text = sentences(
            f"{shown} {'show' if len(figures) > 1 else 'shows'} the residuals against each term." if figures else None,
            f"{ref(indices.label)} gives the index under each distribution." if indices else None,
        )
        if compares(result) and has_zeros_plot(result):
            text = sentences(text, f"{ref(figure_label(result, 'zeros'))} shows the share of empty sets by year.")
            figures.append("zeros")
        return self._joined(result, Passage(text, [indices], figures), lambda text: text.further(result))

    def year_rules(self, statements: Statements) -> list[str]:
        return methods_index.year_rules(statements)

    def gaps(self, result: SetsResult) -> dict[str, str]:
        if "binomial" in components(result):
            return {"all_positive": "Every set was positive in {}, so the probability of a catch is taken as 1 there."}
        if any(row["treatment"] == "no_catch" and row["upper"] for row in result["index"]):
            return {"no_catch": "There were sets but no catch in {}, where the model gives only an upper limit."}
        return {}

    def trend_rule(self, result: SetsResult) -> str | None:
        if not blocks_of(result)["model_trend"]:
            return None
        return (
            "the trend of the whole series is the slope in a refit of the final model, to the years with no catch too, "
            "in which year is a straight line plus a random intercept; its interval is Student's, on two degrees of "
            "freedom fewer than there are years, widened in proportion to what correlation between neighbouring years "
            "(first-order autoregressive) adds to that of the yearly estimates"
        )

    def years_differ(self, result: SetsResult) -> bool | None:
        """A year with no empty set is in no test of presence, and could be the one that differs."""
        rows = (row for block in components(result).values() for row in block["term_table"] if row["term"] == YEAR)
        if any(row["p_value"] is not None and row["p_value"] < 0.05 for row in rows):
            return True
        is_partial = "binomial" in components(result) and years_with(result, "all_positive")
        return None if is_partial or any(block["abundance"] for block in components(result).values()) else False

    def departure(self, result: SetsResult) -> str | None:
        if analysis_of(result).grid:
            return "it is taken over the whole grid, and not over the places fished"
        if factor := blocks_of(result)["averaging"]["area_factor"]:
            return f"it weights each {term_label(result, factor)} level by its area, and not by its number of sets"
        if blocks_of(result)["family"] == "delta_lognormal":
            ratio, (low, high) = checks.chosen_family(result)["mean_ratio"] or 1, checks.MEAN_RATIOS
            if not low <= ratio <= high:
                return "a lognormal model follows the logarithms of the catches, and not their mean"
        return None


TEXT = LikelihoodText()
