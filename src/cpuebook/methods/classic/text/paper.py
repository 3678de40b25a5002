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
from cpuebook.params.terms import YEAR
from cpuebook.paper.prose.scope import Statements
from cpuebook.paper.report import subject
from cpuebook.result_types.sets import (
    SetsResult,
)
from cpuebook.results.method import models_of
from cpuebook.results.naming import years_with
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
