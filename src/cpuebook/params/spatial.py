"""The keys of a grid, and what a field and a grid ask of the other parameters."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from cpuebook.errors import suggestion
from cpuebook.params.base import Expression, Text
from cpuebook.params.sources import Source
from cpuebook.params.terms import YEAR, is_interaction, parts, term_lists
from cpuebook.wording import joined

if TYPE_CHECKING:
    from cpuebook.params.analysis import Analysis

DEFAULT_VERTICES = 200
FEWEST_VERTICES = 30


class GridSource(Source):
    area: Expression
    """The area of each cell: a number, or an expression."""
    unit: Text = "km²"
    """The unit of that area."""
    factors: list[Text]
    """The factors that are evaluated on the grid. All others are held at their mean over the sets."""
    columns: dict[Text, Text] = Field(default_factory=dict)
    """The grid's name for each column that it names differently from the sets."""


def spatial_problems(analysis: "Analysis", defined: Collection[str]) -> Iterator[str]:
    """For an analysis whose candidates and terms are resolved. `defined` has its other factors too."""
    where, fields = analysis.where, [name for name, factor in analysis.factors.items() if factor.kind == "field"]
    if len(fields) > 1:
        yield (
            f"{where(f'factors.{fields[1]}.as')}: factors {joined(fields)} are each a field, and only one may be. "
            "Remove the others, or leave them out of model.factors."
        )
    for name in fields:
        if analysis.factors[name].x is None and analysis.sets.latitude is None:
            yield (
                f'{where(f"factors.{name}")}: the field "{name}" needs positions. Add latitude and longitude under '
                "sets, or give it x and y in km."
            )
        for key, terms in term_lists(analysis.model).items():
            for term in filter(is_interaction, terms):
                if name in parts(term) and parts(term) != [YEAR, name]:
                    yield (
                        f'{where(f"model.{key}")}: model.{key} has "{term}", but a field takes an interaction only '
                        f'with year. Remove the term, or write "{YEAR}:{name}".'
                    )
    if analysis.grid is None:
        return
    if analysis.model.families[0] in ("classic", "stratified"):
        yield (
            f"{where('grid')}: grid has no meaning when family is {analysis.model.families[0]}. Remove it, or set "
            "model.family to negative_binomial, tweedie, delta_gamma or delta_lognormal."
        )
    for name in analysis.grid.factors:
        if name == YEAR:
            yield f"{where('grid.factors')}: grid.factors names year, but one grid serves every year. Remove it."
        elif name not in defined:
            yield (
                f'{where("grid.factors")}: grid.factors names "{name}", which is not defined under factors.'
                + suggestion(name, defined)
            )
