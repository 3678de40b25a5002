"""The parts of an equation: what Typst and Word can both set."""

from dataclasses import dataclass
from typing import Literal

Formula = list["Term"]
AtomKind = Literal["symbol", "number", "function", "text"]


@dataclass(frozen=True)
class Atom:
    """`variant` is a MathML mathvariant, or empty for the usual style."""

    text: str
    kind: AtomKind = "symbol"
    variant: str = ""


@dataclass(frozen=True)
class Space:
    ems: float


@dataclass(frozen=True)
class Fraction:
    top: Formula
    bottom: Formula
    ruled: bool


@dataclass(frozen=True)
class Root:
    body: Formula
    degree: Formula


@dataclass(frozen=True)
class Scripts:
    """`stacked` scripts go under and over the base, not beside it."""

    base: Formula
    below: Formula
    above: Formula
    stacked: bool


@dataclass(frozen=True)
class Accent:
    """`mark` is a combining character."""

    base: Formula
    mark: str


@dataclass(frozen=True)
class Spanned:
    """A line or a brace along the whole of `base`."""

    base: Formula
    shape: Literal["line", "brace"]
    side: Literal["over", "under"]


@dataclass(frozen=True)
class Fenced:
    """Brackets that grow with `body`. Either may be empty."""

    opening: str
    body: Formula
    closing: str


@dataclass(frozen=True)
class Grid:
    """A matrix, cases, or with `aligned`, equations whose columns meet at their & signs."""

    rows: list[list[Formula]]
    align: Literal["center", "left", "aligned"]


Term = Atom | Space | Fraction | Root | Scripts | Accent | Spanned | Fenced | Grid
