"""Excel workbooks."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from cpuebook import limits
from cpuebook.data.cells import require_size
from cpuebook.data.readers.packing import require_unpacked_size
from cpuebook.errors import InputError

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>.*?>(#[^<]*)<', re.DOTALL)
_UNCALCULATED = re.compile(
    rb'<c (?![^>]*\bt="str")[^>]*?\br="([A-Z]+)(\d+)"[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


class Workbook:
    def __init__(self, path: Path, name: str) -> None:
        self._path, self._name = path, name
        self._parts: dict[str, str] = {}
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                require_unpacked_size(name, sum(member.file_size for member in archive.infolist()))
                if not any(member.startswith("xl/") or member == "content.xml" for member in archive.namelist()):
                    raise InputError(f"{name}: this is a zip archive, and no workbook. Unpack it, and name the table.")
                self._parts = dict(_sheet_parts(archive))
        with path.open("rb") as stream:
            self._book = CalamineWorkbook.from_filelike(stream)
        self.sheets: list[str] = self._book.sheet_names

    def grid(self, sheet: str) -> list[list[Any]]:
        errors = self._inspect(sheet) if sheet in self._parts else []
        rows: list[list[Any]] = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for letters, row, text in errors:
            # Calamine leaves out the rows and columns at the edge in which it finds no value.
            rows += [[] for _ in range(len(rows), int(row))]
            cells, column = rows[int(row) - 1], _column_number(letters)
            cells += [""] * (column - len(cells))
            cells[column - 1] = text.decode()
        width = max(map(len, rows), default=0)
        for cells in rows:
            cells += [""] * (width - len(cells))
        return rows

    def _inspect(self, sheet: str) -> list[tuple[bytes, bytes, bytes]]:
        """Calamine reads #DIV/0! as a blank, and allocates every cell up to the farthest filled one."""
        with zipfile.ZipFile(self._path) as archive:
            xml = archive.read(self._parts[sheet])
        last_row, letters = 0, set()
        for cell in _FILLED_CELL.finditer(xml):
            last_row = max(last_row, int(cell[2]))
            letters.add(cell[1])
        width = max(map(_column_number, letters), default=0)
        require_size(f'{self._name}, sheet "{sheet}"', last_row, width, limits.SHEET_CELLS)
        errors = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
        # A program other than Excel may save a formula without its result.
        formulas = _UNCALCULATED.findall(xml) if b"</f>" in xml else []
        return errors + [(column, row, b"<a formula that Excel has yet to calculate>") for column, row in formulas]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        target = next(targets[value] for key, value in sheet.attrib.items() if key.endswith("}id"))
        yield sheet.attrib["name"], target[1:] if target.startswith("/") else f"xl/{target}"
