"""Typst source to a tagged PDF."""

import re
from collections.abc import Callable
from concurrent.futures import Executor

import typst

from cpuebook.errors import BuildError, InputError
from cpuebook.publish.pdf.typeset import typeset, typeset_apart
from cpuebook.publish.pdf.writer import TypstWriter
from cpuebook.publish.printed.content import Document

_MISSING_GLYPH = re.compile(r'the text `?(".+?")`? could not be displayed')


def start_pdf(document: Document, pool: Executor, apart: bool = False) -> Callable[[], bytes]:
    return pool.submit(_compile_apart if apart else _compile, TypstWriter(document).source(), document).result


def _compile_apart(source: str, document: Document) -> bytes:
    return typeset_apart(source.encode(), document.folder, document.front.timestamp) or _compile(source, document)


def _compile(source: str, document: Document, system_fonts: bool = False) -> bytes:
    try:
        return typeset(source.encode(), document.folder, document.front.timestamp, system_fonts)
    except typst.TypstError as error:
        missing = _MISSING_GLYPH.search(error.message)
        if missing is None:
            raise BuildError(f"The PDF could not be made: {error.message}") from error
        # Only as a last resort, since the file then depends on the computer that made it.
        if not system_fonts:
            return _compile(source, document, system_fonts=True)
        raise InputError(
            f"No font on this computer has the character {missing[1]}, so the PDF cannot show it. "
            "Replace it in book/, the parameters or the data, or leave pdf out of --to."
        ) from None
    except BaseException as error:
        # A Rust panic is no Exception, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise BuildError(f"Typst failed while making the PDF: {error}. Leave pdf out of --to for the rest.") from error
