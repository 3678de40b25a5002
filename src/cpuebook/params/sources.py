"""Keys that name a data file and say how to read it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cpuebook.params.base import Block, Expression, Text, Verbatim

Key = Annotated[list[Text], Field(min_length=1)] | Annotated[dict[Text, Text], Field(min_length=1)]


class ReadingKeys(Block):
    sheet: Text | None = None
    """The sheet of a workbook, or the object in an R data file."""
    encoding: Text | None = None
    """Text encoding, such as utf-8 or cp1252. Detected by default."""
    separator: Verbatim | None = None
    """The character between columns. Detected by default."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Detected by default."""
    missing: list[Verbatim] = Field(default_factory=list)
    """Further codes that mean a missing value, such as -999."""
    header_row: int | None = Field(None, ge=1)
    """The row that holds the column names. Detected by default."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read a date such as 03/04/2010. Needed only if every date fits more than one order."""
    time_zone: Text | None = None
    """The zone of times that carry no UTC offset, such as America/New_York."""


class TableSource(ReadingKeys):
    """One file, as a reader takes it."""

    file: Text


class Source(ReadingKeys):
    """A table, as a parameter file names it."""

    file: Text | Annotated[list[Text], Field(min_length=1)]
    """Path of the table, relative to the project, or a list of tables to stack by column name."""

    @property
    def files(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file

    def each_file(self) -> list[TableSource]:
        keys = self.model_dump(include=set(ReadingKeys.model_fields))
        return [TableSource(file=name, **keys) for name in self.files]


class KeyedSource(Source):
    key: Key
    """The columns that tie a row to a set: a list, or the sets' names mapped to this table's."""

    @property
    def key_in_sets(self) -> list[str]:
        return list(self.key)

    @property
    def key_in_table(self) -> list[str]:
        return list(self.key.values() if isinstance(self.key, dict) else self.key)


class SetsSource(Source):
    year: Expression
    """The year of each set."""
    month: Expression | None = None
    """The month of each set, 1 to 12."""
    latitude: Expression | None = None
    """Decimal degrees north."""
    longitude: Expression | None = None
    """Decimal degrees east; west is negative."""
    vessel: Expression | None = None
    """The vessel, for the rule of three vessels in a confidential survey."""
    keep: Expression | None = None
    """The rows of the file that belong to this survey. The others are counted nowhere."""
    id: list[Text] = Field(default_factory=list)
    """The columns that identify a set."""
    repeated: Literal["error", "first", "sum"] = "error"
    """What to do with rows that share an id: refuse them, keep the first, or add their catch and effort."""

    @model_validator(mode="after")
    def _repeats_need_an_id(self) -> Self:
        if self.repeated != "error" and not self.id:
            raise ValueError(f"repeated: {self.repeated} needs id, the columns that identify a set. Add it")
        return self


class CatchSource(KeyedSource):
    species: Text
    """The column of species names."""
    count: Expression | None = None
    """The count or weight in each row. Leave it out for one row per animal."""


class LengthsSource(KeyedSource):
    length: Expression
    """The length of each animal."""
    unit: Text
    """The unit of length."""
    species: Text | None = None
    """The column of species codes."""
    sex: Expression | None = None
    """The sex of each animal."""
    female: list[Text] = Field(default_factory=lambda: ["F", "female"])
    """The codes for females."""
    male: list[Text] = Field(default_factory=lambda: ["M", "male"])
    """The codes for males."""
    keep: Expression | None = None
    """Which animals to use."""
    label: Text = "length"
    """What was measured, such as fork length."""


class PreviousIndex(Source):
    name: Text
    """What the paper calls this index."""
    year: Expression
    """The column of years."""
    index: Expression
    """The column of index values."""
    keep: Expression | None = None
    """The rows of this index, in a table that holds several."""
