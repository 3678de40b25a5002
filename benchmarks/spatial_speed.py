"""Time `cpuebook fit` of spatiotemporal models, and print the table of docs/spatial.md.

Each fit is a whole process on one thread, of a simulated survey. The exit status is 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from fit_speed import HERE, Run, measure
from fleet_speed import seconds

# Sets, years and vertices. The first has the size of a biennial trawl survey.
SURVEY, FEWER_SETS, FEWER_YEARS, LARGEST = (2_160, 9, 200), (10_000, 30, 300), (100_000, 10, 300), (100_000, 30, 300)


def write_project(folder: Path, sets: int, years: int, vertices: int) -> None:
    sys.path.append(str(HERE.parent / "tests"))
    from methods.spatial.simulated import simulate
    from methods.spatial.surveys import spatial_project

    survey = simulate(years=years, per_year=sets // years, trend=-0.03, across=85)
    survey.sets["year"] -= years
    spatial_project(folder, survey, space={"as": "field", "x": "x", "y": "y", "vertices": vertices})


def time_fit(folder: Path, analysis: str, repeats: int) -> Run:
    program = Path(sysconfig.get_path("scripts"), "cpuebook")
    runs = [measure(program, "fit", analysis, "--project", folder, parse=False) for _ in range(repeats)]
    return sorted(runs, key=seconds)[repeats // 2]


def time_simulated(size: tuple[int, int, int]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, __file__, "--write", folder, *map(str, size)], check=True)
        return time_fit(Path(folder), "s-fish", 3 if size == SURVEY else 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--also", nargs=2, metavar=("PROJECT", "ID"), help="time an analysis of your own too")
    parser.add_argument("--write", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write:
        write_project(Path(options.write[0]), *map(int, options.write[1:]))
        return 0

    runs = {size: time_simulated(size) for size in (SURVEY, FEWER_SETS, FEWER_YEARS, LARGEST)}
    print("| Sets | Years | Vertices | CPU time (s) | Peak memory (MB) |\n|--:|--:|--:|--:|--:|")
    for (sets, years, vertices), run in runs.items():
        print(f"| {sets:,} | {years} | {vertices} | {seconds(run):.1f} | {run.megabytes:,.0f} |")
    if options.also:
        own = time_fit(Path(options.also[0]), options.also[1], 3)
        print(f"\n{options.also[1]} takes {seconds(own):.1f} s and {own.megabytes:,.0f} MB.")
    by_sets, by_years = (seconds(runs[LARGEST]) / seconds(runs[size]) for size in (FEWER_SETS, FEWER_YEARS))
    found = {
        f"ten times the sets take {by_sets:.1f} times as long (at most 10)": by_sets <= 10,
        f"three times the years take {by_years:.1f} times as long (at most 3)": by_years <= 3,
        f"the largest needs {runs[LARGEST].megabytes:,.0f} MB (under 2,000)": not runs[LARGEST].megabytes >= 2000,
    }
    print()
    for text, met in found.items():
        print(f"- {'Met' if met else 'MISSED'}: {text}.")
    return 0 if all(found.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
