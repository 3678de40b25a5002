"""Time `cpuebook fit` beside glmmTMB on the fleet of fleet.py, and print the table of docs/models.md.

Each program is a whole process on one thread. The exit status is 1 if results disagree or a target is missed.
"""

import argparse
import math
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from fit_speed import HERE, Run, largest_difference, measure


def seconds(run: Run) -> float:
    """CPU time, which other work on the machine disturbs least. Windows gives wall time only."""
    return run.wall if math.isnan(run.cpu) else run.cpu


def time_fit(folder: Path, repeats: int, *options: str) -> Run:
    """The run of median time."""
    program = Path(sysconfig.get_path("scripts"), "cpuebook")
    parse = "json" in options
    runs = [measure(program, "fit", "fleet-sharks", "--project", folder, *options, parse=parse) for _ in range(repeats)]
    return sorted(runs, key=seconds)[repeats // 2]


def checks(ours: Run, in_full: Run, tenfold: Run, peer: Run | None) -> dict[str, bool]:
    growth = seconds(tenfold) / seconds(ours)
    found = {f"ten times the sets take {growth:.1f} times as long (at most 10)": growth <= 10}
    if not math.isnan(ours.megabytes):
        found[f"memory is {ours.megabytes:,.0f} MB (under 600)"] = ours.megabytes < 600
    if peer:
        ratio, difference = seconds(peer) / seconds(ours), largest_difference(in_full.result, peer.result, "index")
        found[f"glmmTMB takes {ratio:.0f} times as long (at least 10; the goal is 30)"] = ratio >= 10
        found[f"each year's index is within {difference:.1e} of glmmTMB's, relatively (2e-03)"] = difference < 2e-3
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=150_000)
    parser.add_argument("--repeats", type=int, default=3, help="runs of cpuebook; the largest case and R run once")
    parser.add_argument("--no-peer", action="store_true", help="leave out glmmTMB, which takes over a minute")
    options = parser.parse_args()
    if not (options.no_peer or shutil.which("Rscript")):
        parser.error("Rscript is not on the PATH. Install R as fleet.R says, or pass --no-peer.")

    with tempfile.TemporaryDirectory() as temporary:
        fleet, larger, sets = Path(temporary, "fleet"), Path(temporary, "tenfold"), options.sets
        for folder, size in ((fleet, sets), (larger, 10 * sets)):
            subprocess.run([sys.executable, HERE / "fleet.py", folder, str(size)], check=True)
        ours, in_full = time_fit(fleet, options.repeats), time_fit(fleet, options.repeats, "--format", "json")
        tenfold = time_fit(larger, 1)
        peer = None if options.no_peer else measure("Rscript", HERE / "fleet.R", fleet / "fleet.csv.gz")

    print("| Program | Sets | CPU time (s) | Peak memory (MB) |\n|---|--:|--:|--:|")
    for name, size, run in (
        ("`cpuebook fit`", sets, ours),
        ("`cpuebook fit --format json`, which adds nine diagnostic refits", sets, in_full),
        ("glmmTMB, with no standard errors and no trend", sets, peer),
        ("`cpuebook fit`", 10 * sets, tenfold),
    ):
        if run:
            print(f"| {name} | {size:,} | {seconds(run):.1f} | {run.megabytes:,.0f} |")
    print()
    found = checks(ours, in_full, tenfold, peer)
    for text, met in found.items():
        print(f"- {'Met' if met else 'MISSED'}: {text}.")
    return 0 if all(found.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
