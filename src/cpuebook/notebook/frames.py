"""Standardization of a data frame, with no project."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cpuebook.data.sets import prepare_sets
from cpuebook.data.store import DataStore
from cpuebook.errors import InputError
from cpuebook.notebook.result import Result
from cpuebook.params.analysis import Analysis
from cpuebook.params.expand import resolved
from cpuebook.params.options import ModelOptions
from cpuebook.params.schema import Effort, Factor
from cpuebook.params.sources import SetsSource
from cpuebook.params.validate import validate
from cpuebook.results.computation import Computation
from cpuebook.results.stored import as_json

_PLACE, _TABLE = "standardize()", "the data frame"


def standardize(
    frame: pd.DataFrame,
    *,
    catch: str | None = None,
    effort: str | float | Mapping[str, Any] | None = None,
    cpue: str | None = None,
    year: str,
    factors: Sequence[str] | Mapping[str, str | Mapping[str, Any]] = (),
    **model: Any,
) -> Result:
    """The standardized index of a table with one row per set.

    `catch`, `effort` and `year` are column names or expressions; `effort` may also be a block such as
    `{"value": "hooks", "per": 1000, "unit": "hooks"}`. Where the table has only a rate, give `cpue` in place of
    `catch` and `effort`. `factors` lists columns, or maps each factor's name to an expression or to a block such as
    `{"value": "depth", "breaks": [50, 100]}`. Further keywords are the options of `model:` in a parameter file.
    Sets with missing values are removed, counted and warned of.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{_PLACE}: frame is a {type(frame).__name__}. Pass a pandas DataFrame.")
    if (catch is None) == (cpue is None) or (cpue is None and effort is None):
        raise InputError(f"{_PLACE}: give catch and effort, or cpue alone if the table has only a rate.")
    response = cpue if catch is None else catch

    def block(value: object) -> dict[str, Any]:
        keys = as_json(value) if isinstance(value, Mapping) else {"value": value}
        text = str(keys.get("value", ""))
        return keys | {"value": f"`{text}`" if text in frame.columns else text}

    if not isinstance(factors, Mapping):
        factors = {name: name for name in ([factors] if isinstance(factors, str) else factors)}
    if invalid := [name for name in factors if not isinstance(name, str) or ":" in name or name != name.strip()]:
        raise InputError(f"{_PLACE}: a factor cannot be named {invalid[0]!r}. Map a plain name to its column.")
    options = validate(ModelOptions, model, lambda _: _PLACE)
    effort_keys = {"unit": "unit of effort"} | ({} if effort is None else block(effort))
    analysis = Analysis(
        id="index",
        survey="data",
        survey_name="data frame",
        species="catch",
        species_name=str(response),
        sets=validate(SetsSource, {"file": _TABLE, "year": block(year)["value"]}, lambda _: _PLACE),
        effort=validate(Effort, effort_keys, lambda _: f"{_PLACE}, effort"),
        catch=block(response)["value"],
        is_rate=catch is None,
        factors={
            name: validate(Factor, block(value), lambda _: f"{_PLACE}, factors") for name, value in factors.items()
        },
        model=options,
        places={"": _PLACE},
    )
    analysis = resolved(analysis)
    store = DataStore(Path)
    store.add_frame(_TABLE, frame)
    prepared = prepare_sets(analysis, store)
    removed = [f"{step.removed:,} of the sets removed: {step.reason}" for step in prepared.exclusions if step.removed]
    for message in removed + [f"{notice.summary} {notice.detail}".strip() for notice in prepared.notices]:
        warnings.warn(message, stacklevel=2)
    return Result(Computation(analysis, prepared).document)
