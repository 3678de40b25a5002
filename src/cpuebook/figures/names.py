"""Years and levels as a reader should see them, in figures, tables and prose alike."""

import re
from collections.abc import Iterable, Mapping
from typing import cast

from cpuebook.result_types.index import Estimates
from cpuebook.result_types.sets import SetsResult
from cpuebook.wording import year_ranges

_JOINED_WORDS = re.compile(r"[^\W_]+(_[^\W_]+)+")


def year_labels(result: Estimates) -> Mapping[str, str]:
    """Of the years that the data write as seasons, such as 2010/11."""
    return cast(SetsResult, result)["data"].get("year_labels", {}) if "data" in result else {}


def year_name(result: Estimates, year: int | str) -> str:
    return year_labels(result).get(str(year), str(year))


def year_span(result: Estimates, first: int, last: int) -> str:
    return year_name(result, first) + (" to " if year_labels(result) else "–") + year_name(result, last)


def year_list(result: Estimates, years: Iterable[int]) -> str:
    """Such as "1998–2001, 2004 and 2005"."""
    return with_year_names(result, year_ranges(years))


def with_year_names(result: Estimates, sentence: str) -> str:
    """For a sentence that may give years as plain numbers. Other numbers of four digits have a comma."""
    if not (labels := year_labels(result)):
        return sentence
    years = "|".join([*map(re.escape, labels.values()), r"(?<![\d.,])\d{4}(?!\d)"])
    ranges = re.sub(
        r"(\d{4})–(\d{4})", lambda run: run[0] if run[0] in labels.values() else f"{run[1]} to {run[2]}", sentence
    )
    return re.sub(years, lambda year: labels.get(year[0], year[0]), ranges)


def level_name(level: str) -> str:
    """Corpus_Christi_Bay is Corpus Christi Bay."""
    return level.replace("_", " ") if _JOINED_WORDS.fullmatch(level) else level


def with_level_names(result: SetsResult, sentence: str) -> str:
    levels = {row["level"] for rows in result["data"]["levels"].values() for row in rows}
    removed = (step["reason"] for step in result["data"]["exclusions"] if step["kind"] == "sparse_level")
    levels |= {word[0] for reason in removed for word in _JOINED_WORDS.finditer(reason)}
    return _JOINED_WORDS.sub(lambda word: level_name(word[0]) if word[0] in levels else word[0], sentence)
