"""The title, authors and other facts of the cover, from paper.json."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from textwrap import shorten

# About two lines of the running header.
RUNNING_TITLE_LENGTH = 170


@dataclass(frozen=True)
class Author:
    name: str
    affiliation: str
    email: str


@dataclass(frozen=True)
class FrontMatter:
    """Text that was not given is empty."""

    title: str
    document: str
    workshop: str
    date: str
    notice: str
    language: str
    timestamp: datetime
    authors: tuple[Author, ...]
    keywords: tuple[str, ...]
    supplement: tuple[str, ...]
    """The pages that make up the supplement, with those under them."""
    is_single: bool
    """Whether they are printed as the paper's appendices."""

    @property
    def author_names(self) -> str:
        return ", ".join(author.name for author in self.authors)

    @property
    def has_supplement(self) -> bool:
        return bool(self.supplement) and not self.is_single

    @property
    def running_title(self) -> str:
        return shorten(self.title, RUNNING_TITLE_LENGTH, placeholder="…")


def read_front_matter(source: Path) -> FrontMatter:
    paper = json.loads((source / "paper.json").read_text(encoding="utf-8"))
    # Never today's date: the same source must give the same bytes on any day.
    timestamp = datetime.fromisoformat(paper.get("timestamp") or "2000-01-01")
    return FrontMatter(
        **{key: paper.get(key) or "" for key in ("title", "document", "workshop", "date", "notice")},
        language=paper.get("language") or "en",
        timestamp=timestamp.astimezone(UTC) if timestamp.tzinfo else timestamp.replace(tzinfo=UTC),
        authors=tuple(
            Author(author["name"], author.get("affiliation") or "", author.get("email") or "")
            for author in paper.get("authors") or ()
        ),
        keywords=tuple(paper.get("keywords") or ()),
        supplement=tuple(paper.get("supplement") or ()),
        is_single=paper.get("layout") == "single",
    )
