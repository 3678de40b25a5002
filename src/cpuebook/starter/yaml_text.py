"""Pieces of a parameter file, written by hand because they carry comments."""

import re
import unicodedata
from collections.abc import Iterable


def scalar(text: str) -> str:
    """Reads back as typed."""
    text = " ".join(text.splitlines())
    is_plain = re.fullmatch(r"[^\W_][\w ./()*+=<>\"-]*(?<! )", text) and text.lower() != "null"
    return text if is_plain else "'" + text.replace("'", "''") + "'"


def listed(texts: Iterable[str]) -> str:
    return f"[{', '.join(text if re.fullmatch(r'-[0-9]+', text) else scalar(text) for text in texts)}]"


def literal(text: str) -> str:
    """Text inside an expression."""
    return f"'{text}'" if '"' in text else f'"{text}"'


def guessed(key: str, value: str, why: str = "") -> str:
    return f"{key}: {scalar(value)}  # GUESS{f': {why}' if why else ''}"


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def commented(lines: Iterable[str]) -> list[str]:
    return [f"# {line}" for line in lines]


def block(key: str, lines: Iterable[str]) -> list[str]:
    """With nothing but comments under it, the key is a comment too."""
    body = indented(lines)
    if all(line.lstrip().startswith("#") for line in body):
        return [f"# {key}:", *body] if body else []
    return [f"{key}:", *body]


def ids_for(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    ids, reserved = [], set(taken)
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        base = id_ = "_".join(re.findall(r"[a-z0-9]+", letters))[:30].rstrip("_") or "unnamed"
        number = 1
        while id_ in reserved:
            number += 1
            id_ = f"{base}_{number}"
        reserved.add(id_)
        ids.append(id_)
    return ids
