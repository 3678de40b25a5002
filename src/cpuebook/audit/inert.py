"""Typesetting a stranger's pages. Sphinx's settings and MyST's front matter can both make it run their code."""

import mimetypes
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NoReturn
from unittest.mock import patch

import yaml

from cpuebook.errors import BuildError

# Of jupyter-book's settings, those that hold only text, switches and the names of images.
_PLAIN_SETTINGS = ("title", "author", "copyright", "logo", "html", "parse", "repository", "exclude_patterns")
_PROGRAMS = ("subprocess.Popen", "os.system", "os.exec", "os.posix_spawn", "os.spawn", "os.startfile")
_NETWORK = ("urllib.Request", "socket.connect", "socket.bind", "socket.getaddrinfo")

_readable: list[Path] = []
"""The folders that pages may read. Empty when nothing is being typeset, since Python cannot remove a hook."""


def plain_settings(config: bytes) -> tuple[str, list[str]]:
    """A _config.yml with only the settings that cannot run code, and the keys that were left out."""
    try:
        settings = dict(yaml.safe_load(config) or {})
    except (yaml.YAMLError, ValueError, TypeError):
        raise BuildError("inputs/_config.yml cannot be read") from None
    kept = {key: value for key, value in settings.items() if key in _PLAIN_SETTINGS}
    left_out = [str(key) for key, value in settings.items() if key not in kept and value]
    return yaml.safe_dump(kept, sort_keys=False), left_out


def _refuse(action: str) -> NoReturn:
    raise BuildError(f"a page would {action}, which verify does not allow")


def _no_kernel(*_: object, **__: object) -> NoReturn:
    _refuse("run its code cells")


def _watch(event: str, arguments: tuple[Any, ...]) -> None:
    if not _readable:
        return
    if event in _PROGRAMS:
        _refuse("start a program")
    if event in _NETWORK:
        _refuse("use the network")
    if event == "open" and isinstance(arguments[0], str | bytes | os.PathLike):
        path = Path(os.fsdecode(arguments[0])).resolve()
        if not any(map(path.is_relative_to, _readable)) and _is_reading_a_page():
            _refuse(f"read {path} from outside the build")


def _is_reading_a_page() -> bool:
    callers = {frame.f_code.co_name for frame, _ in traceback.walk_stack(None)}
    return "read_doc" in callers and "_find_and_load" not in callers


@cache
def _install_hook() -> None:
    sys.addaudithook(_watch)


@contextmanager
def nothing_runs(folder: Path) -> Iterator[None]:
    """While Sphinx works in `folder`, no page starts a kernel, evaluates a template or reads from elsewhere."""
    from myst_parser.mdit_to_docutils.base import DocutilsRenderer

    mimetypes.init()
    _install_hook()
    with (
        # Docutils would take settings from the working folder, which may be the bundle.
        patch.dict(os.environ, DOCUTILSCONFIG=""),
        patch.object(DocutilsRenderer, "render_substitution", lambda *_, **__: _refuse("evaluate a template")),
        patch("myst_nb.core.execute.NotebookClientDirect", _no_kernel),
        patch("myst_nb.core.execute.NotebookClientCache", _no_kernel),
        patch("myst_nb.core.execute.NotebookClientInline", _no_kernel),
    ):
        _readable.extend(
            Path(place).resolve() for place in (str(folder), *filter(None, sys.path), str(Path(__file__).parents[1]))
        )
        try:
            yield
        finally:
            _readable.clear()
