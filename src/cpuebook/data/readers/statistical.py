"""SAS and Parquet files. Each library is imported only for its own format."""

from pathlib import Path
from typing import Any

import pandas as pd

from cpuebook.data.cells import require_size
from cpuebook.data.readers.packing import require_unpacked_size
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
