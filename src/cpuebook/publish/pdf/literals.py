"""Python values as Typst code. All text travels in string literals, so none is taken for markup."""

import re
from collections.abc import Iterable

_SPECIAL = re.compile(r'["\\\x00-\x1f\x7f]')


def string(text: str) -> str:
    return '"' + _SPECIAL.sub(lambda found: escaped(found[0]), text) + '"'


def escaped(character: str) -> str:
    return f"\\u{{{ord(character):x}}}"


def array(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


def points(length: float) -> str:
    return f"{length:.2f}pt"


def boolean(value: bool) -> str:
    return "true" if value else "false"
