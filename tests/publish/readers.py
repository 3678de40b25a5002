"""The text of a published paper, read back from each format."""

import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from bs4 import BeautifulSoup
from pypdf import PdfReader

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
FORMATS = ("html", "pdf", "docx")


def squeezed(text: str) -> str:
    """Without white space, which depends on where lines break."""
    return re.sub(r"\s", "", text)


def soup(page: Path) -> BeautifulSoup:
    return BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")


def word_part(out: Path, name: str) -> ElementTree.Element:
    with ZipFile(out / "paper.docx") as package:
        return ElementTree.fromstring(package.read(f"word/{name}.xml"))


def word_text(element: ElementTree.Element) -> str:
    return "".join(text.text or "" for text in element.iter(f"{WORD}t"))


@cache
def pdf_pages(out: Path) -> list[str]:
    return [page.extract_text() for page in PdfReader(out / "paper.pdf").pages]


@cache
def paper_text(out: Path, form: str) -> str:
    """Squeezed."""
    if form == "pdf":
        return squeezed("".join(pdf_pages(out)))
    if form == "docx":
        return squeezed(word_text(word_part(out, "document")) + word_text(word_part(out, "footnotes")))
    articles = (soup(page).find("article") for page in sorted((out / "html").rglob("*.html")))
    return squeezed("".join(article.get_text() for article in articles if article))


@cache
def whole_text(out: Path, form: str) -> str:
    """With the supplement, which the HTML holds and which is otherwise a PDF."""
    pages = [] if form == "html" else PdfReader(out / "supplement.pdf").pages
    return paper_text(out, form) + squeezed("".join(page.extract_text() for page in pages))


def lowest_text(page):
    """The share of the text area above the last line, the page's number aside."""
    heights = []

    def note(text, page_matrix, text_matrix, *_):
        if text.strip():
            heights.append(text_matrix[5] * page_matrix[3] + page_matrix[5])

    page.extract_text(visitor_text=note)
    return (720 - min(height for height in heights if height > 66)) / 648
