"""The paper written again from a build's own results, and compared with the one that it holds."""

import json
import re
import shutil
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from cpuebook.audit import layout
from cpuebook.audit.agreement import same_file, text_of
from cpuebook.audit.inert import nothing_runs, plain_settings
from cpuebook.audit.manifest import BUNDLE_FILES
from cpuebook.errors import CpuebookError
from cpuebook.figures.catalog import figures_of
from cpuebook.figures.style import svg
from cpuebook.hashing import files_under
from cpuebook.packaged import CONFIG
from cpuebook.paper.assemble import assemble
from cpuebook.paper.report import Report
from cpuebook.params.project import Project
from cpuebook.publish.book import publish, warm_up, write_config
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.records import all_indices_csv, write_result
from cpuebook.results.stored import EXECUTED_NOTEBOOK, SECOND_OPINION_FILE, JsonObject, write_csv, write_text
from cpuebook.wording import joined

# These do not follow from result.json. The second opinion is checked when the result is computed again.
_BESIDE_A_RESULT = (EXECUTED_NOTEBOOK, SECOND_OPINION_FILE, layout.FINGERPRINT)
_CONTEXT = 30


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


def _first_difference(stored: Path, fresh: Path) -> str:
    if fresh.suffix not in (".md", ".csv", ".yml"):
        return ""
    lines = zip_longest(text_of(stored).split("\n"), text_of(fresh).split("\n"), fillvalue="")
    for number, (one, other) in enumerate(lines, start=1):
        if one != other:
            start = next(n for n, (ours, theirs) in enumerate(zip_longest(one, other)) if ours != theirs)
            shown = slice(max(start - _CONTEXT, 0), start + _CONTEXT)
            return f": line {number} has {one[shown]!r} for {other[shown]!r}"
    return ""


class Rewrite:
    """For a build whose results have been reproduced. `work` is an empty folder that takes the copy."""

    def __init__(self, out: Path, manifest: JsonObject, project: Project, results: list[AnyResult], work: Path) -> None:
        self.out, self.manifest, self.project, self.results, self.work = out, manifest, project, results, work
        self.copy, self.findings = work / "out", Findings()
        names = (name for name in manifest["inputs"] if name not in manifest["confidential"])
        self.texts = {
            name: (out / layout.INPUTS / name).read_bytes() for name in names if re.match(r"book/|_\w+\.yml$", name)
        }

    def check(self) -> Findings:
        """Each stage reads the files that the one before it has confirmed, so their last digits cannot add up."""
        for stage in (self._tables_and_figures, self._pages, self._formats):
            try:
                stage()
            except CpuebookError as error:
                self.findings.faults.append(f"the paper cannot be written again: {error}")
            if self.findings.faults:
                break
        return self.findings

    def _listed(self, entries: Collection[str]) -> set[str]:
        return {name for name in self.manifest["outputs"] if name.split("/")[0] in entries}

    def _compare(self, stored: set[str], entries: Collection[str]) -> list[str]:
        fresh = {f.relative_to(self.copy).as_posix(): f for entry in entries for f in files_under(self.copy / entry)}
        faults = []
        for name in sorted(stored | fresh.keys()):
            if name not in stored:
                faults.append(f"{name} is missing")
            elif name not in fresh:
                faults.append(f"{name} is no part of this paper")
            elif not same_file(self.out / name, fresh[name]):
                faults.append(f"{name} differs{_first_difference(self.out / name, fresh[name])}")
        return faults

    def _tables_and_figures(self) -> None:
        beside = set()
        for result in self.results:
            entry = layout.result_entry(result["id"])
            write_result(result, self.copy / entry)
            for name, draw in figures_of(result).items():
                write_text(self.copy / entry / "figures" / f"{name}.svg", svg(draw))
            beside |= {f"{entry}/{name}" for name in _BESIDE_A_RESULT}
        write_csv(self.copy / layout.INDICES, all_indices_csv(self.results))
        entries = (layout.RESULTS, layout.INDICES)
        self.findings.faults += self._compare(self._listed(entries) - beside, entries)
        self.findings.faults += [f"{name} is missing" for name in sorted(beside - self._listed(entries))]

    def _day(self) -> str:
        """A paper with no date of its own has that of its build."""
        try:
            return self.project.paper.date or str(
                json.loads(text_of(self.out / layout.SOURCE / "paper.json"))["timestamp"]
            )
        except (OSError, ValueError, LookupError, TypeError):
            raise CpuebookError("source/paper.json has no date") from None

    def _pages(self) -> None:
        manifest, source = self.manifest, self.copy / layout.SOURCE
        hashes = {name: manifest["outputs"][name] for name in self._listed([layout.RESULTS])}
        facts = manifest["inputs"], manifest["versions"], manifest["git"]
        report = Report(self.project.paper, self._day(), self.results, self.out / layout.RESULTS, hashes, *facts)
        assemble(report, self.texts, source)
        stored = self._listed([layout.SOURCE]) - {f"{layout.SOURCE}/{CONFIG}"}
        self.findings.faults += self._compare(stored, [layout.SOURCE])
        self.findings.checked.append(f"{layout.SOURCE}/")

    def _formats(self) -> None:
        source, scratch = self.copy / layout.SOURCE, self.work / "scratch"
        for drawing in source.rglob("*.svg"):
            shutil.copyfile(self.out / drawing.relative_to(self.copy), drawing)
        settings, left_out = plain_settings(self.texts[CONFIG])
        write_text(self.work / CONFIG, settings)
        scratch.mkdir()
        warm_up()
        with nothing_runs(self.work):
            write_config(source, self.work / CONFIG)
            publish(source, self.copy, [name for name in layout.FORMATS if name in self.manifest["formats"]], scratch)

        not_published = {layout.INPUTS, layout.RESULTS, layout.INDICES, layout.SOURCE, *BUNDLE_FILES}
        stored = {name.split("/")[0] for name in self.manifest["outputs"]}
        for entry in sorted((stored | {path.name for path in self.copy.iterdir()}) - not_published):
            faults = self._compare(self._listed([entry]), [entry])
            if faults and left_out and entry == layout.FORMATS["html"]:
                self.findings.unchecked.append(
                    f"{entry}/, which differs from the one written again. Its {CONFIG} has settings under "
                    f"{joined(map(repr, left_out))}, which could run code and were left out."
                )
            else:
                self.findings.faults += faults
                self.findings.checked.append(f"{entry}/" if (self.copy / entry).is_dir() else entry)
        config = f"{layout.SOURCE}/{CONFIG}"
        if not left_out and not ((self.out / config).is_file() and same_file(self.out / config, self.copy / config)):
            self.findings.faults.append(f"{config} differs")
