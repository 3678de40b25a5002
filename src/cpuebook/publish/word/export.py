"""The parts of a .docx file, zipped so that the same paper gives the same bytes."""

import io
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

import typst
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from cpuebook.errors import BuildError
from cpuebook.publish.printed.content import Document, Picture
from cpuebook.publish.printed.fonts import typst_fonts
from cpuebook.publish.word.markup import xml_text
from cpuebook.publish.word.writer import WordWriter

_PIXELS_PER_INCH = 180
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# Each part's name in the package, and its template.
_PARTS = {
    "[Content_Types].xml": "content_types.xml",
    "_rels/.rels": "package_relationships.xml",
    "docProps/core.xml": "core.xml",
    "word/_rels/document.xml.rels": "relationships.xml",
    "word/_rels/footnotes.xml.rels": "relationships.xml",
} | {
    f"word/{name}.xml": f"{name}.xml"
    for name in ("document", "styles", "settings", "numbering", "footnotes", "header", "footer")
}


def start_word(document: Document, pool: Executor) -> Callable[[], bytes]:
    fonts = typst_fonts(document.folder)
    bitmaps = {_media_name(picture): pool.submit(_bitmap, picture, fonts) for picture in document.pictures}

    def finish() -> bytes:
        parts = _xml_parts(document)
        archive = io.BytesIO()
        with ZipFile(archive, "w") as package:
            for name, text in parts.items():
                package.writestr(_entry(name), text, ZIP_DEFLATED)
            for name, bitmap in bitmaps.items():
                package.writestr(_entry(f"word/{name}"), bitmap.result(), ZIP_STORED)
        return archive.getvalue()

    return finish


def _entry(name: str) -> ZipInfo:
    entry = ZipInfo(name)
    entry.create_system = 0  # Otherwise it records the platform.
    return entry


def _media_name(picture: Picture) -> str:
    return f"media/{picture.file.name.replace('.svg', '.png')}"


def _xml_parts(document: Document) -> dict[str, str]:
    writer = WordWriter(document)
    templates = Environment(loader=FileSystemLoader(Path(__file__).with_name("parts")), undefined=StrictUndefined)
    templates.filters["text"] = xml_text
    values = {
        "body": writer.body(),
        "writer": writer,
        "front": document.front,
        "pictures": {picture.file.stem: _media_name(picture) for picture in document.pictures},
    }
    return {
        name: _DECLARATION + templates.get_template(template).render(values, part=name).lstrip()
        for name, template in _PARTS.items()
    }


def _bitmap(picture: Picture, fonts: typst.Fonts) -> bytes:
    """Word would draw an SVG's text in other fonts, and older versions not at all."""
    if picture.file.suffix != ".svg":
        return picture.file.read_bytes()
    source = (
        "#set page(width: auto, height: auto, margin: 0pt)\n"
        f'#image("{picture.file.name}", width: {picture.width:.2f}pt)'
    )
    compiler = typst.Compiler(source.encode(), root=picture.file.parent, font_paths=fonts)
    try:
        png = compiler.compile(format="png", ppi=_PIXELS_PER_INCH)
    except typst.TypstError as error:
        raise BuildError(f'The figure "{picture.alt}" could not be drawn: {error.message}') from error
    assert isinstance(png, bytes)
    return png
