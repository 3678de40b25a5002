"""Live numbers in the author's text: {{ ANALYSIS.NAME }}."""

import re
from collections.abc import Callable
from typing import Any

from cpuebook.errors import InputError, Problems, suggestion
from cpuebook.figures.names import year_name
from cpuebook.paper.course import recent_level
from cpuebook.paper.markup import escaped
from cpuebook.paper.numbers import amount, count, fixed, signed_percent, significant, yearly
from cpuebook.paper.prose.trend import trend_clause, verdict
from cpuebook.paper.report import combined_name
from cpuebook.result_types.combined import AnyResult
from cpuebook.result_types.index import Trend
from cpuebook.result_types.sets import ComponentName, SetsResult
from cpuebook.results.method import models_of
from cpuebook.results.naming import analysis_of, index_unit, is_combined, percent, term_list
from cpuebook.wording import joined

_OF_ANY_INDEX: dict[str, Callable[[AnyResult], str]] = {
    "species": lambda result: combined_name(result) if is_combined(result) else analysis_of(result).species_name,
    "unit": index_unit,
    "years": lambda result: str(len(_years(result))),
    "first_year": lambda result: year_name(result, _years(result)[0]),
    "last_year": lambda result: year_name(result, _years(result)[-1]),
    "trend": lambda result: trend_clause(result["trends"][0]),
    "verdict": verdict,
    "recent_level": lambda result: fixed(recent.ratio) if (recent := recent_level(result["index"])) else "",
    "annual_change": lambda result: yearly(trend["slope"]) if (trend := _whole(result)) else "",
    "percent_change": lambda result: signed_percent(trend["percent_change"], 0) if (trend := _whole(result)) else "",
}
_OF_SETS: dict[str, Callable[[SetsResult], str]] = {
    "survey": lambda result: analysis_of(result).survey_name,
    "sets": lambda result: count(result["data"]["sets"]),
    "positive_sets": lambda result: count(result["data"]["positive_sets"]),
    "percent_positive": lambda result: percent(result["data"]["positive_sets"] / result["data"]["sets"]),
    "total_catch": lambda result: amount(result["data"]["total_catch"]),
    "binomial_terms": lambda result: _terms(result, "binomial"),
    "positive_terms": lambda result: _terms(result, "positive"),
    "catch_terms": lambda result: _terms(result, "catch"),
}
SHORTCUTS = (*_OF_ANY_INDEX, *_OF_SETS)

# Code, equations and comments are matched first, so that braces in them are left alone.
_PIECE = re.compile(
    r"""^[ ]*(?P<fence>`{3,}|~{3,})(?:\{(?:math|code|code-block)\}[^\n]*|\w*[ ]*)\n.*?^[ ]*(?P=fence)[ ]*$
    |^[ ]*(?P<directive>`{3,})(?=\{)|\\.|(?P<ticks>`+)[^`\n]+(?P=ticks)|^%[^\n]*|<!--.*?-->|\$\$.*?\$\$
    |\$(?=\S)[^$\n]*(?<=\S)\$(?!\d)|\{\{(?P<name>[^{}]*)\}\}""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)


def _whole(result: AnyResult) -> Trend | None:
    return result["trends"][0]["standardized"]


def _years(result: AnyResult) -> list[int]:
    return [row["year"] for row in result["index"] if row["index"] is not None]


def _shortcut(result: AnyResult, name: str) -> str:
    """Blank if it has no value."""
    if name in _OF_ANY_INDEX:
        return _OF_ANY_INDEX[name](result)
    return "" if is_combined(result) else _OF_SETS[name](result)


def _terms(result: SetsResult, component: ComponentName) -> str:
    model = models_of(result).get(component)
    return term_list(result, model.terms) if model else "no model"


def substitute(text: str, file: str, results: dict[str, AnyResult]) -> str:
    problems, pieces, position = Problems(), [], 0
    open_directives: list[str] = []
    while found := _PIECE.search(text, position):
        end, replacement = found.end(), found[0]
        if found["directive"]:
            open_directives.append(found["directive"])
        elif found["fence"] and [found[0].split("\n")[0].strip()] == open_directives[-1:]:
            # This fence closes a directive, and opens no code.
            end, replacement = found.end("fence"), text[found.start() : found.end("fence")]
            open_directives.pop()
        elif found["name"] is not None:
            line = text.count("\n", 0, found.start()) + 1
            with problems.gathering():
                value = _value(found["name"].strip(), f"{file}:{line}", results)
                replacement = escaped(value) + "\n" * found[0].count("\n")
        pieces += [text[position : found.start()], replacement]
        position = end
    problems.raise_any()
    return "".join(pieces) + text[position:]


def _value(name: str, place: str, results: dict[str, AnyResult]) -> str:
    path, decimals = (found[1], int(found[2])) if (found := re.fullmatch(r"(.*?)\s*:\s*(\d)", name)) else (name, None)
    analysis, *keys = path.split(".")
    if analysis not in results:
        raise InputError(f"{place}: {{{{ {name} }}}} names no analysis." + suggestion(analysis, results))
    value: Any = results[analysis]
    if len(keys) == 1 and keys[0] in SHORTCUTS:
        if text := _shortcut(value, keys[0]):
            return text
        value, keys = None, []
    for number, key in enumerate(keys):
        choices = _children(value)
        if key not in choices:
            known = [*SHORTCUTS, *choices] if number == 0 else choices
            raise InputError(f'{place}: in {{{{ {name} }}}}, there is no "{key}".' + suggestion(key, known))
        value = choices[key]
    if value is None:
        raise InputError(f"{place}: {{{{ {name} }}}} has no value in this build. Reword the sentence.")
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return joined(value)
    if isinstance(value, dict | list):
        choices_text = joined([*SHORTCUTS] if not keys else list(_children(value))[:30], "or")
        raise InputError(f"{place}: {{{{ {name} }}}} is not one value. Add a dot and one of {choices_text}.")
    if isinstance(value, bool | str) or "year" in keys[-1].split("_"):
        return str(value)
    return (
        fixed(value, decimals)
        if decimals is not None
        else count(value)
        if isinstance(value, int)
        else significant(value)
    )


def _children(value: Any) -> dict[str, Any]:
    """Rows go by their year, term, level or the like where that is unique, and otherwise by their number from 1."""
    if not isinstance(value, list):
        return value if isinstance(value, dict) else {}
    for key in ("year", "term", "level", "factor", "check", "sex", "month"):
        rows = {str(row[key]): row for row in value if isinstance(row, dict) and key in row}
        if len(rows) == len(value):
            return rows
    return {str(number): row for number, row in enumerate(value, start=1)}
