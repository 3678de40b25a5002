"""Lists, counts and years in words, for messages and for the paper."""

from collections.abc import Iterable, Sequence
from itertools import groupby

# Not from the calendar module, whose names follow the machine's language.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def joined(items: Iterable[str], conjunction: str = "and") -> str:
    *first, last = list(items) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def abridged(items: Sequence[str], most: int = 5) -> str:
    return joined(items if len(items) <= most + 1 else [*items[:most], f"{len(items) - most:,} more"])


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def spelt(number: int) -> str:
    words = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    return words[number] if number < len(words) else f"{number:,}"


def year_ranges(years: Iterable[int]) -> str:
    """Such as "1998–2001, 2004 and 2005"."""
    pieces = []
    for _, members in groupby(enumerate(sorted(set(years))), lambda pair: pair[1] - pair[0]):
        run = [str(year) for _, year in members]
        pieces += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
    return joined(pieces)


def capitalized(text: str) -> str:
    """Only the first letter changes, and not in a word such as pH or eDNA."""
    return text if text[1:2].isupper() else text[:1].upper() + text[1:]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table for the console: the first column flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]
