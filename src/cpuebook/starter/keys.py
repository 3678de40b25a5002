"""The columns that identify a set, within one table and between two."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpuebook.data.cells import Codes
from cpuebook.starter import vocabulary as words
from cpuebook.starter.candidates import Candidate, combined, distinct, groups_of, plainest

_OF_A_ROW = (
    f"{words.SPECIES}|{words.BODY}|{words.CATCH}|{words.FATE}|{words.WEIGHT}|{words.RATE}|{words.VALIDITY}"
    f"|{'|'.join(words.CONDITIONS)}|{words.REMARK}|hooks?|skates?|fish|tag|row|record|type|bait|dur|duration|soak"
    "|distance|speed|count|calculation|dateof|modified|updated|created|cat|category|effort|swept"
)
_OCCASION = f"{words.PLACE}|{words.VESSEL}|{words.SURVEY}|country|trip|cruise|mission|leg|year|yr|season|quarter"
_DAY = "month|day|s?date"

Pair = tuple[Candidate, Candidate]


def _is_set_number(column: Candidate) -> bool:
    is_measure = column.says(_OF_A_ROW, words.POSITION, words.CALENDAR)
    return column.says(words.SET_NUMBER) and not is_measure


def _identifies(column: Candidate) -> bool:
    is_named = column.says(words.SET_NUMBER, words.IDENTIFIER, _OCCASION, _DAY, "gear")
    return is_named and not column.says(_OF_A_ROW, words.POSITION)


def _strength(column: Candidate) -> tuple[bool, bool, int]:
    return _is_set_number(column), column.says("year|yr", words.IDENTIFIER, words.PLACE), len(column.levels)


def single_id(columns: list[Candidate]) -> Candidate | None:
    """In a table of sets, the column that tells all or nearly all of them apart."""
    named = (c for c in columns if _is_set_number(c) or c.words in (["id"], ["station", "key"], ["station", "id"]))
    whole = (c for c in named if c.filled == 1 and not c.column.holds_dates())
    return plainest(column for column in whole if len(column.levels) >= 0.95 * len(column.rows))


def set_columns(columns: list[Candidate]) -> list[Candidate]:
    """In a table with several rows to a set, the fewest columns that tell the sets apart. Empty if none do."""
    whole = [c for c in columns if c.filled == 1 and 1 < len(c.levels) < len(c.rows)]
    chosen = [c for c in whole if _identifies(c) and not c.says("time")]
    if any(map(_is_set_number, chosen)):
        # Other codes may belong to the animal.
        chosen = [c for c in chosen if _is_set_number(c) or c.says(_OCCASION, _DAY, "gear")]
    else:
        chosen += [c for c in whole if c.says(words.POSITION, "time") and not c.says(_OF_A_ROW)]
    if not any(
        _is_set_number(c) or c.says(words.IDENTIFIER, words.PLACE, words.POSITION, "day|s?date") for c in chosen
    ):
        return []
    sets = distinct(groups_of(chosen))
    return _fewest(chosen, lambda fewer: distinct(groups_of(fewer)) == sets)


def _fewest(columns: list[Candidate], suffice: Callable[[list[Candidate]], bool]) -> list[Candidate]:
    kept = columns
    for column in sorted(columns, key=_strength):
        fewer = [other for other in kept if other is not column]
        if fewer and suffice(fewer):
            kept = fewer
    # That a day of the month is enough without its month is luck.
    has_day = any(column.words == ["day"] for column in kept)
    return [column for column in columns if column in kept or (has_day and column.says("month|year|yr"))]


def hook_column(columns: list[Candidate]) -> Candidate | None:
    """The one that numbers the hooks of a set from first to last."""
    for column in columns:
        is_named = column.says("hook") and not column.says("size|type|count|total|depth|spacing|hours?")
        if is_named and column.is_whole and column.known.min() <= 1 and np.mean(np.diff(column.known) != 0) > 0.5:
            return column
    return None


@dataclass(frozen=True)
class Link:
    """How the rows of a catch table find their sets."""

    pairs: list[Pair]
    """Each column of the sets, with the catch table's."""

    def positions(self) -> tuple[Codes, Codes]:
        """The key of each set, and for each catch row the first set that has its key, or -1."""
        stacked = [
            np.concatenate([own.codes, theirs.labels.positions_in(own.labels.keys)[theirs.rows]])
            for own, theirs in self.pairs
        ]
        keys, count = combined(stacked), len(self.pairs[0][0].rows)
        known, first = np.unique(keys[:count], return_index=True)
        found = np.append(first, -1)[pd.Index(known).get_indexer(pd.Index(keys[count:]))]
        return keys[:count], np.where(np.min(stacked, axis=0)[count:] < 0, -1, found)

    def score(self) -> tuple[float, float]:
        """The share of the sets that the key tells apart, and of the catch rows that it places."""
        keys, found = self.positions()
        return distinct(keys) / len(keys), float(np.mean(found >= 0))


def find_link(sets: list[Candidate], catches: list[Candidate]) -> Link | None:
    own = [c for c in sets if c.filled > 0.95 and len(c.levels) > 1]
    theirs = [c for c in catches if c.filled > 0.95]
    if any(_is_set_number(c) for c in theirs):
        # A catch table's own id numbers its rows.
        theirs = [c for c in theirs if c.words != ["id"]]
    alike = [(a, b) for a in own for b in theirs if "".join(a.words) == "".join(b.words) and _overlap(a, b) > 0.3]
    named = [(a, b) for a, b in alike if _identifies(a)]
    mapped = [
        (a, b)
        for a in own
        for b in theirs
        if _identifies(a) and _identifies(b) and not any(a in pair or b in pair for pair in named) and _agree(a, b)
    ]
    by_meaning = {_meaning(a): (a, b) for a, b in mapped if _meaning(a) == _meaning(b)}
    plain = [(a, b) for a, b in alike if not a.says(_OF_A_ROW)]
    choices = [named, plain, [*named, *by_meaning.values()], *([*named, pair] for pair in mapped)]
    links = [(link, *link.score()) for link in map(Link, filter(None, choices))]
    sound = [(link, round(unique, 2) * round(placed, 1)) for link, unique, placed in links if unique > 0.3 < placed]
    return _shortest(max(sound, key=lambda scored: scored[1])[0]) if sound else None


def _overlap(own: Candidate, theirs: Candidate) -> float:
    return float(np.mean(theirs.labels.positions_in(own.labels.keys)[theirs.rows] >= 0))


def _meaning(column: Candidate) -> int:
    kinds = (words.SET_NUMBER, "trip|cruise|mission", words.PLACE, words.VESSEL, "year|yr", "month", "s?date", "day")
    return next((number for number, kind in enumerate(kinds) if column.says(kind)), -1)


def _agree(own: Candidate, theirs: Candidate) -> bool:
    """Small whole numbers overlap by chance, so the catch table must also use a fair part of the sets' values."""
    is_akin = _meaning(own) == _meaning(theirs) or -1 in (_meaning(own), _meaning(theirs))
    return is_akin and len(theirs.levels) > 0.1 * len(own.levels) and _overlap(own, theirs) > 0.9


def _shortest(link: Link) -> Link:
    def over(columns: list[Candidate]) -> Link:
        return Link([pair for pair in link.pairs if pair[0] in columns])

    score = link.score()
    return over(_fewest([own for own, _ in link.pairs], lambda fewer: over(fewer).score() == score))
