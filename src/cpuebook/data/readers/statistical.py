"""Files whose columns have types: SAS, R and Parquet. Each library is imported only for its own format."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpuebook.data.cells import require_size
from cpuebook.data.readers.packing import blocks, require_unpacked_size
from cpuebook.params.sources import TableSource


def read_sas(path: Path, source: TableSource, is_transport: bool) -> pd.DataFrame:
    # pandas' own reader takes a transport file's zeros for 5e-79, which would make every set positive.
    import pyreadstat

    require_unpacked_size(source.file, path.stat().st_size)
    reader: Any = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat

    def read(**options: Any) -> Any:
        with path.open("rb") as stream:
            return reader(stream, **options)

    try:
        about = read(metadataonly=True, encoding=source.encoding)[1]
        require_size(source.file, about.number_rows or 0, about.number_columns)
        return read(encoding=source.encoding)[0]
    except UnicodeDecodeError:
        # A transport file does not record its encoding.
        return read(encoding="WINDOWS-1252")[0]


def read_parquet(path: Path, source: TableSource) -> pd.DataFrame:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        about = file.metadata
        require_size(source.file, about.num_rows, about.num_columns)
        require_unpacked_size(source.file, sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)))
        return file.read().to_pandas(ignore_metadata=True, integer_object_nulls=True)


def _r_times(seconds: Any, zone: str = "UTC") -> Any:
    times = pd.to_datetime(np.ma.filled(np.ma.asarray(seconds).astype(float), np.nan), unit="s", utc=True)
    return times.tz_convert(zone).tz_localize(None).to_numpy()


def _r_date(days: Any, attributes: Mapping[str, Any]) -> Any:
    return _r_times(np.ma.asarray(days).astype(float) * 86_400)


def _r_moment(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    return _r_times(seconds, str(next(iter(attributes.get("tzone", [])), "")) or "UTC")


def _r_long_integer(bits: Any, attributes: Mapping[str, Any]) -> Any:
    """The bit64 package keeps integers in the bytes of doubles."""
    numbers = np.asarray(bits, dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(numbers, numbers == np.iinfo(np.int64).min)


def read_r(path: Path, source: TableSource) -> dict[str, pd.DataFrame]:
    """The data frames by name. The one frame of an .rds file has the name ""."""
    from rdata import conversion, parser

    for _ in blocks(path, source.file):
        pass  # Refuses an oversized file before any of it is kept.
    content = b"".join(blocks(path, source.file))
    classes: Any = {**conversion.DEFAULT_CLASS_MAP, "Date": _r_date, "POSIXct": _r_moment, "integer64": _r_long_integer}
    with warnings.catch_warnings(action="ignore"):
        parsed = parser.parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
        objects = conversion.convert(parsed, classes, default_encoding=source.encoding or "utf-8")
    named = objects if isinstance(objects, Mapping) else {"": objects}
    return {str(name): frame for name, frame in named.items() if isinstance(frame, pd.DataFrame)}
