"""How two results differ in their parameters and their terms."""

from collections.abc import Iterator
from typing import Any

from cpuebook.results.naming import COMPONENTS
from cpuebook.results.stored import Document

Change = tuple[str, Any, Any]
"""What changed, from what, to what. None stands for absent."""


def changed_keys(old: Any, new: Any, path: str = "") -> Iterator[Change]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from changed_keys(old.get(key), new.get(key), f"{path}.{key}" if path else key)
    elif old != new:
        yield path, old, new


def changed_terms(old: Document, new: Document) -> Iterator[Change]:
    """By component. The order of entry does not count."""
    for name in COMPONENTS:
        before, after = ((result[name] or {}).get("terms", []) for result in (old, new))
        if set(before) != set(after):
            yield name, before, after


def as_typed(value: Any) -> str:
    """A parameter value much as it would stand in a parameter file."""
    if isinstance(value, dict):
        pairs = (f"{key}: {as_typed(item)}" for key, item in value.items() if item not in (None, []))
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_typed, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return "(not set)" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
