"""Time `cpuebook fit` beside R and statsmodels on a simulated logbook, and print the table of docs/validation.md.

Each program is a whole process on one thread. The exit status is 1 if results disagree or a target is missed.
"""

# A child's peak memory starts from its parent's, so this process imports nothing large.
import argparse
import json
import math
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from cpuebook.job import SINGLE_THREADED

HERE = Path(__file__).resolve().parent
PEERS = {"R": "R: glm, lme4, emmeans", "statsmodels": "statsmodels, selection only"}


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    result: Any


def measure(*command: str | Path, parse: bool = True) -> Run:
    print("Running", Path(command[0]).name, Path(command[1]).name, file=sys.stderr)
    start, cpu, peak = time.perf_counter(), math.nan, math.nan
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | SINGLE_THREADED) as process:
        output = process.stdout.read()
        if hasattr(os, "wait4"):  # Windows gives wall time only.
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            cpu, peak = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    wall = time.perf_counter() - start
    if process.returncode:
        sys.exit(f"{command[0]} failed with status {process.returncode}.")
    return Run(wall, cpu, peak / 1e6, json.loads(output) if parse else None)


def time_cpuebook(folder: Path, sets: int, repeats: int) -> Run:
    """The run of median wall time."""
    subprocess.run([sys.executable, HERE / "logbook.py", folder, str(sets)], check=True)
    program = Path(sysconfig.get_path("scripts"), "cpuebook")
    runs = [measure(program, "fit", "logbook-dusky", "--project", folder, "--format", "json") for _ in range(repeats)]
    return sorted(runs, key=lambda run: run.wall)[repeats // 2]


def largest_difference(ours: Any, theirs: Any, key: str) -> float:
    return max(abs(a[key] / b[key] - 1) for a, b in zip(ours["index"], theirs["index"], strict=True))


def checks(ours: Run, tenfold: Run, peers: dict[str, Run]) -> dict[str, bool]:
    growth = tenfold.wall / ours.wall
    found = {f"ten times the sets take {growth:.1f} times as long (at most 10)": growth <= 10}
    if not math.isnan(ours.megabytes):
        found[f"memory is {ours.megabytes:,.0f} MB (under 500)"] = ours.megabytes < 500
        found[f"memory at ten times the sets is {tenfold.megabytes:,.0f} MB (under 2,000)"] = tenfold.megabytes < 2000
    if r := peers.get("R"):
        found[f"R takes {r.wall / ours.wall:.0f} times as long (at least 60)"] = r.wall >= 60 * ours.wall
        for key, limit in (("index", 2e-4), ("cv", 1e-3)):
            difference = largest_difference(ours.result, r.result, key)
            found[f"each year's {key} is within {difference:.1e} of R's, relatively ({limit:.0e})"] = difference < limit
    if loop := peers.get("statsmodels"):
        found["statsmodels selects the same terms"] = all(ours.result[k]["terms"] == v for k, v in loop.result.items())
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=186_485)
    parser.add_argument("--repeats", type=int, default=3, help="runs of cpuebook at each size; a peer runs once")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="each takes minutes")
    options = parser.parse_args()
    if "R" in options.peers and not shutil.which("Rscript"):
        parser.error("Rscript is not on the PATH. Install R as standardize.R says, or pass --peers statsmodels.")

    commands = {
        "R": ("Rscript", HERE / "standardize.R"),
        "statsmodels": (sys.executable, HERE / "statsmodels_stepwise.py"),
    }
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, "logbook")
        ours = time_cpuebook(folder, options.sets, options.repeats)
        tenfold = time_cpuebook(Path(temporary, "tenfold"), 10 * options.sets, options.repeats)
        peers = {name: measure(*commands[name], folder / "sets.csv", folder / "model.json") for name in options.peers}

    print("| Program | Sets | Wall time (s) | CPU time (s) | Peak memory (MB) | Wall time ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    rows = [(PEERS[name], options.sets, run) for name, run in peers.items()]
    for name, sets, run in [("cpuebook", options.sets, ours), *rows, ("cpuebook", 10 * options.sets, tenfold)]:
        figures = f"{run.wall:.1f} | {run.cpu:.1f} | {run.megabytes:,.0f} | {run.wall / ours.wall:.1f}"
        print(f"| {name} | {sets:,} | {figures} |")
    print()
    found = checks(ours, tenfold, peers)
    for text, met in found.items():
        print(f"- {'Met' if met else 'MISSED'}: {text}.")
    return 0 if all(found.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
