"""The names by which a result's analysis, terms and units are shown. All return plain text."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.params.terms import parts
from cpuebook.result_types.combined import CombinedResult
from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import DataSummary, ExclusionRow
from cpuebook.wording import joined, year_ranges

if TYPE_CHECKING:
    from typing_extensions import TypeIs


@lru_cache(maxsize=1024)
def _parsed(settings: str) -> Analysis:
    return Analysis.model_validate(json.loads(settings))


def analysis_of(result: Estimates) -> Analysis:
    """Its parameters. Keys that an earlier release lacked have their defaults."""
    return _parsed(json.dumps(result["analysis"]))


def is_combined(result: Estimates) -> "TypeIs[CombinedResult]":
    return result.get("family") == "combined"


def combination_of(result: CombinedResult) -> Combination:
    return Combination.model_validate(result["analysis"])


def parameters_of(result: Estimates) -> Analysis | Combination:
    return combination_of(result) if is_combined(result) else analysis_of(result)


def term_label(result: Estimates, term: str) -> str:
    labels = {name: factor.label for name, factor in analysis_of(result).factors.items()}
    return " × ".join(labels.get(name) or name.replace("_", " ") for name in parts(term))


def short_term_label(result: Estimates, term: str) -> str:
    """For tables and panel titles, where a long label gives way to the factor's id if that is a part of it."""
    pairs = [(name.replace("_", " "), term_label(result, name)) for name in parts(term)]
    return " × ".join(name if len(text) > 16 and f" {name} " in f" {text.lower()} " else text for name, text in pairs)


def term_list(result: Estimates, terms: Iterable[str]) -> str:
    return joined(term_label(result, term) for term in terms)


def years_with(result: Estimates, treatment: str) -> list[int]:
    return [row["year"] for row in result["index"] if row["treatment"] == treatment]


def cpue_unit(result: Estimates) -> str:
    if is_combined(result):
        return "relative to its mean"
    analysis = analysis_of(result)
    per, unit = analysis.effort.per, analysis.effort.unit
    effort = f"{per:,.10g} {unit}"
    if per == 1:
        # "per set", but "per unit of effort (hooks)", since the singular cannot be guessed.
        effort = f"unit of effort ({unit})" if unit.endswith("s") else unit
    return f"{analysis.catch_unit or 'number'} per {effort}"


def index_unit(result: Estimates) -> str:
    """A total is CPUE times area."""
    if is_combined(result) or not analysis_of(result).model.total:
        return cpue_unit(result)
    grid = analysis_of(result).grid
    return f"{cpue_unit(result)} times area{f' in {grid.unit}' if grid else ''}"


def significant(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, with no exponent unless the value is minute."""
    if value is None:
        return ""
    if value == 0:
        return "0"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:.{digits - 1}e}" if exponent < -6 else f"{value:,.{max(digits - 1 - exponent, 0)}f}"


def percent(fraction: float) -> str:
    """Whole percents, except where rounding would hide that a share is neither none nor all."""
    value = 100 * fraction
    if 0 < abs(value) < 0.05:
        return "<0.1%"
    if 99.95 <= value < 100:
        return ">99.9%"
    return f"{value:.1f}%" if 0 < abs(value) < 9.95 or 99 < value < 100 else f"{value:,.0f}%"


def is_set_apart(step: ExclusionRow) -> bool:
    """Whether its rows are no sets of the survey: repeats, or those that a filter named "Other survey" removes."""
    return step["kind"] == "repeated" or bool(re.match(r"(an)?other surveys?\b", step["reason"], re.IGNORECASE))


def sets_of_survey(data: DataSummary) -> int:
    return data["sets_read"] - sum(step["removed"] for step in data["exclusions"] if is_set_apart(step))


def some_years(years: Sequence[int]) -> str:
    """For a sentence, which a long list would clog: then only how many."""
    text = year_ranges(years)
    return text if text.count(",") < 3 else f"{len(years)} of the years"
