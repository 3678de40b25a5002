"""Keys that name a data file and say how to read it."""

from typing import Literal

from pydantic import Field

from cpuebook.params.base import Block, Expression, Text, Verbatim


class TableSource(Block):
    file: Text
    """Path of the table, relative to the project."""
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


class SetsSource(TableSource):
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


class CatchSource(TableSource):
    key: list[Text] = Field(min_length=1)
    """The columns, in both tables, that identify one set."""
    species: Text
    """The column of species names."""
    count: Text | None = None
    """The column of counts. Leave it out for one row per animal."""


class LengthsSource(TableSource):
    key: list[Text] = Field(min_length=1)
    """The columns, in both tables, that tie an animal to the sets."""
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


class PreviousIndex(TableSource):
    name: Text
    """What the paper calls this index."""
    year: Expression
    """The column of years."""
    index: Expression
    """The column of index values."""
