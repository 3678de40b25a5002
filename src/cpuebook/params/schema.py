"""The contents of params/paper.yml and params/SURVEY.yml."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from cpuebook.params.base import Block, Expression, Id, Text, Verbatim
from cpuebook.params.options import ModelOptions
from cpuebook.params.sources import CatchSource, LengthsSource, PreviousIndex, SetsSource
from cpuebook.params.spatial import DEFAULT_VERTICES, FEWEST_VERTICES, GridSource
from cpuebook.params.synthesis import Combined, Targeted
from cpuebook.wording import joined


class Author(Block):
    name: Text
    """The author's name."""
    affiliation: Text | None = None
    """The author's institution."""
    email: Text | None = None
    """The author's email address."""


class Paper(Block):
    title: Text
    """The title of the working paper."""
    surveys: list[Id] = Field(default_factory=list)
    """The surveys, in order. Each is described by params/ID.yml."""
    combined: dict[Id, Combined] = Field(default_factory=dict)
    """Indices that are each combined from several, by id."""
    document: Text | None = None
    """The workshop's document number."""
    workshop: Text | None = None
    """The name of the workshop."""
    date: Text | None = None
    """The date on the cover, as YYYY-MM-DD or as text. Without it, the day of the build."""
    authors: list[Author] = Field(default_factory=list)
    """The authors, in order."""
    notice: Text | None = None
    """A notice for the cover, such as the terms of citation."""
    keywords: list[Text] = Field(default_factory=list)
    """Keywords, printed under the summary."""
    layout: Literal["split", "single"] = "split"
    """Whether the supplement is a document of its own, or the paper's appendices."""
    reads: list[Text] = Field(default_factory=list)
    """Further files that your own notebook cells read in every analysis."""

    @model_validator(mode="after")
    def _has_an_index(self) -> Self:
        if not self.surveys and not self.combined:
            raise ValueError("the paper has no index. List its surveys under surveys, or give combined")
        return self


class Effort(Block):
    value: Expression | None = None
    """The effort of each set. Not needed if every species gives its cpue."""
    per: PositiveFloat = 1
    """CPUE is catch per this much effort."""
    unit: Text
    """The unit of effort, such as hooks."""


class Closure(Block):
    polygon: list[tuple[float, float]] | Text
    """The closed area: [longitude, latitude] pairs, or a GeoJSON file."""
    months: list[Annotated[int, Field(ge=1, le=12)]] = Field(default_factory=list)
    """The closed months. By default all."""
    unless: Expression | None = None
    """Sets that are exempt."""


class Filter(Block):
    reason: Text
    """Why the sets are removed, for the table of exclusions."""
    keep: Expression | None = None
    """The sets to keep."""
    closure: Closure | None = None
    """A time-area closure whose sets are removed."""
    targeted: Targeted | None = None
    """Keep the sets whose other catches show that they fished where the species lives."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if [self.keep, self.closure, self.targeted].count(None) != 2:
            raise ValueError("a filter needs one of keep, closure and targeted (targeted: {} for its defaults)")
        return self


FactorKind = Literal["levels", "random", "linear", "smooth", "field"]

# Any other key has a meaning for every kind.
_KINDS_OF_KEY: dict[str, tuple[FactorKind, ...]] = {
    **dict.fromkeys(("breaks", "groups", "quantiles", "min_positive_sets", "area"), ("levels", "random")),
    **dict.fromkeys(("knots", "cycle"), ("smooth",)),
    **dict.fromkeys(("x", "y", "mesh", "vertices"), ("field",)),
    **dict.fromkeys(("value", "unit"), ("levels", "random", "linear", "smooth")),
}


class Factor(Block):
    value: Expression | None = None
    """What the levels are formed from, or the number that a slope or smooth follows. Only a field has none."""
    kind: FactorKind = Field(default="levels", alias="as")
    """The kind of term: fixed levels, random intercepts, one slope, a spline, or a spatial field."""
    breaks: list[float] | None = Field(None, min_length=1)
    """Cut points, in increasing order. Levels are closed on the left."""
    groups: dict[Text, list[Verbatim]] | None = Field(None, min_length=1)
    """Each level's name with the values it holds."""
    quantiles: int | None = Field(None, ge=2, le=100)
    """Cut into this many levels of about equal size."""
    label: Text | None = None
    """What the paper calls the factor. By default its id."""
    unit: Text | None = None
    """The unit shown in level labels."""
    min_positive_sets: int = Field(0, ge=0)
    """Levels with fewer positive sets are removed, with their sets."""
    knots: int = Field(6, ge=3, le=50)
    """The number of knots of a smooth."""
    cycle: tuple[float, float] | None = None
    """The [low, high] values at which a smooth joins up, such as [0.5, 12.5] for months."""
    area: dict[Text, PositiveFloat] | Expression | None = None
    """The area of each level: a number by level, or an expression that is constant within levels."""
    x: Expression | None = None
    """A field's eastings in km. Without x and y, the sets' longitude and latitude are projected."""
    y: Expression | None = None
    """A field's northings in km."""
    mesh: Text | None = None
    """A table of a field's vertices, with columns x and y. By default a mesh is made."""
    vertices: int = Field(DEFAULT_VERTICES, ge=FEWEST_VERTICES)
    """The number of vertices in the mesh that is made."""

    @property
    def is_covariate(self) -> bool:
        return self.kind in ("linear", "smooth")

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        for key, kinds in _KINDS_OF_KEY.items():
            if self.kind not in kinds and getattr(self, key) != Factor.model_fields[key].default:
                raise ValueError(
                    f"{key} has no meaning with as: {self.kind}. Remove it, or write as: {joined(kinds, 'or')}"
                )
        if self.value is None and self.kind != "field":
            raise ValueError("a factor needs a value: the column or expression that it is formed from. Add value")
        if (self.x is None) != (self.y is None):
            raise ValueError("a field has only one of x and y. Give both, or neither")
        if self.mesh and self.vertices != DEFAULT_VERTICES:
            raise ValueError("a field takes mesh or vertices, and not both. Remove one")
        if sum(way is not None for way in (self.breaks, self.groups, self.quantiles)) > 1:
            raise ValueError("a factor takes at most one of breaks, groups and quantiles")
        if self.breaks and any(low >= high for low, high in pairwise(self.breaks)):
            raise ValueError(f"breaks must increase, and {self.breaks} do not")
        if self.cycle and self.cycle[0] >= self.cycle[1]:
            raise ValueError(f"cycle must be [low, high], and {list(self.cycle)} is not")
        return self


