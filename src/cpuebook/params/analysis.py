"""One analysis with every parameter resolved."""

from typing import Any

from pydantic import Field

from cpuebook.params.base import Block
from cpuebook.params.options import ModelOptions
from cpuebook.params.schema import About, Effort, Factor, Filter
from cpuebook.params.sources import CatchSource, LengthsSource, PreviousIndex, SetsSource
from cpuebook.params.spatial import GridSource


class Analysis(Block):
    """One species in one survey, or a variant of it. With its data files, it determines the result."""

    id: str
    survey: str
    survey_name: str
    species: str
    species_name: str
    sets: SetsSource
    effort: Effort
    catch: str
    """The expression of each set's catch or, if `is_rate`, of its CPUE."""
    is_rate: bool = False
    model: ModelOptions
    factors: dict[str, Factor] = Field(default_factory=dict)
    """The candidate factors only, in the order of `model.factors`."""
    grid: GridSource | None = None
    """Its factors are among the candidates."""
    filters: list[Filter] = Field(default_factory=list)
    survey_filters: int = 0
    """How many of the first filters are the survey's own."""
    variant: str | None = None
    variant_name: str | None = None
    addendum: bool = False
    changes_sets: bool = False
    """Whether this is a variant whose sets or catches may differ from its base run's."""
    credit: str | None = None
    about: About | None = None
    scientific_name: str | None = None
    catch_unit: str | None = None
    catch_table: CatchSource | None = None
    lengths: LengthsSource | None = None
    """Set only if this species asks for lengths."""
    lengths_code: str | None = None
    """The species' code in the lengths table; None for the whole table."""
    set_keys: dict[str, list[str]] = Field(default_factory=dict)
    """The sets' columns in catch.key and lengths.key, whether or not this species uses those tables."""
    maturity: float | dict[str, float] | None = None
    previous: list[PreviousIndex] = Field(default_factory=list)
    areas: str | None = None
    area_factor: str = "area"
    confidential: bool = False
    reads: list[str] = Field(default_factory=list)
    """Files that the user's notebook cells read, as the survey, species and variant declare them."""
    paper_reads: list[str] = Field(default_factory=list)
    """Those that params/paper.yml declares for every analysis."""
    places: dict[str, str] = Field(default_factory=dict, exclude=True)
    """File and line by dotted key, such as "factors.depth.value". Not a parameter."""

    @property
    def field(self) -> str | None:
        """The candidate that is a spatial field."""
        return next((name for name, factor in self.factors.items() if factor.kind == "field"), None)

    def where(self, key: str) -> str:
        """The file and line that set a dotted key of this model, or else its nearest parent."""
        while key and key not in self.places:
            key = key.rpartition(".")[0]
        return self.places.get(key, self.id)

    def settings(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True)

    def describing_expressions(self) -> list[str]:
        """Every expression that is evaluated on the sets, but for catch and effort."""
        sets, factors = self.sets, self.factors.values()
        texts = [
            *(sets.year, sets.month, sets.latitude, sets.longitude, sets.vessel),
            *(text for factor in factors for text in (factor.value, factor.area, factor.x, factor.y)),
            *(rule.closure.unless if rule.closure else rule.keep for rule in self.filters),
        ]
        if sets.repeated != "sum":
            texts += [name for rule in self.filters if rule.targeted for name in rule.targeted.species or ()]
        return [text for text in texts if isinstance(text, str)]

    def set_level_files(self) -> dict[str, str]:
        """The files that hold individual sets or animals, or may do, each with the key that names it."""
        tables = {"sets": self.sets, "catch_table": self.catch_table, "lengths": self.lengths}
        named = {name: f"{key}.file" for key, table in tables.items() if table for name in table.files}
        # A mesh's vertices are often the positions of sets.
        named |= {factor.mesh: f"factors.{name}.mesh" for name, factor in self.factors.items() if factor.mesh}
        return named | {name: "reads" for name in self.reads if name not in named}

    def shown_files(self) -> dict[str, str]:
        """The files whose content the paper shows even for a confidential survey, each with its key."""
        keys = {name: f"previous.{n}.file" for n, index in enumerate(self.previous) for name in index.files}
        for number, rule in enumerate(self.filters):
            if rule.closure and isinstance(rule.closure.polygon, str):
                keys[rule.closure.polygon] = f"filters.{number}.closure.polygon"
        keys |= dict.fromkeys(self.grid.files if self.grid else (), "grid.file")
        return keys | ({self.areas: "areas"} if self.areas else {})

    def files(self) -> list[str]:
        """Every data file that the result depends on."""
        return list(dict.fromkeys([*self.set_level_files(), *self.shown_files(), *self.paper_reads]))
