"""The order of the pages and the numbers of their headings, the same in every format."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

UNNUMBERED = ("summary", "references", "book/acknowledgments")
APPENDIX_FOLDER = "appendix/"
HTML_ONLY_FOLDER = "supplement/"
NUMBERED_LEVELS = 3

Number = tuple[int | str, ...]


@dataclass(frozen=True)
class Page:
    name: str
    children: tuple["Page", ...]

    def walk(self, level: int = 1) -> Iterator[tuple[str, int]]:
        """This page and those under it, each with the level of its title."""
        yield self.name, level
        for child in self.children:
            yield from child.walk(level + 1)


@dataclass(frozen=True)
class Part:
    caption: str | None
    chapters: tuple[Page, ...]


def parts(env: BuildEnvironment) -> list[Part]:
    def page(name: str) -> Page:
        return Page(name, tuple(page(child) for child in env.toctree_includes.get(name, ())))

    return [
        Part(toctree.get("caption"), tuple(page(name) for name in toctree["includefiles"]))
        for toctree in env.tocs[env.config.root_doc].findall(addnodes.toctree)
    ]


def heading_number(env: BuildEnvironment, page: str, anchor: str = "") -> str:
    """Such as "3.1", "Appendix A" or "A.2"; empty for a heading that has none."""
    return ".".join(map(str, env.toc_secnumbers.get(page, {}).get(anchor, ())))


def _number_headings(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Sphinx can number a whole part only, and never by letters."""
    env.toc_secnumbers = {}
    chapters = ((number,) for number in count(1))
    appendices = ((_letters(number),) for number in count(1))
    for part in parts(env):
        for chapter in part.chapters:
            is_appendix = chapter.name.startswith(APPENDIX_FOLDER)
            _number_page(env, chapter.name, appendices if is_appendix else chapters)
    return list(env.toc_secnumbers)


def _number_page(env: BuildEnvironment, page: str, numbers: Iterator[Number]) -> None:
    if page not in UNNUMBERED and not page.startswith(HTML_ONLY_FOLDER):
        env.toc_secnumbers[page] = {}
        _number_entries(env, page, env.tocs[page], numbers)


def _number_entries(env: BuildEnvironment, page: str, entries: nodes.Node, numbers: Iterator[Number]) -> None:
    for entry in entries.children:
        if isinstance(entry, addnodes.toctree):
            for child in entry["includefiles"]:
                _number_page(env, child, numbers)
        elif isinstance(entry, nodes.list_item):
            number = next(numbers)
            link = next(entry.findall(nodes.reference))
            shown: Number = number if len(number) <= NUMBERED_LEVELS else ()
            if len(number) == 1 and isinstance(number[0], str):
                shown = (f"Appendix {number[0]}",)
            env.toc_secnumbers[page][link["anchorname"]] = link["secnumber"] = shown  # type: ignore[assignment]
            if not link["anchorname"]:
                env.titles[page]["secnumber"] = shown
            for below in entry.children[1:]:
                _number_entries(env, page, below, _numbers_under(number))


def _numbers_under(parent: Number) -> Iterator[Number]:
    return ((*parent, number) for number in count(1))


def _letters(number: int) -> str:
    """A to Z, then AA."""
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def register(app: Sphinx) -> None:
    # After Sphinx's own numbering, which starts afresh.
    app.connect("env-get-updated", _number_headings, priority=900)
