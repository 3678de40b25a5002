"""Fields and grids in the paper, as an addition to the likelihood models' text."""

from typing import ClassVar

from cpuebook.methods.likelihood.text import paper as likelihood
from cpuebook.methods.spatial.text import methods, prose, tables
from cpuebook.methods.spatial.text.captions import CAPTIONS
from cpuebook.paper.markup import ref
from cpuebook.paper.method_text import AnalysisText, Caption, Passage
from cpuebook.paper.page import Page
from cpuebook.paper.prose.scope import Statements
from cpuebook.result_types.sets import SetsResult

_FIGURES = ("without_fields", "rate_maps", "centre_of_gravity", "mesh_and_residuals", "residual_map")


class SpatialText(AnalysisText):
    captions: ClassVar[dict[str, Caption]] = CAPTIONS

    def describe(self, page: Page, statements: Statements) -> None:
        methods.describe(page, statements)

    def describe_further(self, page: Page, statements: Statements) -> None:
        methods.describe_numerics(page, statements)

    def models(self, result: SetsResult) -> Passage:
        return Passage(prose.model_text(result), [tables.field_table(result)])

    def fit(self, result: SetsResult) -> Passage:
        return Passage(prose.fit_text(result), figures=_FIGURES)

    def further(self, result: SetsResult) -> Passage:
        table = tables.year_table(result)
        return Passage(f"{ref(table.label)} gives what the fields do to each year.", [table]) if table else Passage()


TEXT = likelihood.TEXT.extended("spatial", SpatialText())
