"""Typst source to a tagged PDF."""

import re
import unicodedata
from collections.abc import Callable
from concurrent.futures import Executor

import typst

from cpuebook.errors import BuildError, InputError
from cpuebook.publish.pdf.writer import TypstWriter
from cpuebook.publish.printed.content import Document
from cpuebook.publish.printed.fonts import typst_fonts


def start_pdf(document: Document, pool: Executor) -> Callable[[], bytes]:
    return pool.submit(_compile, TypstWriter(document).source(), document, typst_fonts()).result


def _compile(source: str, document: Document, fonts: typst.Fonts) -> bytes:
    compiler = typst.Compiler(source.encode(), root=document.folder, font_paths=fonts)
    try:
        pdf = compiler.compile(format="pdf", pdf_standards=["ua-1"], timestamp=document.front.timestamp)
    except typst.TypstError as error:
        raise BuildError(f"The PDF could not be made: {error.message} {error.diagnostic}") from error
    assert isinstance(pdf, bytes)
    return pdf
