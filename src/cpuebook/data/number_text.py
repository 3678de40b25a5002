"""Numbers written as text, with either decimal mark and any thousands separator."""

import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+|\d+)"
    return re.compile(rf"[-+−]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("−", "-", ", '’"), ",": str.maketrans("−,", "-.", ". '’")}


def parse_number(text: str, mark: Mark) -> float | None:
    if text.isascii() and (text.replace(".", "", 1) if mark == "." else text).isdigit():
        return float(text)
    if _PATTERNS[mark].fullmatch(text):
        return float(text.translate(_TO_PLAIN[mark]))
    return float(text) if text.lower() in ("inf", "-inf") else None


def decimals(text: str, mark: Mark) -> str:
    """The digits after the mark, as written."""
    digits = text.partition(mark)[2]
    return digits if digits.isdigit() else ""


def marks_shown(texts: Iterable[str]) -> dict[Mark | None, list[str]]:
    """The texts that are numbers under only one mark, by that mark. Under None are those like 1,234."""
    shown: dict[Mark | None, list[str]] = {}
    for text in (text for text in texts if "." in text or "," in text):
        if fitting := [mark for mark in MARKS if _PATTERNS[mark].fullmatch(text)]:
            shown.setdefault(fitting[0] if len(fitting) == 1 else None, []).append(text)
    return shown
