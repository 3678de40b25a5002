"""The classic method in the paper."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from cpuebook.methods.classic.stored import (
    components,
    delta_blocks,
    presence_diagnostics,
)
from cpuebook.methods.classic.text import methods, methods_index, prose, tables
from cpuebook.methods.classic.text.listings import title
from cpuebook.paper.captions import BOXES, residual_shape
from cpuebook.paper.method_text import Caption, MethodText, Passage, Texts
from cpuebook.paper.numbers import fixed
from cpuebook.paper.page import Page, PageTable
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import subject
from cpuebook.params.terms import YEAR
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, years_with
from cpuebook.wording import joined


def _binomial(result: SetsResult) -> Texts:
    observed = [share for share in presence_diagnostics(result)["by_year"]["observed"] if share is not None]
    return (
        f"Diagnostics of the binomial model for {subject(result)}: observed and predicted proportion positive, and "
        f"randomized quantile residuals, with the normal curve and by any factor. {BOXES}",
        "A line plot, a histogram and any box plots."
        + (f" The yearly proportion runs from {fixed(min(observed))} to {fixed(max(observed))}." if observed else ""),
    )


def _positive(result: SetsResult) -> Texts:
    model = models_of(result)["positive"].title
    return (
        f"Diagnostics of the {model} model for {subject(result)}: ln CPUE of the positive sets, and quantile "
        f"residuals, with the normal curve and by any factor. {BOXES}",
        f"Histograms and any box plots. {residual_shape(result, 'positive')}",
    )


def _selections(result: SetsResult, in_paper: bool) -> list[PageTable]:
    """The paper has a short table of each selection that says anything, and the supplement whatever that leaves."""
    shown = []
    for name, block in prose.components_with_selection(result).items():
        is_aside = name == "binomial" and prose.only_year_with_empty_sets(result) is not None
        if in_paper != is_aside:
            shown.append(tables.stepwise_table(result, name, block))
        if not in_paper and tables.is_long(block):
            shown.append(tables.stepwise_table(result, name, block, in_full=True))
    return shown


class ClassicText(MethodText):
    captions: ClassVar[Mapping[str, Caption]] = {"binomial": _binomial, "positive": _positive}

    def summary(self, runs: Sequence[SetsResult]) -> str:
        models = [block for result in runs for _, block in components(result)]
        families = joined(dict.fromkeys(title(delta_blocks(result)["positive"]) for result in runs), "or")
        text = f"Catch per unit effort (CPUE) was standardized with a {families} model of the positive catch rates"
        if with_binomial := sum(bool(delta_blocks(result)["binomial"]) for result in runs):
            text += " and, where some sets were empty," if with_binomial < len(runs) else " and"
            text += " a binomial model of presence"
        ways = ["chosen by forward selection"] if any(block["selection"] for block in models) else []
        if not all(block["selection"] for block in models):
            ways.append("specified in advance")
        random = "; where an interaction with year entered, it was a random effect"
        return f"{text}. Terms were {' or '.join(ways)}{random if any(block['random'] for block in models) else ''}."

    def name(self, result: SetsResult) -> str:
        family = title(delta_blocks(result)["positive"])
        return f"two-part {family}" if delta_blocks(result)["binomial"] else family

    def describe(self, page: Page, statements: Statements) -> None:
        methods.describe_models(page, statements)
        methods_index.describe_index(page, statements)

    def describe_further(self, page: Page, statements: Statements) -> None:
        methods.describe_details(page)

    def models(self, result: SetsResult) -> Passage:
        shown = [*_selections(result, in_paper=True), tables.random_selection_table(result), tables.model_table(result)]
        return Passage(prose.model_text(result), shown)

    def further(self, result: SetsResult) -> Passage:
        fits = [table(result) for table in (tables.deviance_table, tables.mixed_table, tables.type3_table)]
        return Passage(prose.further_text(result), [*_selections(result, False), *fits], ["binomial", "positive"])

    def year_rules(self, statements: Statements) -> list[str]:
        return methods.year_rules(statements)

    def gaps(self, result: SetsResult) -> dict[str, str]:
        wordings = {
            "all_positive_dropped": "Years in which every set was positive were left out: {}.",
            "no_correction": (
                "The lognormal bias correction gave no positive mean and variance for {}, so there is no estimate."
            ),
        }
        if delta_blocks(result)["binomial"] and not prose.only_year_with_empty_sets(result):
            wordings["all_positive"] = (
                "Every set was positive in {}, so the probability is taken as 1 there, with no variance."
            )
        return wordings

    def years_differ(self, result: SetsResult) -> bool | None:
        """A year with no empty set is missing from a test, and could be the one that differs."""
        tests = [row["p_value"] for _, block in components(result) for row in block["type3"] if row["term"] == YEAR]
        if any(p is not None and p < analysis_of(result).model.alpha for p in tests):
            return True
        left_out = len(tests) > 1 and years_with(result, "all_positive")
        return None if left_out or None in tests else False

    def departure(self, result: SetsResult) -> str | None:
        if delta_blocks(result)["positive"]["family"] != "lognormal":
            return None
        return (
            "a lognormal model follows the logarithms of the catches and gives all years one bias correction, while "
            "nominal CPUE follows their mean"
        )


TEXT = ClassicText()
