"""The fonts of the printed paper, which come with matplotlib and Typst."""

import shutil
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import typst
from fontTools.ttLib import TTFont

# Text is set in STIX, whose widths are close to those of Word's Times New Roman.
_SERIF = {False: "STIXGeneral.ttf", True: "STIXGeneralBol.ttf"}
# In ems: the widest that a character from a fallback font is likely to be.
_FALLBACK_WIDTH = 1.0
_FAMILIES = ("STIXGeneral", "DejaVuSerif", "DejaVuSans")


def _folder() -> Path:
    # Found without importing matplotlib, which is slow.
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"


def copy_fonts(folder: Path) -> None:
    """Typst reads whole folders, and matplotlib's also has a font that draws a box for any character."""
    for file in _folder().glob("*.ttf"):
        if file.name.startswith(_FAMILIES) and "Display" not in file.name:
            shutil.copyfile(file, folder / file.name)


def typst_fonts(folder: Path, system_fonts: bool = False) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=system_fonts, font_paths=[folder])


@cache
def _advances(bold: bool) -> dict[str, float]:
    with TTFont(_folder() / _SERIF[bold], lazy=True) as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def text_width(text: str, bold: bool = False) -> float:
    """In ems."""
    advances = _advances(bold)
    return sum(advances.get(character, _FALLBACK_WIDTH) for character in text)
