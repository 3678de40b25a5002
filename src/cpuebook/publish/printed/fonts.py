"""The fonts of the printed paper, which come with matplotlib and Typst."""

import re
import shutil
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import typst
from fontTools.ttLib import TTFont

# Text is set in STIX, whose widths are close to those of Word's Times New Roman.
_SERIF = {False: "STIXGeneral.ttf", True: "STIXGeneralBol.ttf"}
# The widest font that is commonly put in the place of Times.
_STAND_IN = {False: "DejaVuSerif.ttf", True: "DejaVuSerif-Bold.ttf"}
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
def _advances(file: str) -> dict[str, float]:
    with TTFont(_folder() / file, lazy=True) as font:
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


@lru_cache(maxsize=20_000)
def text_width(text: str, bold: bool = False, in_stand_in: bool = False) -> float:
    """In ems."""
    advances = _advances((_STAND_IN if in_stand_in else _SERIF)[bold])
    return sum(advances.get(character, _FALLBACK_WIDTH) for character in text)


def count_lines(text: str, ems: float, bold: bool = False) -> int:
    """When it is wrapped at that width."""
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for word in re.findall(r"[^ –/-]*(?:[–/-]|[^ –/-]) *| +", paragraph):
            if used and used + text_width(word.rstrip(" "), bold) > ems:
                lines, used = lines + 1, 0.0
            # A word longer than the line is broken.
            further = int(text_width(word.rstrip(" "), bold) / ems)
            lines, used = lines + further, used + text_width(word, bold) - further * ems
    return lines
