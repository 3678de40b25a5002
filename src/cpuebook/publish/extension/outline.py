"""The order of the pages and the numbers of their headings, the same in every format."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from cpuebook.publish.front_matter import read_front_matter

UNNUMBERED = ("summary", "references", "book/acknowledgments")
APPENDIX_FOLDER = "appendix/"
HTML_ONLY_FOLDER = "supplement/"
NUMBERED_LEVELS = 3

Number = tuple[int | str, ...]
Place = Literal["paper", "supplement", "html"]


@dataclass(frozen=True)
class Page:
    name: str
    children: tuple["Page", ...]


@dataclass(frozen=True)
class Part:
    caption: str | None
    chapters: tuple[Page, ...]


def parts(env: BuildEnvironment) -> list[Part]:
    """As _toc.yml has them, and so known before any page is read."""
    site = env.config.external_site_map

    def page(name: str) -> Page:
        return Page(name, tuple(page(child) for child in site[name].child_files()))

    return [Part(part.caption, tuple(page(name) for name in part.files())) for part in site.root.subtrees]


@dataclass(frozen=True)
class Placed:
    name: str
    place: Place
    level: int
    """Of its title."""


def placed_pages(env: BuildEnvironment) -> list[Placed]:
    """The paper's pages, then the supplement's, then those that only the HTML has."""
    chosen = read_front_matter(Path(env.srcdir)).supplement

    def walk(page: Page, parent: Placed | None) -> Iterator[Placed]:
        place: Place = "html" if page.name.startswith(HTML_ONLY_FOLDER) else "paper"
        if page.name in chosen or (parent and parent.place == "supplement"):
            place = "supplement"
        placed = Placed(page.name, place, parent.level + 1 if parent and parent.place == place else 1)
        yield placed
        for child in page.children:
            yield from walk(child, placed)

    pages = [placed for part in parts(env) for chapter in part.chapters for placed in walk(chapter, None)]
    return sorted(pages, key=lambda page: ("paper", "supplement", "html").index(page.place))


def heading_number(env: BuildEnvironment, page: str, anchor: str = "") -> str:
    """Such as "3.1", "Appendix A", "A.2" or "S1.2"; empty for a heading that has none."""
    return ".".join(map(str, env.toc_secnumbers.get(page, {}).get(anchor, ())))


class _Headings:
    """Sphinx can number a whole part only, and never by letters."""

    def __init__(self, env: BuildEnvironment) -> None:
        self._env, self._pages = env, placed_pages(env)
        self._nested = {page.name for page in self._pages if page.level > 1}

    def number(self) -> None:
        chapters = ((number,) for number in count(1))
        appendices = ((_letters(number),) for number in count(1))
        is_single = read_front_matter(Path(self._env.srcdir)).is_single
        supplement = appendices if is_single else ((f"S{number}",) for number in count(1))
        for page in (page for page in self._pages if page.level == 1):
            if page.place == "supplement":
                self._number_page(page.name, supplement)
            elif page.place == "paper":
                self._number_page(page.name, appendices if page.name.startswith(APPENDIX_FOLDER) else chapters)

    def _number_page(self, page: str, numbers: Iterator[Number]) -> None:
        if page not in UNNUMBERED:
            self._env.toc_secnumbers[page] = {}
            self._number_entries(page, self._env.tocs[page], numbers)

    def _number_entries(self, page: str, entries: nodes.Node, numbers: Iterator[Number]) -> None:
        for entry in entries.children:
            if isinstance(entry, addnodes.toctree):
                for child in (child for child in entry["includefiles"] if child in self._nested):
                    self._number_page(child, numbers)
            elif isinstance(entry, nodes.list_item):
                number = next(numbers)
                link = next(entry.findall(nodes.reference))
                shown: Number = number if len(number) <= NUMBERED_LEVELS else ()
                if len(number) == 1 and str(number[0]).isalpha():
                    shown = (f"Appendix {number[0]}",)
                self._env.toc_secnumbers[page][link["anchorname"]] = link["secnumber"] = shown  # type: ignore[assignment]
                if not link["anchorname"]:
                    self._env.titles[page]["secnumber"] = shown
                for below in entry.children[1:]:
                    self._number_entries(page, below, _numbers_under(number))


def _number_headings(app: Sphinx, env: BuildEnvironment) -> list[str]:
    env.toc_secnumbers = {}
    _Headings(env).number()
    return list(env.toc_secnumbers)


def _numbers_under(parent: Number) -> Iterator[Number]:
    return ((*parent, number) for number in count(1))


def _letters(number: int) -> str:
    """A to Z, then AA."""
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def register(app: Sphinx) -> None:
    # After Sphinx's own numbering, which starts afresh.
    app.connect("env-get-updated", _number_headings, priority=900)
