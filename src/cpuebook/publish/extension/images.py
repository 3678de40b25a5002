"""An image is found under the name that the author typed, spaces and accents included."""

import re
import unicodedata
from pathlib import Path
from urllib.parse import unquote

from docutils import nodes
from sphinx.application import Sphinx

_SPACED_IMAGE = re.compile(r"(!\[[^\]\n]*\]\()([^<>\"\n]*? [^<>\"\n]*?\.\w{3,4})(?=(?: \"[^\"\n]*\")?\))")


def _bracket_spaced_names(app: Sphinx, page: str, source: list[str]) -> None:
    """Markdown takes ![](my map.png) for plain text."""

    def bracketed(found: re.Match[str]) -> str:
        return found[0] if ")" in re.sub(r"\([^()]*\)", "", found[2]) else f"{found[1]}<{found[2]}>"

    source[0] = _SPACED_IMAGE.sub(bracketed, source[0]) if page.startswith("book/") else source[0]


def _squeezed(name: str) -> str:
    return "".join(unicodedata.normalize("NFC", name).split())


def _restore_names(app: Sphinx, doctree: nodes.document) -> None:
    """A directive drops the spaces from a name, and Markdown escapes them with percent signs."""
    source = Path(app.srcdir)
    for image in doctree.findall(nodes.image):
        if re.match(r"\w+://|data:", image["uri"]):
            continue
        typed = Path(app.env.relfn2path(image["uri"])[0]).as_posix()
        if not (source / typed).is_file():
            names = sorted(file.relative_to(source).as_posix() for file in (source / "book").rglob("*"))
            alike = [name for name in names if _squeezed(name) in (_squeezed(typed), _squeezed(unquote(typed)))]
            image["uri"] = f"/{alike[0]}" if alike else unquote(image["uri"])


def register(app: Sphinx) -> None:
    app.connect("source-read", _bracket_spaced_names)
    # Before Sphinx looks for the files.
    app.connect("doctree-read", _restore_names, priority=300)
