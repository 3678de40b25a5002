"""SAS and Parquet files. Each library is imported only for its own format."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpuebook.data.cells import Cells, RawTable, duration_text, require_size, tidy
from cpuebook.data.readers.packing import require_unpacked_size
from cpuebook.params.sources import TableSource

_SAS_EPOCH = dt.datetime(1960, 1, 1)
_SAS_DATE = re.compile(r"(MMDDYY|DDMMYY|YYMMDD)[BCDNPS]?|(WEEK|WORD)DAT[EX]|DATE|MONYY|YYMON|NLDATE|(IS|E|B)8601DA")
_SAS_MOMENT = re.compile(r"DATETIME|DATEAMPM|MDYAMPM|DTDATE|NLDATM|(IS|E|B)8601D[TN]")
_SAS_TIME = re.compile(r"TIME|HHMM|(IS|E|B)8601TM")
_UNCONVERTIBLE = (ValueError, OverflowError, LookupError, NotImplementedError)


def read_sas(path: Path, source: TableSource, is_transport: bool) -> RawTable:
    # pandas' own reader takes a transport file's zeros for 5e-79, which would make every set positive.
    import pyreadstat

    require_unpacked_size(source.file, path.stat().st_size)
    reader: Any = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat

    def read(**options: Any) -> Any:
        with path.open("rb") as stream:
            return reader(stream, disable_datetime_conversion=True, **options)

    try:
        about = read(metadataonly=True, encoding=source.encoding)[1]
        require_size(source.file, about.number_rows or 0, about.number_columns)
        frame, about = read(encoding=source.encoding)
    except UnicodeDecodeError:
        # A transport file does not record its encoding.
        frame, about = read(encoding="WINDOWS-1252")
    table = RawTable.of_frame(source.file, frame)
    formats = (about.original_variable_types.get(name) or "" for name in frame.columns)
    return replace(table, columns=list(map(_as_formatted, table.columns, formats)))


def _as_formatted(cells: Cells, sas_format: str) -> Cells:
    """pyreadstat would drop the whole days of a duration, and refuse the file for one date out of range."""
    name = sas_format.upper().rstrip("0123456789.")
    if _SAS_DATE.fullmatch(name):
        return cells.converted(lambda days: _SAS_EPOCH + dt.timedelta(days=days))
    if _SAS_MOMENT.fullmatch(name):
        return cells.converted(lambda seconds: _SAS_EPOCH + dt.timedelta(seconds=seconds))
    if name in ("TOD", "TIMEAMPM"):
        # These also show the time of day of a date with a time.
        return cells.converted(lambda seconds: duration_text(seconds % 86_400))
    return cells.converted(duration_text) if _SAS_TIME.fullmatch(name) else cells


def read_parquet(path: Path, source: TableSource) -> RawTable:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        about = file.metadata
        require_size(source.file, about.num_rows, about.num_columns)
        require_unpacked_size(source.file, sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)))
        table = file.read()
    names = [tidy(name) for name in table.column_names]
    return RawTable(source.file, names, list(map(_arrow_cells, table.columns)), np.arange(1, table.num_rows + 1))


def _arrow_cells(column: Any) -> Cells:
    """A value that Python cannot hold, such as a date past 9999, spoils only its own cell."""
    with suppress(*_UNCONVERTIBLE):
        return Cells.of(column.to_pandas(integer_object_nulls=True))

    def cell(value: Any) -> Any:
        with suppress(*_UNCONVERTIBLE):
            return value.as_py()
        return f"<an unreadable {column.type}>"

    return Cells.of(pd.Series(list(map(cell, column)), dtype=object))
