"""Prose is plain text, and all of it is escaped, but for the pieces that these functions mark as MyST."""

import re
import secrets

# Random, so that no name from a user's file can pose as markup. It never reaches a page.
_FENCE = f"\ufdd0{secrets.randbelow(10**18)}\ufdd0"
_SPECIAL = re.compile(r"[\\`*_\[\]<>&$#|{}~]")
_BLOCK_START = re.compile(r"^(\d*)([-+%:=(.)])")


def raw(myst: str) -> str:
    return f"{_FENCE}{myst}{_FENCE}"


def escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", re.sub(r"[\x00-\x20]+", " ", text))


def render(prose: str) -> str:
    pieces = [piece if number % 2 else escaped(piece) for number, piece in enumerate(prose.strip().split(_FENCE))]
    return _BLOCK_START.sub(r"\1\\\2", "".join(pieces))


def italic(text: str) -> str:
    return raw("*") + text + raw("*")


def bold(text: str) -> str:
    return raw("**") + text + raw("**")


def math(tex: str) -> str:
    return raw(f"{{math}}`{tex}`")


def cite(key: str, in_sentence: bool = False) -> str:
    return raw(f"{{cite:{'t' if in_sentence else 'p'}}}`{key}`")


def ref(label: str) -> str:
    """Becomes "Table 3" or "Figure 5"."""
    return raw(f"{{numref}}`{label}`")


def link(text: str, page: str) -> str:
    return raw("[") + text + raw(f"](/{page})")


def download(text: str, file: str) -> str:
    return raw(f"{{download}}`{text} </{file}>`")


def sentences(*parts: str | None) -> str:
    return " ".join(part for part in parts if part)
