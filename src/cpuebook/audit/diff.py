"""`cpuebook diff`: what changed between two builds."""

from collections.abc import Iterator
from math import isclose
from pathlib import Path

from cpuebook.audit.manifest import published_results, read_manifest
from cpuebook.results.changes import as_typed, changed_keys, changed_terms
from cpuebook.results.naming import significant
from cpuebook.results.stored import Document
from cpuebook.wording import aligned


def describe_changes(old_out: Path, new_out: Path) -> str:
    old, new = read_manifest(old_out), read_manifest(new_out)
    old_results, new_results = published_results(old_out, old), published_results(new_out, new)
    sections = {
        "Inputs": [
            f"{'added' if before is None else 'removed' if after is None else 'changed'}: {name}"
            for name, before, after in changed_keys(old["inputs"], new["inputs"])
        ],
        "Paper": _key_lines(old["paper"], new["paper"]),
        "Versions": _key_lines(*({**manifest["versions"], "git": manifest.get("git")} for manifest in (old, new))),
    }
    unchanged = []
    for name in old_results | new_results:
        if name not in old_results or name not in new_results:
            sections[name] = ["added" if name in new_results else "removed"]
        elif lines := list(_analysis_lines(old_results[name], new_results[name])):
            sections[name] = lines
        else:
            unchanged.append(name)
    blocks = ["\n  ".join([title, *lines]) for title, lines in sections.items() if lines]
    if not blocks:
        return "No differences: the inputs, versions, terms and indices are the same."
    return "\n\n".join(blocks + ([f"Unchanged: {', '.join(unchanged)}"] if unchanged else []))


def _key_lines(old: Document, new: Document) -> list[str]:
    return [f"{key}: {as_typed(before)} -> {as_typed(after)}" for key, before, after in changed_keys(old, new)]


def _analysis_lines(old: Document, new: Document) -> Iterator[str]:
    lines = _key_lines(old["analysis"], new["analysis"])
    lines += _key_lines(*({key: r["data"][key] for key in ("sets", "positive_sets")} for r in (old, new)))
    terms = [
        f"{name} terms: {' + '.join(before) or '(no model)'} -> {' + '.join(after) or '(no model)'}"
        for name, before, after in changed_terms(old, new)
    ]
    index = _index_lines(old, new)
    if lines or terms or index:
        yield from lines + (terms or ["terms: the same"]) + (index or ["index: the same"])


def _index_lines(old: Document, new: Document) -> list[str]:
    before, after = ({row["year"]: row for row in r["index"] if row["index"] is not None} for r in (old, new))
    shared = [year for year in before if year in after]
    same = all(isclose(before[y][key], after[y][key], rel_tol=1e-7) for y in shared for key in ("index", "cv"))
    if same and before.keys() == after.keys():
        return []
    # An assessment sees only the shape of an index, so the change is also given net of its level.
    level = sum(after[y]["index"] for y in shared) / sum(before[y]["index"] for y in shared) if shared else 1
    rows = [["year", "old index", "new index", "change", "in shape", "old CV", "new CV"]]
    for year in sorted(before | after):
        one, other = before.get(year, {}), after.get(year, {})
        change = ["added" if other else "removed", ""]
        if year in shared:
            ratio = other["index"] / one["index"]
            change = [f"{ratio - 1:+.1%}", f"{ratio / level - 1:+.1%}"]
        indices, cvs = ([significant(row.get(key), 4) for row in (one, other)] for key in ("index", "cv"))
        rows.append([str(year), *indices, *change, *cvs])
    return aligned(rows)
