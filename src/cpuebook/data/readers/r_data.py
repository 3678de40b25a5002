"""R's .rds and .rda files."""

import struct
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rdata import conversion, parser
from rdata.parser._parser import DEFAULT_ALTREP_MAP, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from cpuebook.data.readers.packing import blocks
from cpuebook.params.sources import TableSource

_TYPE_AND_ATTRIBUTES = 0x2FF


class _Parser(ParserXDR):
    """rdata makes objects for every cell of a text column, which takes 40 s for a million. These are shared."""

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[parser.RObject]:
        items, strings, read = [], {}, self.file.read
        for _ in range(self.parse_int()):
            head = read(8)
            flags, length = struct.unpack(">ii", head.ljust(8))
            if flags & _TYPE_AND_ATTRIBUTES != parser.RObjectType.CHAR.value:
                self.file.seek(-len(head), 1)
                items.append(self.parse_R_object(reference_list, bytecode_rep_list))
                continue
            key = flags, None if length < 0 else read(length)
            if key not in strings:
                strings[key] = parser.RObject(parse_r_object_info(flags), key[1], None)
            items.append(strings[key])
        return items


class _Converter(conversion.SimpleConverter):
    def _convert_next(self, data: Any) -> Any:
        if id(data) in self.references and data.info.type is parser.RObjectType.CHAR:
            return self.references[id(data)]
        return super()._convert_next(data)


def _times(seconds: Any, zone: str = "UTC") -> Any:
    times = pd.to_datetime(np.ma.filled(np.ma.asarray(seconds).astype(float), np.nan), unit="s", utc=True)
    return times.tz_convert(zone).tz_localize(None).to_numpy()


def _date(days: Any, attributes: Mapping[str, Any]) -> Any:
    return _times(np.ma.asarray(days).astype(float) * 86_400)


def _moment(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    return _times(seconds, str(next(iter(attributes.get("tzone", [])), "")) or "UTC")


def _long_integer(bits: Any, attributes: Mapping[str, Any]) -> Any:
    """The bit64 package keeps integers in the bytes of doubles."""
    numbers = np.asarray(bits, dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(numbers, numbers == np.iinfo(np.int64).min)


def _parse(content: bytes) -> parser.RData:
    body = content.removeprefix(b"RDX2\n").removeprefix(b"RDX3\n")
    if not body.startswith(b"X\n"):
        return parser.parse_data(content)
    return _Parser(memoryview(body)[2:], expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP).parse_all()


def read_r(path: Path, source: TableSource) -> dict[str, pd.DataFrame]:
    """The data frames by name. The one frame of an .rds file has the name ""."""
    for _ in blocks(path, source.file):
        pass  # Refuses an oversized file before any of it is kept.
    classes: Any = {**conversion.DEFAULT_CLASS_MAP, "Date": _date, "POSIXct": _moment, "integer64": _long_integer}
    with warnings.catch_warnings(action="ignore"):
        parsed = _parse(b"".join(blocks(path, source.file)))
        encoding = source.encoding or parsed.extra.encoding or "utf-8"
        objects = _Converter(classes, default_encoding=encoding).convert(parsed)
    named = objects if isinstance(objects, Mapping) else {"": objects}
    return {str(name): frame for name, frame in named.items() if isinstance(frame, pd.DataFrame)}
