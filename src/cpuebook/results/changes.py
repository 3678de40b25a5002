"""How two results differ in their parameters and their terms."""

from collections.abc import Iterator
from typing import Any

from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import ComponentName
from cpuebook.results.method import models_of

Change = tuple[str, Any, Any]
"""What changed, from what, to what. None stands for absent."""


def changed_keys(old: Any, new: Any, path: str = "") -> Iterator[Change]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from changed_keys(old.get(key), new.get(key), f"{path}.{key}" if path else key)
    elif old != new:
        yield path, old, new


def changed_terms(old: Estimates, new: Estimates) -> Iterator[tuple[ComponentName, list[str], list[str]]]:
    """By component. The order of entry does not count."""
    both = models_of(old), models_of(new)
    for name in sorted(both[0] | both[1]):
        before, after = (models[name].terms if name in models else [] for models in both)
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
