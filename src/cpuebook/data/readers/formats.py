"""Which reader a file needs. Its first bytes decide, since a name such as .xls is often wrong."""

from collections.abc import Collection
from pathlib import Path

from cpuebook.data.cells import RawTable, folded
from cpuebook.data.readers import statistical
from cpuebook.data.readers.delimited import read_delimited
from cpuebook.data.readers.grid import read_grid
from cpuebook.data.readers.packing import open_unpacked
from cpuebook.errors import InputError, suggestion
from cpuebook.params.sources import TableSource

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_R = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"A\n2\n", b"A\n3\n")
_SAS = b"\0" * 12 + b"\xc2\xea\x81\x60"
_SAS_TRANSPORT = b"HEADER RECORD*******LIB"


def read_tables(path: Path, source: TableSource) -> dict[str, RawTable]:
    """The tables that have rows, by sheet or object. With `sheet` set, only that one."""
    try:
        tables = _read(path, source)
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # Each library has its own errors for a damaged file.
        raise InputError(
            f"{source.file}: the file cannot be read ({str(error).strip()[:200] or type(error).__name__}). It may be "
            "damaged, cut short or protected by a password. Save it again, or save it as CSV."
        ) from None
    if filled := {name: table for name, table in tables.items() if table and len(table.rows)}:
        return filled
    raise InputError(f"{source.file}: there is no table with rows under a header. Check file, sheet and header_row.")


def _chosen(names: Collection[str], source: TableSource) -> list[str]:
    if source.sheet is None or list(names) == [""]:
        return list(names)
    if matching := [name for name in names if folded(name) == folded(source.sheet)]:
        return [source.sheet] if source.sheet in matching else matching
    raise InputError(f'{source.file}: there is no sheet or object "{source.sheet}".' + suggestion(source.sheet, names))


def _read(path: Path, source: TableSource) -> dict[str, RawTable | None]:
    with open_unpacked(path) as stream:
        start = stream.read(32)
    file = source.file
    if start.startswith(_WORKBOOK):
        from cpuebook.data.readers.workbook import Workbook

        book = Workbook(path, file)
        return {
            sheet: read_grid(f'{file}, sheet "{sheet}"', book.grid(sheet), source.header_row)
            for sheet in _chosen(book.sheets, source)
        }
    if start.startswith(_R):
        from cpuebook.data.readers.r_data import RFile

        saved = RFile(path, source)
        return {
            name: saved.table(name, f'{file}, object "{name}"' if len(saved.frames) > 1 else file)
            for name in _chosen(saved.frames, source)
        }
    if start.startswith((_SAS, _SAS_TRANSPORT)):
        return {"": statistical.read_sas(path, source, start.startswith(_SAS_TRANSPORT))}
    if start.startswith(b"PAR1\x15"):
        return {"": statistical.read_parquet(path, source)}
    return {"": read_delimited(path, source)}
