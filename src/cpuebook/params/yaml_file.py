"""YAML read as text, lists and mappings, with the line of every key."""

import codecs
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from cpuebook import limits
from cpuebook.errors import InputError

KeyPath = tuple[str | int, ...]


@dataclass
class YamlFile:
    """`content` holds every scalar as typed, so `NO` is not false and `007` is not 7."""

    name: str
    content: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def where(self, path: KeyPath) -> str:
        while path and path not in self.lines:
            path = path[:-1]
        return f"{self.name}:{self.lines.get(path, 1)}"


def decode_text(raw: bytes) -> str:
    """Text as Notepad may save it, with line ends made uniform."""
    try:
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse_yaml(raw: bytes, name: str) -> YamlFile:
    if len(raw) > limits.PARAMETER_FILE_BYTES:
        raise InputError(
            f"{name}: the file is larger than {limits.PARAMETER_FILE_BYTES:,} bytes. "
            "Move long polygons to a GeoJSON file."
        )
    try:
        root = YAML(typ="safe", pure=True).compose(decode_text(raw))
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise InputError(
            f"{name}:{mark.line + 1 if mark else 1}: this is not valid YAML ({error.problem}). Indent with "
            "spaces, and put single quotes around a value that holds ': ' or starts with punctuation."
        ) from None
    except YAMLError as error:
        raise InputError(f"{name}: this is not valid YAML ({error}). Save it as plain text.") from None
    except RecursionError:
        raise InputError(f"{name}: values are nested more than {limits.YAML_DEPTH} deep.") from None
    converter = _Converter(YamlFile(name))
    converter.file.content = {} if root is None else converter.convert(root, ())
    if converter.problems:
        raise InputError(*converter.problems)
    return converter.file


def _is_blank(node: Node) -> bool:
    return isinstance(node, ScalarNode) and node.style is None and node.value in ("", "~", "null")


class _Converter:
    def __init__(self, file: YamlFile) -> None:
        self.file = file
        self.problems: list[str] = []
        self._values = 0
        self._aliases = 0
        self._anchors: set[int] = set()

    def convert(self, node: Node, path: KeyPath) -> Any:
        self._check_size(node, path)
        self.file.lines.setdefault(path, node.start_mark.line + 1)
        if isinstance(node, SequenceNode):
            return [self.convert(item, (*path, number)) for number, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            return self._mapping(node, path)
        return node.value

    def _mapping(self, node: Node, path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        first_lines: dict[str, int] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            place = f"{self.file.name}:{line}"
            if not isinstance(key, ScalarNode):
                self.problems.append(f"{place}: a key must be a word. Put quotes around text with braces.")
            elif key.value in first_lines:
                self.problems.append(
                    f'{place}: key "{key.value}" is repeated; it is also on line '
                    f"{first_lines[key.value]}. Keep one of the two."
                )
            elif key.value == "<<":
                mapping = self._merged(value, path, place) | mapping
            else:
                first_lines[key.value] = self.file.lines[(*path, key.value)] = line
                mapping[key.value] = None if _is_blank(value) else self.convert(value, (*path, key.value))
        return mapping

    def _merged(self, node: Node, path: KeyPath, place: str) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for source in node.value if isinstance(node, SequenceNode) else [node]:
            if isinstance(source, MappingNode):
                merged = self.convert(source, (*path, "<<")) | merged
            else:
                self.problems.append(f'{place}: "<<" merges mappings only. Point it at a block of keys.')
        return merged

    def _check_size(self, node: Node, path: KeyPath) -> None:
        self._values += 1
        if node.anchor is not None:
            self._aliases += id(node) in self._anchors
            self._anchors.add(id(node))
        place = self.file.where(path)
        if len(path) > limits.YAML_DEPTH:
            raise InputError(f"{place}: values are nested more than {limits.YAML_DEPTH} deep. Flatten them.")
        if self._aliases > limits.YAML_ALIASES or self._values > limits.YAML_VALUES:
            raise InputError(
                f"{place}: the file expands to more than {limits.YAML_ALIASES:,} aliases or "
                f"{limits.YAML_VALUES:,} values. Write the values out, or split the survey."
            )
