"""Author-year citations and their list, in the manner of the fisheries journals."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import latexcodec  # noqa: F401  (registers the "ulatex" codec)
import pybtex.plugin
import sphinxcontrib.bibtex.plugin
from docutils import nodes
from pybtex.database import Entry, Person
from pybtex.database.input.bibtex import Parser
from pybtex.exceptions import PybtexError
from pybtex.richtext import HRef, Tag, Text
from pybtex.style import FormattedEntry
from pybtex.style.formatting import BaseStyle
from pybtex.style.labels.number import LabelStyle
from pybtex.style.names.plain import NameStyle
from pybtex.style.sorting.none import SortingStyle
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinxcontrib.bibtex.style.referencing import BracketStyle, PersonStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from cpuebook.errors import InputError

STYLE = "cpuebook"
REFERENCE_CLASS = "paper-reference"

_ITALICS = re.compile(r"(?:\\(?:textit|emph)\s*\{|\{\\(?:it|em|itshape)\s+|<i>)((?:[^{}<]|\{[^{}]*\})*)(?:\}|</i>)")
_PUBLISHER_FIELDS = ("howpublished", "publisher", "school", "institution", "organization", "address")


def check_bib_files(source: Path, names: Iterable[str]) -> None:
    """Sphinx would stop on a broken file with a traceback, and without its line."""
    parser = Parser()
    # The authors' files come last, so that a repeated key is reported in theirs.
    for name in sorted(names, key=lambda name: name.startswith("book/")):
        raw = (source / name).read_bytes()
        try:
            parser.parse_string(raw.decode("utf-8-sig"))
        except UnicodeDecodeError as error:
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"{name}:{line}: this is not UTF-8 text. Save the file as UTF-8.") from None
        except PybtexError as error:
            problem = str(error.args[0])
            line = getattr(error, "lineno", None) or _last_line_with(problem.split()[-1], source / name)
            raise InputError(
                f"{name}:{line}: {problem}. Each entry needs a key of its own, commas between its fields "
                "and matching braces."
            ) from None


def _last_line_with(word: str, file: Path) -> int:
    text = file.read_text(encoding="utf-8", errors="replace")
    return text.count("\n", 0, max(text.rfind(word), 0)) + 1


def _plain(latex: str) -> str:
    # The codec would take a bare % for a comment, and drop the rest of the field.
    decoded = codecs.decode(re.sub(r"(?<!\\)%", r"\\%", latex), "ulatex")  # type: ignore[call-overload]
    return re.sub(r"(\\[a-zA-Z]+\s*\{[^{}]*\})|[{}]", lambda found: found[1] or "", decoded)


def _rich(latex: str) -> Text:
    """A field, with the italics that titles give to the names of species."""
    pieces = [_plain(f"{{{piece}}}") for piece in _ITALICS.split(latex)]
    return Text(*(Tag("em", piece) if number % 2 else piece for number, piece in enumerate(pieces)))


def _surname(person: Person) -> str:
    return _plain(" ".join(person.prelast_names + person.last_names))


def _name(person: Person, surname_first: bool) -> str:
    given = _plain(" ".join(person.first_names + person.middle_names))
    initials = re.sub(r"(\w)\w*\.?\s*", r"\1. ", given).replace(" -", "-").strip()
    name = [_surname(person), initials] if surname_first else [f"{initials} {_surname(person)}".strip()]
    return ", ".join(filter(None, [*name, _plain(" ".join(person.lineage_names))]))


def _names(people: list[Person], inverted: bool) -> str:
    names = [_name(person, inverted and number == 0) for number, person in enumerate(people)]
    if names[-1:] == ["others"]:
        return ", ".join([*names[:-1], "et al."])
    return ", ".join([*names[:-1], f"and {names[-1]}"]) if len(names) > 1 else "".join(names)


def _creators(entry: Entry) -> list[Person]:
    return entry.persons.get("author") or entry.persons.get("editor") or []


def _sort_key(entry: Entry) -> tuple[list[str], str, str]:
    title = _plain(entry.fields.get("title", "")).casefold()
    surnames = [_surname(person).casefold() for person in _creators(entry)]
    return surnames or [title], entry.fields["year"], title


def _sentences(entry: Entry) -> Iterator[Text]:
    """Every type of entry takes one form, so that no field is required and none is left out."""
    fields = entry.fields

    def listed(*names: str, separator: str = ", ") -> Text:
        return Text(separator).join(_rich(fields[name]) for name in names if fields.get(name))

    editors = entry.persons.get("editor", [])
    role = ", editors" if len(editors) > 1 else ", editor"
    has_authors = bool(entry.persons.get("author"))
    yield Text(_names(_creators(entry), inverted=True), role if editors and not has_authors else "")
    yield listed("year")
    yield listed("title")
    pages = re.sub(r"\s*-+\s*", "–", _plain(fields.get("pages", "")))
    journal = listed("journal") or listed("journaltitle")
    if journal:
        issue = Text("(", listed("number"), ")") if fields.get("number") else ""
        volume = Text(listed("volume"), issue)
        yield Text(" ").join(filter(None, [journal, Text(":").join(filter(None, [volume, pages]))]))
        return
    editor_names = _names(editors, inverted=False) + role if editors and has_authors else ""
    book = Text(". ").join(filter(None, [editor_names, listed("booktitle")]))
    yield Text("In ", book) if fields.get("booktitle") else book
    yield Text(listed("edition"), " edition") if fields.get("edition") else Text()
    yield Text("Chapter ", listed("chapter")) if fields.get("chapter") else Text()
    thesis = {"phdthesis": "Doctoral dissertation", "mastersthesis": "Master's thesis"}.get(entry.type, "")
    yield listed("type", "series", "volume", "number", separator=" ") or Text(thesis)
    yield listed(*_PUBLISHER_FIELDS)
    yield Text(f"Pages {pages}" if "–" in pages else pages and f"{pages} p")


class ListStyle(BaseStyle):
    def __init__(self) -> None:
        # Given by class, since pybtex reads every installed package's entry points to find one by name.
        super().__init__(LabelStyle, NameStyle, SortingStyle)
        # BaseStyle sets this on the instance, where a method could not override it.
        self.sort = _sorted_and_lettered

    def format_entry(self, label: str, entry: Entry, bib_data: Any = None) -> FormattedEntry:
        sentences = [*_sentences(entry), _rich(entry.fields.get("note", ""))]
        parts = [sentence.add_period() for sentence in sentences if sentence]
        doi = re.sub(r"^https?://(dx\.)?doi\.org/", "", entry.fields.get("doi", ""))
        if address := (f"https://doi.org/{doi}" if doi else entry.fields.get("url", "")).replace("\\", ""):
            parts.append(HRef(address, address))
        return FormattedEntry(entry.key, Text(" ").join(parts), label)


def _sorted_and_lettered(cited: Iterable[Entry]) -> list[Entry]:
    """Works that would be cited alike become 2010a and 2010b."""
    entries = list(cited)
    for entry in entries:
        year = entry.fields.get("year") or entry.fields.get("date", "")[:4] or "n.d."
        # Sphinx keeps the entries, letters and all, from one build to the next.
        entry.fields["year"] = re.sub(r"(?<=[\d.])[a-z]$", "", year)
    entries.sort(key=_sort_key)
    alike = defaultdict(list)
    for entry in entries:
        surnames, year, _ = _sort_key(entry)
        alike[(surnames[0], "et al.") if len(surnames) > 2 else tuple(surnames), year].append(entry)
    for group in alike.values():
        if len(group) > 1:
            for entry, letter in zip(group, ascii_lowercase, strict=False):
                entry.fields["year"] += letter
    return entries


def _parentheses() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class CitationStyle(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_parentheses)
    bracket_textual: BracketStyle = field(default_factory=_parentheses)
    bracket_author: BracketStyle = field(default_factory=_parentheses)
    bracket_year: BracketStyle = field(default_factory=_parentheses)
    person: PersonStyle = field(default_factory=lambda: PersonStyle(other=" et al."))
    author_year_sep: str = " "


class DropLabels(SphinxPostTransform):
    """An author-year list is plain paragraphs, without the [Lo92] that docutils puts before each."""

    default_priority = 6

    def run(self, **kwargs: Any) -> None:
        for citation in list(self.document.findall(nodes.citation)):
            text = citation.children[-1].children
            citation.parent.replace(
                citation, nodes.paragraph("", "", *text, ids=citation["ids"], classes=[REFERENCE_CLASS])
            )


def register(app: Sphinx) -> None:
    pybtex.plugin.register_plugin("pybtex.style.formatting", STYLE, ListStyle, force=True)
    sphinxcontrib.bibtex.plugin.register_plugin(
        "sphinxcontrib.bibtex.style.referencing", STYLE, CitationStyle, force=True
    )
    app.add_post_transform(DropLabels)
