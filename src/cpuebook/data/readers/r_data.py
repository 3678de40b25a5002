"""The data frames of R's .rds and .rda files. Other objects are left alone, and an odd column spoils no other."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from rdata.parser import CharFlags, RObject, RObjectType

from cpuebook.data.cells import Cell, Cells, Floats, RawTable, as_cell, duration_text, require_size, tidy
from cpuebook.data.readers.packing import blocks
from cpuebook.data.readers.r_objects import parse, tagged
from cpuebook.data.zones import UNSTATED, known_zone
from cpuebook.params.sources import TableSource

_EPOCH = dt.datetime(1970, 1, 1)
_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
_UNREADABLE = "<an R object>"


def _floats(vector: RObject) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.ma.filled(np.ma.asarray(vector.value).astype(float), np.nan) + 0.0


def _instant(seconds: float, zone: dt.tzinfo | None) -> Cell:
    moment = (_EPOCH + dt.timedelta(seconds=seconds)).replace(tzinfo=UNSTATED)
    return as_cell(moment.astimezone(zone)) if zone else moment


class RFile:
    def __init__(self, path: Path, source: TableSource) -> None:
        for _ in blocks(path, source.file):
            pass  # Refuses an oversized file before any of it is kept.
        parsed = parse(b"".join(blocks(path, source.file)))
        self._encoding = source.encoding or parsed.extra.encoding or "utf-8"
        top = parsed.object
        if top.info.type is RObjectType.LIST:
            objects = {self._decoded(name): member for name, member in tagged(top).items()}
        elif top.info.type is RObjectType.VEC and not self._is_frame(top):
            objects = dict(zip(self._texts(top, b"names"), top.value, strict=False))
        else:
            objects = {"": top}
        self.frames = {name: member for name, member in objects.items() if self._is_frame(member)}
        """By name. The one frame of an .rds file has an empty name."""

    def table(self, name: str, place: str) -> RawTable:
        frame = self.frames[name]
        rows = self._row_count(frame)
        require_size(place, rows, len(frame.value))
        named = list(self._columns("", frame, rows))
        require_size(place, rows, len(named))
        names, columns = [tidy(own) for own, _ in named], [cells for _, cells in named]
        units = {
            tidy(own): "".join(self._texts(member, b"units"))
            for own, member in zip(self._texts(frame, b"names"), frame.value, strict=False)
        }
        return RawTable(place, names, columns, np.arange(1, rows + 1), units=units)

    def _decoded(self, text: bytes, flags: int = 0) -> str:
        marked = "utf-8" if flags & CharFlags.UTF8 else "cp1252" if flags & CharFlags.LATIN1 else self._encoding
        for encoding in (marked, "utf-8"):
            with suppress(UnicodeError, LookupError):
                return text.decode(encoding)
        return text.decode("cp1252", "replace")

    def _text(self, string: RObject) -> str | None:
        return None if string.value is None else self._decoded(string.value, string.info.gp)

    def _texts(self, owner: RObject, attribute: bytes) -> list[str]:
        vector = tagged(owner.attributes).get(attribute)
        if vector is None or vector.info.type is not RObjectType.STR:
            return []
        return [self._text(string) or "" for string in vector.value]

    def _zone(self, times: RObject) -> dt.tzinfo | None:
        return known_zone(next(iter(self._texts(times, b"tzone")), ""))

    def _is_frame(self, member: RObject) -> bool:
        return member.info.type is RObjectType.VEC and "data.frame" in self._texts(member, b"class")

    def _row_count(self, frame: RObject) -> int:
        names = tagged(frame.attributes).get(b"row.names")
        if names is None:
            return len(frame.value[0].value) if frame.value else 0
        # Rows that are only numbered are stored as NA and their count.
        is_counted = len(names.value) == 2 and names.value[0] is np.ma.masked
        return abs(int(names.value[1])) if is_counted else len(names.value)

    def _columns(self, name: str, vector: RObject, rows: int) -> Iterator[tuple[str, Cells]]:
        """A matrix or a frame inside a frame gives several, named as write.csv names them."""
        if self._is_frame(vector):
            for own, member in zip(self._texts(vector, b"names"), vector.value, strict=False):
                yield from self._columns(f"{name}.{own}" if name else own, member, rows)
            return
        cells = None
        with suppress(KeyError, TypeError, ValueError):
            cells = self._cells(vector)
        if cells is None or not rows or not len(cells.codes) or len(cells.codes) % rows:
            yield name, Cells(np.zeros(rows, np.int8), [_UNREADABLE])
        elif len(cells.codes) == rows:
            yield name, cells
        else:
            for heading, codes in zip(self._headings(vector, rows), cells.codes.reshape(-1, rows), strict=False):
                yield f"{name}.{heading}", Cells(codes, cells.distinct).take(np.ones(rows, bool))

    def _headings(self, matrix: RObject, rows: int) -> list[str]:
        names = tagged(matrix.attributes).get(b"dimnames")
        if names and names.value[-1].info.type is RObjectType.STR:
            return [self._text(string) or "" for string in names.value[-1].value]
        return [str(number + 1) for number in range(len(matrix.value) // rows)]

    def _cells(self, vector: RObject) -> Cells | None:
        kind, classes = vector.info.type, self._texts(vector, b"class")
        if kind is RObjectType.STR:
            strings = {id(string): string for string in vector.value}
            texts = {key: self._text(string) for key, string in strings.items()}
            return Cells.of(pd.Series([texts[id(string)] for string in vector.value], dtype=object))
        if kind is RObjectType.VEC:
            return self._clock_times(vector) if "POSIXlt" in classes else self._listed(vector)
        if kind not in _NUMBERS:
            return None
        if "integer64" in classes:
            # The bit64 package keeps integers in the bytes of doubles.
            whole = np.asarray(vector.value, dtype=np.float64).view(np.int64)
            return Cells.of(pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min))
        numbers = _floats(vector)
        if "factor" in classes:
            levels = [self._text(string) for string in tagged(vector.attributes)[b"levels"].value]
            return Cells.of(numbers).converted(lambda code: levels[int(code) - 1])
        if "Date" in classes or "dates" in classes:
            return Cells.of(numbers).converted(lambda days: _EPOCH + dt.timedelta(days=days))
        if "POSIXct" in classes:
            zone = self._zone(vector)
            return Cells.of(numbers).converted(lambda seconds: _instant(seconds, zone))
        if "Period" in classes:
            # lubridate keeps only the seconds in the vector itself.
            for unit, length in ((b"minute", 60), (b"hour", 3600), (b"day", 86_400)):
                numbers += _floats(tagged(vector.attributes)[unit]) * length
        if {"hms", "ITime", "Period"} & set(classes):
            return Cells.of(numbers).converted(duration_text)
        return Cells.of(numbers).converted(bool) if kind is RObjectType.LGL else Cells.of(numbers)

    def _clock_times(self, vector: RObject) -> Cells:
        """What strptime() gives: the clock's own fields, with a zone if one is named."""
        fields = dict(zip(self._texts(vector, b"names"), vector.value, strict=True))
        second, minute, hour, day, month, year = np.broadcast_arrays(
            *(_floats(fields[name]) for name in ("sec", "min", "hour", "mday", "mon", "year"))
        )
        months = (year - 70) * 12 + month
        firsts = np.nan_to_num(months).astype(np.int64).astype("datetime64[M]").astype("datetime64[D]").astype(float)
        seconds = np.where(np.isnan(months), np.nan, (firsts + day - 1) * 86_400 + hour * 3600 + minute * 60 + second)
        zone = self._zone(vector)
        return Cells.of(seconds).converted(
            lambda own: as_cell((_EPOCH + dt.timedelta(seconds=own)).replace(tzinfo=zone))
        )

    def _listed(self, vector: RObject) -> Cells:
        """A list of single values is as good as a vector."""

        def single(member: RObject) -> Cell:
            if member.value is None:
                return None
            is_single = member.info.type in (*_NUMBERS, RObjectType.STR) and len(member.value) == 1
            cells = self._cells(member) if is_single else None
            return cells.distinct[0] if cells else _UNREADABLE

        return Cells.of(pd.Series(list(map(single, vector.value)), dtype=object))
