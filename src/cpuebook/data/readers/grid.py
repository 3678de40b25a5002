"""The table in a grid of cells that may also hold titles, blank lines and repeated headers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, count, islice
from typing import Any

import numpy as np

from cpuebook.data.cells import Cells, RawTable, as_cell, folded, require_size, shown, tidy
from cpuebook.data.column import MISSING
from cpuebook.data.date_text import ORDERS, parse_moment
from cpuebook.data.number_text import MARKS, parse_number
from cpuebook.errors import InputError

ROWS_SEARCHED = 200
CELLS_AT_ONCE = 10_000


def _words(row: Sequence[Any]) -> list[str]:
    return [folded(value if isinstance(value, str) else shown(as_cell(value))) for value in row]


def _is_figure(word: str) -> bool:
    """A number, a date or a time."""
    return any(parse_number(word, mark) is not None for mark in MARKS) or any(parse_moment(word, o) for o in ORDERS)


def _find_header(rows: Sequence[Sequence[Any]]) -> int | None:
    """The first row that is about as full as any. A title fills only a cell or two."""
    filled = [sum(map(bool, _words(row))) for row in rows]
    first = next((number for number, cells in enumerate(filled) if cells > 0.67 * max(filled)), None)
    # R and pandas give no name to the column of row numbers, which leaves a narrow table's header short.
    if first and filled[first - 1] == filled[first] - 1 > 0 and _words(rows[first])[0].isdigit():
        above = _words(rows[first - 1])
        if not above[0] or (len(above) > 1 and len(above) == len(rows[first]) - 1):
            return first - 1
    return first


def _holds_units(row: Sequence[Any], below: Sequence[Sequence[Any]]) -> bool:
    """Whether it has words over columns of figures, and nothing that could be a set's own value."""
    units, ones = 0, 0
    for position, word in enumerate(_words(row)):
        if word in MISSING:
            continue
        cells = [line[position] for line in below if len(line) > position]
        column = [own for own in _words(cells) if own not in MISSING]
        if word == "1":
            ones += 1  # The unit of a pure number.
        elif _is_figure(word) or word in column:
            return False
        elif column and sum(map(_is_figure, column)) >= 0.9 * len(column):
            units += 1
    return units > ones


def read_grid(
    place: str, grid: Iterable[list[Any]], header_row: int | None, separator: str | None = None
) -> RawTable | None:
    """None if the grid is empty."""
    rows = iter(grid)
    top = list(islice(rows, max(ROWS_SEARCHED, header_row or 0)))
    header = header_row - 1 if header_row else _find_header(top)
    if header is None or header >= len(top):
        return None
    names = [tidy(shown(as_cell(value))) for value in top[header]]
    if separator in (" ", "\t") and _has_row_names(top[header + 1 :], len(names)):
        top[header], names = ["", *top[header]], ["", *names]
    width = len(names)
    require_size(place, len(top), width)
    lookups: list[dict[Any, int]] = [defaultdict(count().__next__) for _ in names]
    pieces: list[list[np.ndarray]] = [[np.zeros(0, np.int32)] for _ in names]
    below = [row for row in top[header + 2 : header + 52] if row not in top[header : header + 2]]
    has_units = bool(below) and _holds_units(top[header + 1], below)
    heading = top[: header + (2 if has_units else 1)]
    body, first, last, short_rows = chain(top[len(heading) :], rows), len(heading) + 1, len(heading), []
    named = max((number for number, name in enumerate(names, start=1) if name), default=0)
    while chunk := list(islice(body, CELLS_AT_ONCE // max(width, 1) + 1)):
        if set(map(len, chunk)) != {width}:
            short_rows += [last + n for n, row in enumerate(chunk, start=1) if len(row) < named]
            chunk = [_fitted(row, width, place, last + n) for n, row in enumerate(chunk, start=1)]
        last += len(chunk)
        require_size(place, last, width)
        for lookup, own, values in zip(lookups, pieces, zip(*chunk, strict=True), strict=True):
            own.append(np.fromiter(map(lookup.__getitem__, values), np.int32, len(chunk)))
    columns = [
        Cells(np.concatenate(own), list(lookup) if separator else list(map(as_cell, lookup)))
        for own, lookup in zip(pieces, lookups, strict=True)
    ]
    numbers = np.arange(first, last + 1)
    kept = ~_repeats(place, columns, [[], *heading], top[header], numbers)
    if not kept.all():
        columns, numbers = [column.take(kept) for column in columns], numbers[kept]
    short = tuple(np.intersect1d(short_rows, numbers).astype(int).tolist()) if short_rows else ()
    table = RawTable(place, names, columns, numbers, separator, short)
    if has_units:
        return replace(table, units_row=len(heading), units=dict(zip(names, _words(heading[-1]), strict=False)))
    return table


def _has_row_names(rows: list[list[Any]], width: int) -> bool:
    """R's write.table starts each row with its number, and gives that column no name."""
    numbered = [row[0] for row in rows if len(row) == width + 1 and row[0].isdigit() and row[-1]]
    return 0 < len(set(numbered)) == len(rows)


def _fitted(row: list[Any], width: int, place: str, number: int) -> list[Any]:
    if extra := [value for value in row[width:] if str(value).strip()]:
        raise InputError(
            f'{place}, row {number}: the row has {len(row)} values, up to "{str(extra[-1])[:60]}", and the header '
            f"has {width}. Put quotes around a value that holds the separator, or set separator or header_row."
        )
    return row[:width] + [""] * (width - len(row))


def _repeats(
    place: str, columns: list[Cells], heading: list[list[Any]], header: list[Any], numbers: np.ndarray
) -> np.ndarray:
    """The rows that equal a line of `heading`."""
    lines = {tuple((_words(line) + [""] * len(columns))[: len(columns)]) for line in heading}
    names = set(_words(header)) - {""}
    matches = {line: np.ones(len(numbers), bool) for line in lines}
    names_held, most_names = np.zeros(len(numbers), np.int16), max(len(names) / 2, 1)
    # Narrowest first, so that columns of ids and positions are read only in the rows still in question.
    for done, position in enumerate(sorted(range(len(columns)), key=lambda n: len(columns[n].distinct))):
        column = columns[position]
        in_question = np.any([names_held + len(columns) - done > most_names, *matches.values()], axis=0)
        if not in_question.any():
            break
        asked = np.flatnonzero(np.bincount(column.codes[in_question]))
        words = np.full(len(column.distinct), None, object)
        words[asked] = _words([column.distinct[code] for code in asked.tolist()])
        names_held += np.fromiter(map(names.__contains__, words), bool, len(words))[column.codes]
        for line, match in matches.items():
            if match.any():
                match &= (words == line[position])[column.codes]
    repeated = np.any(list(matches.values()), axis=0)
    if len(changed := numbers[~repeated & (names_held > most_names)]):
        raise InputError(
            f"{place}, row {changed[0]}: a second header starts here, and its columns differ from the first. "
            "Give both parts the same columns in the same order."
        )
    return repeated
