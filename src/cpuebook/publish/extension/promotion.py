"""A table or figure that the author's pages refer to is moved into the paper, after the paragraph that does so."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from cpuebook.publish.extension.outline import placed_pages
from cpuebook.publish.front_matter import read_front_matter
from cpuebook.publish.problems import AUTHORS_FOLDER

_EXHIBIT = re.compile(r"^```\{(?:figure|paper-table)\} .*\n(?::.*\n)*?:name: (\S+)\n(?:.*\n)*?```$", re.MULTILINE)
_COMMENT = re.compile(r"<!--.*?-->|^%[^\n]*", re.DOTALL | re.MULTILINE)
# In a role, with or without text of its own, or in a Markdown link.
_REFERENCE = re.compile(r"(?:\{(?:num)?ref\}`(?:[^`<]*<)?|\]\(#?|<project:#)\s*([^\s`<>()]+)")


@dataclass(frozen=True)
class _Move:
    label: str
    text: str
    origin: str
    destination: str


def _plan(moves: list[_Move], app: Sphinx, env: BuildEnvironment, to_read: list[str]) -> None:
    printed = ("paper", "supplement") if read_front_matter(Path(env.srcdir)).is_single else ("paper",)
    files = {page: file for page in placed_pages(env) if (file := Path(env.srcdir, f"{page.name}.md")).is_file()}
    cited: dict[str, str] = {}
    for page, file in files.items():
        if page.name.startswith(AUTHORS_FOLDER) and page.place in printed:
            for label in _REFERENCE.findall(_COMMENT.sub("", file.read_text(encoding="utf-8"))):
                cited.setdefault(label.lower(), page.name)
    outside = {
        exhibit[1].lower(): (exhibit[0], page.name)
        for page, file in files.items()
        if page.place not in printed and not page.name.startswith(AUTHORS_FOLDER)
        for exhibit in _EXHIBIT.finditer(file.read_text(encoding="utf-8"))
    }
    moves[:] = [_Move(label, *outside[label], page) for label, page in cited.items() if label in outside]
    to_read += sorted({page for move in moves for page in (move.origin, move.destination)} - set(to_read))


def _move_text(moves: list[_Move], app: Sphinx, page: str, source: list[str]) -> None:
    for move in moves:
        if page == move.origin:
            source[0] = source[0].replace(move.text, f"{{numref}}`{move.label}` is in the paper.")
        elif page == move.destination:
            # At the end for now, so that errors in the author's text keep their line numbers.
            source[0] += f"\n\n{move.text}\n"


def _move_nodes(moves: list[_Move], app: Sphinx, doctree: nodes.document) -> None:
    for move in reversed([move for move in moves if move.destination == app.env.docname]):
        anchor = doctree.nameids.get(move.label)
        links = (
            node
            for node in doctree.findall(nodes.Element)
            if node.get("reftarget", "").lower() == move.label or node.get("refid", "") == anchor
        )
        if anchor and (link := next(links, None)) is not None:
            exhibit, paragraph = _whole_block(doctree.ids[anchor]), _whole_block(link)
            if exhibit is not paragraph and isinstance(paragraph.parent, nodes.section):
                exhibit.parent.remove(exhibit)
                paragraph.parent.insert(paragraph.parent.index(paragraph) + 1, exhibit)


def _whole_block(node: nodes.Element) -> nodes.Element:
    while not isinstance(node.parent, nodes.section | nodes.document):
        node = node.parent
    return node


def register(app: Sphinx) -> None:
    moves: list[_Move] = []
    app.connect("env-before-read-docs", partial(_plan, moves))
    app.connect("source-read", partial(_move_text, moves))
    # Before Sphinx notes the order of the exhibits.
    app.connect("doctree-read", partial(_move_nodes, moves), priority=200)
