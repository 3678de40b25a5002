"""Keys for choosing sets by their other catches, and for combining indices."""

from pydantic import Field

from cpuebook.params.base import Block, Expression, Text
from cpuebook.params.sources import PreviousIndex


class Targeted(Block):
    species: list[Text] | None = Field(None, min_length=1)
    """The columns that hold other species' catches. By default, every species of the catch table."""
    exclude: list[Text] = Field(default_factory=list)
    """Species that are not to be predictors."""
    min_share: float = Field(0.05, ge=0, lt=1)
    """A species is a predictor only if it is in at least this share of the sets left at this filter."""
    keep_positive: bool = False
    """Also keep every set that caught the target."""


class PublishedIndex(PreviousIndex):
    cv: Expression
    """The column of CVs, as fractions."""
    credit: Text | None = None
    """Who made the index, and where it was published."""


class Combined(Block):
    name: Text
    """What the indices are of, such as the species or stock."""
    indices: list[PublishedIndex | Text] = Field(min_length=2)
    """Ids of this paper's analyses, or tables of other people's indices."""
