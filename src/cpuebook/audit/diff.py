"""`cpuebook diff`: what changed between two builds."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cpuebook.audit import layout
from cpuebook.audit.agreement import ABSENT, Mismatch, mismatches
from cpuebook.audit.manifest import BUNDLE_FILES, published_results, read_manifest
from cpuebook.audit.released import with_released_keys
from cpuebook.audit.verify import present_files
from cpuebook.result_types.combined import CombinedResult
from cpuebook.result_types.index import IndexResult
from cpuebook.results.changes import as_typed, changed_keys, changed_terms
from cpuebook.results.method import models_of
from cpuebook.results.naming import is_combined, parameters_of, significant
from cpuebook.results.stored import RESULT_FILE, JsonObject
from cpuebook.wording import abridged, aligned, counted

_RELATIVE = 1e-7
# Blocks that have lines of their own.
_DESCRIBED = re.compile(r"analysis/.*|data/(positive_)?sets|index/\d+/(index|cv)|checklist/\d+/flagged")
_SOFTWARE = ("revision", "code", "git")


def describe_changes(old_out: Path, new_out: Path) -> str:
    old, new = read_manifest(old_out), read_manifest(new_out)
    old_results, new_results = published_results(old_out, old), published_results(new_out, new)
    # Not the manifests' hashes, which need not be those of the files.
    old_files, new_files = present_files(old_out), present_files(new_out)
    changes = {name: _change(a, b) for name, a, b in changed_keys(old_files, new_files) if name not in BUNDLE_FILES}
    inputs = {name: _change(a, b) for name, a, b in changed_keys(old["inputs"], new["inputs"])}
    sections = {
        "Inputs": [f"{change}: {name}" for name, change in (_take(changes, layout.INPUTS) | inputs).items()],
        "Title page": _key_lines(old["paper"], new["paper"]),
        "Versions": _key_lines(*(_software(manifest) for manifest in (old, new))),
    }
    unchanged = []
    for name in old_results | new_results:
        files = _take(changes, layout.result_entry(name))
        if name not in old_results or name not in new_results:
            sections[name] = ["added" if name in new_results else "removed"]
        elif lines := _result_lines(old_results[name], new_results[name]):
            sections[name] = lines + _file_lines({n: c for n, c in files.items() if n.startswith("figures/")})
        elif files.keys() - {layout.FINGERPRINT}:
            sections[name] = [f"the values in {RESULT_FILE}: the same", *_file_lines(files)]
        else:
            unchanged.append(name)
    folders = {folder: _take(changes, folder) for folder in (layout.SOURCE, layout.FORMATS["html"])}
    sections["Paper"] = [f"{change}: {name}" for name, change in changes.items()]
    sections["Paper"] += [f"in {folder}/, {line}" for folder, files in folders.items() for line in _file_lines(files)]
    blocks = ["\n  ".join([title, *lines]) for title, lines in sections.items() if lines]
    if not blocks:
        return "No differences: the inputs, versions, results, figures and paper are the same."
    return "\n\n".join(blocks + ([f"Unchanged: {', '.join(unchanged)}"] if unchanged else []))


def _change(before: object, after: object) -> str:
    return "added" if before is None else "removed" if after is None else "changed"


def _take(changes: dict[str, str], folder: str) -> dict[str, str]:
    """Move out those under `folder`."""
    names = [name for name in changes if name.startswith(f"{folder}/")]
    return {name.removeprefix(f"{folder}/"): changes.pop(name) for name in names}


def _file_lines(changes: dict[str, str]) -> list[str]:
    """Pages come first, since long lists are cut."""
    ordered = sorted(changes, key=lambda name: not name.endswith((".md", ".html")))
    by_kind = {kind: [name for name in ordered if changes[name] == kind] for kind in ("changed", "added", "removed")}
    return [f"{kind}: {abridged(names, 8)}" for kind, names in by_kind.items() if names]


def _software(manifest: JsonObject) -> JsonObject:
    return {**manifest["versions"], **{key: manifest.get(key) for key in _SOFTWARE}}


def _key_lines(old: JsonObject, new: JsonObject) -> list[str]:
    return [_line(*change) for change in changed_keys(old, new)]


def _line(key: str, before: object, after: object) -> str:
    return f"{key}: {as_typed(before)} -> {as_typed(after)}"


def _counts(result: Mapping[str, Any]) -> JsonObject:
    """An index that combines others has no sets."""
    return {key: (result.get("data") or {}).get(key) for key in ("sets", "positive_sets")}


def _parameter_lines(old: IndexResult, new: IndexResult) -> Iterator[str]:
    """A key that an earlier release lacked counts only if it does not have its default."""
    before, after = (parameters_of(result).settings() for result in (old, new))
    if is_combined(old) and is_combined(new):
        yield from _member_lines(old, new)
        # A member that is an analysis has a section of its own.
        shared = [one["id"] for one in new["members"] if one["is_published"] and one["id"] in before["members"]]
        for settings in (before, after):
            settings["members"] = {name: settings["members"][name] for name in shared}
    yield from _key_lines(before, after)


def _member_lines(old: CombinedResult, new: CombinedResult) -> Iterator[str]:
    before, after = ({m["id"]: [m["years"], m["index"], m["cv"]] for m in r["members"]} for r in (old, new))
    for name in before | after:
        if any(mismatches(before.get(name), after.get(name), relative=_RELATIVE)):
            yield f"series {_change(before.get(name), after.get(name))}: {name}"


def _result_lines(old: IndexResult, new: IndexResult) -> list[str]:
    try:
        return list(_analysis_lines(old, new))
    except (LookupError, TypeError, ValueError, AttributeError):
        return [f"one {RESULT_FILE} is not as cpuebook writes it. Run cpuebook verify --rerun on both builds."]


def _analysis_lines(old: IndexResult, new: IndexResult) -> Iterator[str]:
    lines = [*_parameter_lines(old, new), *_key_lines(_counts(old), _counts(new))]
    terms = [
        f"{name} terms: {' + '.join(before) or '(no model)'} -> {' + '.join(after) or '(no model)'}"
        for name, before, after in changed_terms(old, new)
    ]
    same_terms = ["terms: the same"] if models_of(new) else []
    index, rest = _index_lines(old, new), [*_conclusion_lines(old, new), *_other_lines(old, new)]
    if lines or terms or index or rest:
        yield from lines + (terms or same_terms) + (index or ["index: the same"]) + rest


def _conclusion_lines(old: IndexResult, new: IndexResult) -> list[str]:
    def conclusions(result: IndexResult) -> JsonObject:
        trends = {"trend {}–{}".format(*row["period"]): row["direction"] for row in result.get("trends") or []}
        checks = result.get("checklist") or []
        return trends | {f"check {row['check']}": "flagged" if row["flagged"] else "not flagged" for row in checks}

    # A check that only one side has matters if it is flagged there.
    changes = changed_keys(conclusions(old), conclusions(new))
    return [_line(*change) for change in changes if set(change[1:]) != {None, "not flagged"}]


def _other_lines(old: IndexResult, new: IndexResult) -> Iterator[str]:
    """One line for each other block that changed, with one of its changes."""
    blocks: dict[str, list[Mismatch]] = {}
    both: list[Any] = [old, new]
    if ("revision" in old) != ("revision" in new):
        both = [with_released_keys(result) for result in both]
        yield "Only one is of the first release, so the values that cpuebook has added since are not compared."
    for found in mismatches(both[0], both[1], relative=_RELATIVE):
        if not _DESCRIBED.fullmatch(found.place):
            depth = 2 if found.path[0] in ("data", "diagnostics") else 1
            blocks.setdefault(".".join(map(str, found.path[:depth])), []).append(found)
    for block, changes in blocks.items():
        # A value with a name, such as a mean, says more than a point of a curve.
        shown = min(changes, key=lambda found: isinstance(found.path[-1], int))
        place = shown.place[len(block) + 1 :]
        more = f", and {len(changes) - 1:,} more" if len(changes) > 1 else ""
        yield " ".join(filter(None, [f"{block}:", place, f"{_brief(shown.stored)} -> {_brief(shown.fresh)}{more}"]))


def _brief(value: object) -> str:
    if isinstance(value, list | dict):
        return f"({counted(len(value), 'entry', 'entries')})"
    return "(absent)" if value is ABSENT else f"{value:.8g}" if isinstance(value, float) else as_typed(value)[:60]


def _index_lines(old: IndexResult, new: IndexResult) -> list[str]:
    before, after = ({row["year"]: row["index"] for row in r["index"] if row["index"] is not None} for r in (old, new))
    old_cvs, new_cvs = ({row["year"]: row["cv"] for row in r["index"] if row["cv"] is not None} for r in (old, new))
    if not any(mismatches([before, old_cvs], [after, new_cvs], relative=_RELATIVE)):
        return []
    # An assessment sees only the shape of an index, so the change is also given net of its level.
    shared = before.keys() & after.keys()
    old_total, new_total = (sum(index[year] for year in shared) for index in (before, after))
    level = new_total / old_total if old_total and new_total else 1
    rows = [["year", "old index", "new index", "change", "in shape", "old CV", "new CV"]]
    for year in sorted(before | after):
        if year not in shared:
            change = ["added" if year in after else "removed", ""]
        elif before[year]:
            ratio = after[year] / before[year]
            change = [f"{ratio - 1:+.1%}", f"{ratio / level - 1:+.1%}"]
        else:
            change = ["from 0" if after[year] else "", ""]
        was, now, old_cv, new_cv = (significant(values.get(year), 4) for values in (before, after, old_cvs, new_cvs))
        rows.append([str(year), was, now, *change, old_cv, new_cv])
    return aligned(rows)
