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
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import subject
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of
from cpuebook.wording import joined


def _binomial(result: SetsResult) -> Texts:
    observed = [share for share in presence_diagnostics(result)["by_year"]["observed"] if share is not None]
    return (
        f"Diagnostics of the binomial model for {subject(result)}: observed and predicted proportion positive, and "
        f"randomized quantile residuals by year and factor. {BOXES}",
        f"A line plot and box plots. The yearly proportion runs from {fixed(min(observed))} to {fixed(max(observed))}.",
    )


def _positive(result: SetsResult) -> Texts:
    binned = " Each point of the Q-Q plot is the mean of several sets." if analysis_of(result).confidential else ""
    return (
        f"Diagnostics of the {models_of(result)['positive'].title} model for {subject(result)}: ln CPUE of the "
        "positive sets; quantile residuals with the normal curve and as a Q-Q plot; and residuals by year and "
        f"factor.{binned} {BOXES}",
        f"Histograms, a Q-Q plot and box plots. {residual_shape(result, 'positive')}",
    )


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

    def describe(self, page: Page, statements: Statements) -> None:
        methods.describe_models(page, statements)
        methods_index.describe_index(page, statements)

    def models(self, result: SetsResult) -> Passage:
        stepwise = [tables.stepwise_table(result, name, block) for name, block in components(result)]
        others = (tables.random_selection_table, tables.deviance_table, tables.mixed_table, tables.type3_table)
        return Passage(prose.model_text(result), [*stepwise, *(table(result) for table in others)])

    def fit(self, result: SetsResult) -> Passage:
        return Passage(prose.fit_text(result), figures=["binomial", "positive"])

    def year_rules(self, statements: Statements) -> list[str]:
        return methods.year_rules(statements)

    def gaps(self, result: SetsResult) -> dict[str, str]:
        wordings = {
            "all_positive_dropped": "Years in which every set was positive were left out: {}.",
            "no_correction": (
                "The lognormal bias correction gave no positive mean and variance for {}, so there is no estimate."
            ),
        }
        if delta_blocks(result)["binomial"]:
            wordings["all_positive"] = (
                "Every set was positive in {}, so the probability is taken as 1 there, with no variance."
            )
        return wordings


TEXT = ClassicText()
