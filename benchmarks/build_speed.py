"""Time builds of a project, in units of one Papermill run of a one-line notebook.

    python benchmarks/build_speed.py [PROJECT] [--many 10 50]

PROJECT is the example by default, and is copied first. --many also builds simulated projects with those numbers of
analyses. The exit status is 1 if a target is missed.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import psutil

from cpuebook.packaged import EXAMPLE_ENTRIES, example_root
from cpuebook.params.project import load_project

BUILD = ("cpuebook", "build")


def measure(*arguments):
    """Seconds, the peak memory of all its processes together in MB, and how many notebooks ran."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, "-m", *arguments], stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
                process.wait(0.1)
        seconds = time.perf_counter() - start
        log.seek(0)
        text = log.read()
    if process.returncode:
        sys.exit(text)
    return seconds, peak / 1e6, len(re.findall(r"\] \S+: done", text))


def unit(folder):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1")])
    nbformat.write(notebook, folder / "one.ipynb")
    command = ("papermill", folder / "one.ipynb", folder / "out.ipynb", "--kernel", "python3", "--language", "python")
    return statistics.median(measure(*command)[0] for _ in range(5))


def simulated_project(root, analyses):
    random, sets = np.random.RandomState(0), 600
    frame = pd.DataFrame({"year": random.randint(2000, 2015, sets), "area": random.choice(3, sets)})
    lines = ["name: simulated survey", "sets: {file: sets.csv, year: year}", "effort: {value: 1, unit: set}"]
    lines += ["factors: {area: area}", "species:"]
    for number in range(analyses):
        frame[f"s{number}"] = random.poisson(random.gamma(0.7, 1 + frame["area"]))
        lines.append(f"  s{number}: {{name: species {number}, catch: s{number}}}")
    (root / "params").mkdir(parents=True)
    frame.to_csv(root / "sets.csv", index=False)
    (root / "params" / "s.yml").write_text("\n".join(lines), encoding="utf-8")
    (root / "params" / "paper.yml").write_text("title: Simulated\nsurveys: [s]", encoding="utf-8")
    return root


def edits(root):
    """Each case, after its change to the project has been made, and the notebooks that should then run."""
    project = load_project(root)
    analyses, combined = project.analyses, project.everything[len(project.analyses) :]
    yield f"Cold build of {len(project.everything)} analyses", len(project.everything)
    yield "Nothing changed", 0
    (root / "book").mkdir(exist_ok=True)
    (root / "book" / "discussion.md").write_text("# Discussion\n\nA new sentence.\n", encoding="utf-8")
    yield "Prose edited", 0
    first = analyses[0]
    file = root / "params" / f"{first.survey}.yml"
    text = file.read_text(encoding="utf-8").replace(f"name: {first.species_name}", f"name: edited {first.species_name}")
    file.write_text(text, encoding="utf-8")
    edited = {a.id for a in analyses if (a.survey, a.species) == (first.survey, first.species)}
    yield "One species edited", len(edited) + sum(any(a.id in edited for a in one.analyses) for one in combined)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", nargs="?", type=Path, default=example_root())
    parser.add_argument("--many", nargs="*", type=int, default=[])
    options, missed = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        scratch, root = Path(name), Path(name, "project")
        for entry in (options.project / entry for entry in EXAMPLE_ENTRIES):
            for file in filter(Path.is_file, [entry, *entry.rglob("*")]):
                copy = root / file.relative_to(options.project)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
        one = unit(scratch)
        print(
            f"One unit is {one:.2f} s.\n\n| Case | Notebooks run | Seconds | Units | Peak MB |\n|---|--:|--:|--:|--:|"
        )

        def report(case, expected, *command):
            seconds, megabytes, notebooks = measure(*command)
            print(f"| {case} | {notebooks} | {seconds:.1f} | {seconds / one:.1f} | {megabytes:,.0f} |", flush=True)
            most = {"Cold": 2.2 * expected, "Nothing": 1}.get(case.split()[0], np.inf)
            missed.extend([case] if notebooks != expected or seconds / one > most or megabytes > 1000 else [])
            return seconds

        report("`--help`", 0, "cpuebook", "--help")
        for case, expected in edits(root):
            report(case, expected, *BUILD, root)
        each = [
            report(f"{count} small simulated analyses", count, *BUILD, simulated_project(scratch / str(count), count))
            / count
            for count in sorted(options.many)
        ]
        missed += ["time grows faster than the analyses"] if each and each[-1] > each[0] else []
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