def _expression_as_factor(value: Any) -> Any:
    return {"value": value} if isinstance(value, str) else value


Factors = dict[
    Id, Annotated[Factor, BeforeValidator(_expression_as_factor, json_schema_input_type=Factor | Expression)]
]


class Layer(Block):
    """What a survey, a species and a variant can each add to an analysis."""

    name: Text
    """The name used in the paper."""
    filters: list[Filter] = Field(default_factory=list)
    """Filters, applied in order: the survey's, the species', then the variant's."""
    factors: Factors = Field(default_factory=dict)
    """Factors by id. A species or variant adds to or replaces those above it."""
    grid: GridSource | None = None
    """The cells that the index is predicted over. It replaces any above, and null removes that."""
    model: ModelOptions = Field(default_factory=ModelOptions)
    """Statistical options, merged key by key with those above."""
    reads: list[Text] = Field(default_factory=list)
    """Further files that your own notebook cells read, added to those above."""


class Variant(Layer):
    addendum: bool = False
    """Report this variant in full, as an addendum."""
    catch: Expression | None = None
    """The catch of each set, in place of the species' own."""
    cpue: Expression | None = None
    """The catch rate of each set, in place of the species' own catch or cpue."""
    catch_unit: Text | None = None
    """The unit of that catch, if it differs."""

    @model_validator(mode="after")
    def _one_response(self) -> Self:
        if self.catch and self.cpue:
            raise ValueError("a variant takes catch or cpue, and not both. Remove one")
        return self


class Species(Layer):
    catch: Expression | None = None
    """The catch of each set."""
    cpue: Expression | None = None
    """In place of catch: the catch rate of each set, in the unit and per of the survey's effort."""
    scientific_name: Text | None = None
    """The scientific name."""
    catch_unit: Text | None = None
    """The unit of catch, such as kg. By default, numbers."""
    lengths: Text | None = None
    """true to use the whole lengths table, or this species' code in it."""
    maturity: PositiveFloat | dict[Text, PositiveFloat] | None = None
    """Length at maturity: one length, or one per sex."""
    previous: list[PreviousIndex] = Field(default_factory=list)
    """Earlier indices to compare with."""
    variants: dict[Id, Variant] = Field(default_factory=dict)
    """Further runs of this analysis, by id."""

    @model_validator(mode="after")
    def _one_response(self) -> Self:
        if (self.catch is None) == (self.cpue is None):
            raise ValueError("a species needs either catch or, if the column is already a rate, cpue. Give one of them")
        return self


class About(Block):
    design: Text | None = None
    """How stations or trips are chosen."""
    gear: Text | None = None
    """The gear, and how it is fished."""
    area: Text | None = None
    """The waters covered."""
    season: Text | None = None
    """The time of year covered."""
    life_stage: Text | None = None
    """The ages or sizes that the gear takes."""
    changes: dict[Annotated[int, Field(ge=0, le=9999)], Text] = Field(default_factory=dict)
    """What changed in the survey, by year."""


class Survey(Layer):
    sets: SetsSource
    """The table with one row per set."""
    effort: Effort
    """The effort of each set, and its unit."""
    species: dict[Id, Species] = Field(min_length=1)
    """The species to analyse, by id."""
    credit: Text | None = None
    """Who collected the data."""
    about: About | None = None
    """A description of the survey, for the paper."""
    catch: CatchSource | None = None
    """A long table of catches, read by catch("name")."""
    lengths: LengthsSource | None = None
    """A table with one row per measured animal."""
    areas: Text | None = None
    """A GeoJSON file of named areas to draw on the map."""
    area_factor: Id = "area"
    """The factor by which catch is plotted by area and year, if the analysis has it."""
    confidential: bool = False
    """Keep individual sets out of every output."""
