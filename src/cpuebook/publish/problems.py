"""Sphinx's warnings, turned into errors that name the author's file and line, and a remedy."""

import io
import os
import re
from collections.abc import Iterable
from pathlib import Path

from sphinx.environment import BuildEnvironment
from sphinx.util.console import strip_colors

from cpuebook.errors import BuildError, InputError, suggestion

AUTHORS_FOLDER = "book/"

_WARNING = re.compile(
    r"(?:(?P<file>[^\n]*?)(?::(?P<line>\d+))?:+ )?(?:WARNING|ERROR|CRITICAL|SEVERE): (?P<text>.*)", re.DOTALL
)
# Sphinx reports a file that it could not write as a warning.
_FAILED_WRITE = re.compile(r"(?:error writing|cannot copy).*(?:\[Errno |Error\()(\d+)")
_NO_LABEL = 'nothing has the label "{}".'
_CHECK_NAME = "Check its spelling against the list of MyST features in the manual."
# What Sphinx says, what we say, and the kind of name to suggest.
_REWORDINGS = (
    (r'could not find bibtex key "(.*)"', 'no .bib file in book/ has the citation key "{}".', "citation"),
    (r"undefined label: '(.*)'", _NO_LABEL, "label"),
    (r"'myst' cross-reference target not found: '(.*)'", _NO_LABEL, "label"),
    (r"equation not found: (\S*)", 'no equation has the label "{}".', "equation"),
    (r"unknown document: '(.*)'", 'there is no page "{}".', "page"),
    (r"Unknown source document '(.*)'", 'there is no page "{}".', "page"),
    (r"(?:image|download) file not readable: (.*)", 'there is no file "{}". Put it in book/.', ""),
    (r"Unknown directive type: '(.*)'", f'"{{}}" is not a directive. {_CHECK_NAME}', ""),
    (r'Unknown interpreted text role "(.*)"', f'"{{}}" is not a role. {_CHECK_NAME}', ""),
)


class WarningLog(io.StringIO):
    """The stream that Sphinx writes its warnings to, one for each call."""

    def __init__(self, source: Path, scratch: Path) -> None:
        super().__init__()
        self.source = source
        self.scratch = scratch
        self.warnings: list[str] = []

    def write(self, text: str) -> int:
        if text.strip():
            self.warnings.append(self.relative(strip_colors(text).strip()))
        return len(text)

    def relative(self, text: str) -> str:
        for folder in (self.source, self.scratch):
            text = text.replace(f"{folder}{os.sep}", "").replace(f"{folder.as_posix()}/", "")
        return text

    def raise_any(self, env: BuildEnvironment) -> None:
        authors, ours = [], []
        for warning in dict.fromkeys(self.warnings):
            if failed := _FAILED_WRITE.search(warning):
                raise OSError(int(failed[1]), os.strerror(int(failed[1])))
            parts = _WARNING.match(warning)
            file = Path(parts["file"] or "").as_posix() if parts else ""
            if parts and file.startswith(AUTHORS_FOLDER):
                authors.append(self._reworded(file, int(parts["line"] or 1), parts["text"], env))
            else:
                ours.append(warning)
        if authors:
            raise InputError(*(f"{file}:{line}: {text}" for file, line, text in sorted(authors)))
        if ours:
            raise BuildError("The paper could not be published:\n" + "\n".join(ours))

    def _reworded(self, file: str, line: int, text: str, env: BuildEnvironment) -> tuple[str, int, str]:
        text = re.sub(r" \[[\w.]+\]$", "", text)
        for pattern, wording, kind in _REWORDINGS:
            if found := re.match(pattern, text):
                text = wording.format(found[1]) + suggestion(found[1], _known(kind, env))
                break
        if quoted := re.search(r'"(.+?)"', text):
            line = _line_holding(quoted[1].removeprefix(AUTHORS_FOLDER), self.source / file, line)
        return file, line, text


def _known(kind: str, env: BuildEnvironment) -> Iterable[str]:
    if kind == "citation":
        return env.domaindata["cite"]["bibdata"].data.entries.keys()
    if kind == "label":
        labels = env.domaindata["std"]["anonlabels"]
        return [label for label, (page, _) in labels.items() if page in env.found_docs]
    if kind == "equation":
        return env.domaindata["math"]["objects"]
    return sorted(f"/{page}" for page in env.found_docs) if kind == "page" else ()


def _line_holding(text: str, file: Path, start: int) -> int:
    """MyST gives everything in a paragraph its first line, so look on from there."""
    if not file.is_file():
        return start
    lines = file.read_text(encoding="utf-8", errors="replace").lower().split("\n")
    whole_word = re.compile(rf"(?<!\w){re.escape(text.lower())}(?!\w)")
    return next((n for n, line in enumerate(lines, 1) if n >= start and whole_word.search(line)), start)
