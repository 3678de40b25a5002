"""The project's _toc.yml, with its patterns resolved and the pages that have nothing to say left out."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from typing import Any

from cpuebook.errors import InputError, suggestion
from cpuebook.packaged import TOC
from cpuebook.params.yaml_file import KeyPath, parse_yaml
from cpuebook.wording import abridged

_LISTS = ("parts", "chapters", "sections")
# Pages that an older _toc.yml does not know, each with the page that it goes beside and whether it follows it.
_NEIGHBOURS = {
    "overview": ("summary", True),
    "data": ("methods", False),
    "appendix/methods": ("appendix/diagnostics", False),
    "appendix/checks": ("appendix/provenance", False),
}


def resolve_contents(raw: bytes, pages: Sequence[str], optional: Collection[str]) -> dict[str, Any]:
    """`pages` are in the paper's order. Each must have a place, or the paper would look whole without it."""
    file = parse_yaml(raw, TOC)
    unplaced = dict.fromkeys(pages)
    problems: list[str] = []

    def page_name(entry: Any) -> str:
        return str(entry.get("file", "")).removesuffix(".md").removesuffix(".ipynb") if isinstance(entry, dict) else ""

    def listed(block: Any) -> list[str]:
        lists = [block[key] for key in _LISTS if isinstance(block, dict) and isinstance(block.get(key), list)]
        return [page_name(block), *(name for entries in lists for entry in entries for name in listed(entry))]

    named = set(listed(file.content))

    def resolve(entry: Any, path: KeyPath) -> list[dict[str, Any]]:
        if not isinstance(entry, dict) or not all(isinstance(entry.get(key) or [], list) for key in _LISTS):
            problems.append(f'{file.where(path)}: an entry should read "- file: NAME" or "- glob: PATTERN", in a list.')
            return []
        if "glob" in entry:
            pattern = str(entry["glob"])
            found = [
                n for n in unplaced if n not in named and fnmatchcase(n, pattern) and n.count("/") == pattern.count("/")
            ]
            return [resolved for name in found for resolved in resolve({"file": name}, path)]
        kept = {key: entry[key] for key in ("format", "root", "caption", "title", "url") if entry.get(key)}
        if (name := page_name(entry)) in unplaced:
            kept["file"] = name
            del unplaced[name]
        elif name and name not in optional:
            problem = "is listed twice. Keep one." if name in pages else "is no page." + suggestion(name, pages)
            problems.append(f'{file.where(path)}: "{name}" {problem}')
        for key in _LISTS:
            if below := [e for n, child in enumerate(entry.get(key) or []) for e in resolve(child, (*path, key, n))]:
                kept[key] = below
        if name and "file" not in kept:
            return kept.get("sections", [])
        return [kept] if kept.keys() - {"caption"} else []

    unplaced.pop("index")
    contents = resolve(file.content, ())
    if not problems and (not contents or contents[0].get("root") != "index"):
        problems.append(f'{TOC}:1: the root must be the cover. Write "root: index".')
    for name, (neighbour, follows) in _NEIGHBOURS.items():
        if name in unplaced and _insert(contents, name, neighbour, follows):
            del unplaced[name]
    if unplaced and not problems:
        problems.append(
            f"{TOC}: there is no place for {abridged(list(unplaced))}. Add each as a file, or delete {TOC} to use ours."
        )
    if problems:
        raise InputError(*problems)
    return contents[0] | {"format": "jb-book"}


def _insert(entries: list[dict[str, Any]], name: str, neighbour: str, follows: bool) -> bool:
    for number, entry in enumerate(entries):
        if entry.get("file") == neighbour:
            entries.insert(number + follows, {"file": name})
            return True
        if any(_insert(entry.get(key, []), name, neighbour, follows) for key in _LISTS):
            return True
    return False
