"""The user's _config.yml, read and checked, with the line of each mistake."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml
from jupyter_book.config import PATH_YAML_DEFAULT, get_validator

from cpuebook.errors import InputError, suggestion

Problem = tuple[Sequence[str | int], str]

_UNLISTED_KEYS = ("project", "bibtex_bibfiles", "bibtex_reference_style")


def read_user_config(path: Path, source: Path) -> dict[str, Any]:
    """The settings, without the keys that were left blank."""
    raw = path.read_bytes()
    try:
        tree = yaml.compose(raw, yaml.SafeLoader)
        config = _without_blanks(yaml.safe_load(raw)) or {}
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path.name}:{line}: this is not valid YAML ({error.problem}). Indent with spaces, and put "
            "quotes around a value that holds ': ' or starts with punctuation."
        ) from None
    except (yaml.YAMLError, ValueError):
        raise InputError(f"{path.name}:1: this cannot be read as YAML. Save it as UTF-8 text.") from None
    problems = list(_schema_problems(config)) or list(_unusable_settings(config, source))
    if problems:
        raise InputError(*(f"{path.name}:{_line(tree, keys)}: {message}" for keys, message in problems))
    return config


def _without_blanks(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {key: _without_blanks(item) for key, item in value.items() if item is not None}


def _line(node: yaml.Node | None, keys: Sequence[str | int]) -> int:
    line = node.start_mark.line if node else 0
    for key in keys:
        if isinstance(node, yaml.MappingNode):
            for name, value in node.value:
                if name.value == key:
                    line, node = name.start_mark.line, value
    return line + 1


def _schema_problems(config: Any) -> Iterator[Problem]:
    for error in get_validator().iter_errors(config):
        name = ".".join(map(str, error.path)) or "the file"
        yield list(error.path), f"{name} has a value that jupyter-book cannot use: {error.message}."


def _unusable_settings(config: dict[str, Any], source: Path) -> Iterator[Problem]:
    known = [*yaml.safe_load(PATH_YAML_DEFAULT.read_bytes()), *_UNLISTED_KEYS]
    for key in config:
        if key not in known:
            yield [key], f'"{key}" is not a setting of jupyter-book.{suggestion(str(key), known)}'
    html, sphinx = config.get("html", {}), config.get("sphinx", {})
    for keys, image in ((["logo"], config.get("logo")), (["html", "favicon"], html.get("favicon"))):
        if image and not (source / image).is_file():
            yield keys, f'there is no image "{image}". Put it in book/ and name it as in "book/logo.png".'
    if str(html.get("announcement")).startswith("http"):
        yield ["html", "announcement"], "a web address would be fetched by every page. Give the text itself."
    if sphinx.get("local_extensions"):
        yield ["sphinx", "local_extensions"], "install the extension, and list it under extra_extensions."
    for extension in sphinx.get("extra_extensions", []):
        if not _is_installed(extension):
            yield ["sphinx", "extra_extensions"], f'"{extension}" is not installed. Install or remove it.'


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False
