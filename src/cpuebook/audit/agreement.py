"""When two results, or two files, count as the same. Machines differ in their last digits and their line ends."""

import base64
import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import isclose
from pathlib import Path
from typing import Any

# The solvers converge a hundred times closer than this, and machines differ by less still.
RELATIVE, ABSOLUTE = 1e-5, 1e-8
# Differences, such as residuals and drops in AIC, can be near zero, and then show where a search happened to stop.
NOISE = 1e-5
_NOISE_BY_PLACE = {
    r"(components|diagnostics|families|model_trend|spatial/centres|spatial/maps/residuals)/.*": NOISE,
    r"second_opinion\.json/\d+/largest_difference": 1e-4,
}
# In a drawing, whose unit is 1/72 inch.
_POINTS = 0.01

_TEXT_SUFFIXES = {".bib", ".css", ".csv", ".html", ".ipynb", ".js", ".json", ".md", ".svg", ".txt", ".yml"}
_GEOMETRY = re.compile(r'\s(?:d|x|y|width|height|transform|viewBox)="[^"]*"')
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_GENERATED_ID = re.compile(r'(?<=["#])(?:[pmh]|image|C\w+_)[0-9a-f]{10}(?=[")])')
_BITMAP = re.compile(r'data:image/png;base64,([^"]*)')


class Absent:
    def __repr__(self) -> str:
        return "absent"


ABSENT = Absent()


@dataclass(frozen=True)
class Mismatch:
    path: tuple[str | int, ...]
    """Keys, and for a row its year or else its position."""
    stored: Any
    fresh: Any

    @property
    def place(self) -> str:
        return "/".join(map(str, self.path))

    def __str__(self) -> str:
        if isinstance(self.stored, list) and isinstance(self.fresh, list) and len(self.stored) != len(self.fresh):
            return f"{self.place} has {len(self.stored)} entries, and recomputes with {len(self.fresh)}"
        return f"{self.place} is {_brief(self.stored)}, and recomputes as {_brief(self.fresh)}"


def _brief(value: Any) -> str:
    # repr also keeps a bundle's control characters from the reviewer's console.
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:70]}…"


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def mismatches(
    stored: Any, fresh: Any, path: tuple[str | int, ...] = (), relative: float = RELATIVE
) -> Iterator[Mismatch]:
    """A key or a row that only one side has is a mismatch. Counts must be equal."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in stored | fresh:
            yield from mismatches(stored.get(key, ABSENT), fresh.get(key, ABSENT), (*path, key), relative)
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for number, (one, other) in enumerate(zip(stored, fresh, strict=True)):
            label = other.get("year", number) if isinstance(other, dict) else number
            yield from mismatches(one, other, (*path, label), relative)
    elif _is_number(stored) and isinstance(fresh, float):
        if not isclose(stored, fresh, rel_tol=relative, abs_tol=ABSOLUTE):
            yield Mismatch(path, stored, fresh)
    elif stored != fresh:
        yield Mismatch(path, stored, fresh)


def beyond_noise(found: Iterable[Mismatch]) -> Iterator[Mismatch]:
    """Those in a result that another processor would not explain."""
    for one in found:
        noise = next((noise for place, noise in _NOISE_BY_PLACE.items() if re.fullmatch(place, one.place)), 0)
        if not (isinstance(one.stored, float) and isinstance(one.fresh, float) and abs(one.stored - one.fresh) < noise):
            yield one


def csv_records(text: str) -> list[dict[str, str | float]]:
    def value(cell: str) -> str | float:
        try:
            return float(cell) if _NUMBER.fullmatch(cell) else cell
        except TypeError:
            return cell

    return [{key: value(cell) for key, cell in row.items()} for row in csv.DictReader(io.StringIO(text))]


def text_of(path: Path) -> str:
    """With the same line ends on every platform."""
    return path.read_text(encoding="utf-8-sig", errors="replace")


def same_file(stored: Path, fresh: Path) -> bool:
    if stored.read_bytes() == fresh.read_bytes():
        return True
    if fresh.suffix == ".docx":
        return _same_archive(stored, fresh)
    if fresh.suffix == ".svg":
        return same_drawing(text_of(stored), text_of(fresh))
    return fresh.suffix in _TEXT_SUFFIXES and text_of(stored) == text_of(fresh)


def _same_archive(stored: Path, fresh: Path) -> bool:
    """Python's builds compress differently."""
    try:
        with zipfile.ZipFile(stored) as one, zipfile.ZipFile(fresh) as other:
            listings = [[(entry.filename, entry.file_size) for entry in each.infolist()] for each in (one, other)]
            return listings[0] == listings[1] and all(one.read(name) == other.read(name) for name in other.namelist())
    except (zipfile.BadZipFile, RuntimeError, NotImplementedError):
        return False


def same_drawing(stored: str, fresh: str) -> bool:
    """The same elements, text and pixels, in places that differ too little to see."""
    (one, our_places), (other, their_places) = _without_places(stored), _without_places(fresh)
    return (
        one == other
        and all(abs(a - b) <= _POINTS for a, b in zip(our_places, their_places, strict=True))
        and list(map(_pixels, _BITMAP.findall(stored))) == list(map(_pixels, _BITMAP.findall(fresh)))
    )


def _without_places(svg: str) -> tuple[list[str], list[float]]:
    """Matplotlib's ids are hashes of coordinates, so they are replaced by their order."""
    ids: dict[str, int] = {}
    svg = _GENERATED_ID.sub(lambda found: f"id{ids.setdefault(found[0], len(ids))}", _BITMAP.sub("bitmap", svg))
    rest = _GEOMETRY.split(svg)
    places: list[float] = []
    for attribute in _GEOMETRY.findall(svg):
        pieces = _NUMBER.split(attribute)
        # A matrix scales what is inside it, so a small change there can move a line far.
        if "scale" in attribute or "matrix" in attribute:
            pieces = [attribute]
        rest += pieces[::2]
        places += map(float, pieces[1::2])
    return rest, places


def _pixels(encoded: str) -> object:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(base64.b64decode(encoded)), formats=["PNG"]) as image:
            return image.size, image.convert("RGBA").tobytes()
    except (OSError, ValueError, Image.DecompressionBombError):
        return encoded
