"""An image file, sized for the page and copied to where Typst may read it."""

import re
import shutil
from pathlib import Path
from xml.etree.ElementTree import ParseError, iterparse, parse

from docutils import nodes
from PIL import Image, ImageOps

from cpuebook.publish.printed.content import TEXT_HEIGHT, TEXT_WIDTH, Picture
from cpuebook.publish.problems import AUTHORS_FOLDER

_POINTS = {"": 0.75, "px": 0.75, "pt": 1, "pc": 12, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4, "em": 11}
_POINTS |= {"%": TEXT_WIDTH / 100}
# So that a heading can share the page of its figure.
_HEADING_ROOM = 30
_EXIF_ORIENTATION = 0x0112


class PictureError(ValueError):
    """The file is no image that can be printed."""


def read_picture(image: nodes.image, file: Path, copy: Path, caption_height: float) -> Picture:
    """`copy` gets the suffix of the file's real format."""
    if file.suffix.lower() == ".svg":
        copy, width, height = _copy_svg(file, copy, is_ours=not image["uri"].startswith(AUTHORS_FOLDER))
    else:
        copy, width, height = _copy_bitmap(file, copy)
    wanted_width, wanted_height = _length(image.get("width")), _length(image.get("height"))
    scale = wanted_width / width if wanted_width else wanted_height / height if wanted_height else 1
    tallest = max(TEXT_HEIGHT - caption_height - _HEADING_ROOM, TEXT_HEIGHT / 3)
    scale = min(scale * image.get("scale", 100) / 100, TEXT_WIDTH / width, tallest / height)
    return Picture(copy, width * scale, height * scale, image["alt"])


def _length(text: str | None) -> float | None:
    found = re.fullmatch(r"\s*([\d.]+)\s*([a-z%]*)\s*", text or "")
    return float(found[1]) * _POINTS[found[2]] if found and found[2] in _POINTS else None


def _copy_svg(file: Path, copy: Path, is_ours: bool) -> tuple[Path, float, float]:
    try:
        with file.open("rb") as stream:
            # The size is in the first tag. An author's file is read to its end, since it may be damaged.
            root = next(iterparse(stream, events=["start"]))[1] if is_ours else parse(stream).getroot()
    except ParseError:
        raise PictureError from None
    sizes = [None if "%" in root.get(side, "") else _length(root.get(side)) for side in ("width", "height")]
    if not all(sizes):
        sizes = [_length(side) for side in root.get("viewBox", "").replace(",", " ").split()[2:]]
    if len(sizes) != 2 or not sizes[0] or not sizes[1]:
        raise PictureError
    return shutil.copyfile(file, copy.with_suffix(".svg")), sizes[0], sizes[1]


def _copy_bitmap(file: Path, copy: Path) -> tuple[Path, float, float]:
    try:
        with Image.open(file) as bitmap:
            upright = ImageOps.exif_transpose(bitmap)
            is_turned = bitmap.getexif().get(_EXIF_ORIENTATION, 1) != 1
    except (OSError, Image.DecompressionBombError):
        raise PictureError from None
    copy = copy.with_suffix(".jpeg" if bitmap.format in ("JPEG", "MPO") else ".png")
    if bitmap.format in ("JPEG", "PNG") and not is_turned:
        shutil.copyfile(file, copy)
    else:
        upright.convert("RGB" if copy.suffix == ".jpeg" else "RGBA").save(copy, quality=92)
    points_per_pixel = 72 / max(float(bitmap.info.get("dpi", (96,))[0]), 96)
    return copy, upright.width * points_per_pixel, upright.height * points_per_pixel
