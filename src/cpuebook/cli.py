"""The commands. Each imports what it needs when it runs, so that --help answers at once."""

import atexit
import errno
import gc
import io
import os
import signal
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cpuebook._version import __version__
from cpuebook.audit.layout import FORMATS
from cpuebook.console import say
from cpuebook.errors import CpuebookError, InputError, suggestion
from cpuebook.job import GC_THRESHOLDS, SINGLE_THREADED

app = typer.Typer(
    help="Standardized indices of abundance, and the working paper that defends them.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

ProjectFolder = Annotated[Path, typer.Argument(metavar="[DIR]", help="The project: a folder with params/.")]
Built = Annotated[Path, typer.Argument(metavar="OUT", help="A build's output folder, or an unpacked bundle.")]


class FitFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class ExportFormat(StrEnum):
    ss3 = "ss3"
    jabba = "jabba"
    bam = "bam"
    r = "r"


class BamLayout(StrEnum):
    list = "list"
    span = "span"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"cpuebook {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the project.")],
    tables: Annotated[
        list[Path] | None, typer.Option("--from", help="Draft the project from this table. Repeat it for a second.")
    ] = None,
) -> None:
    """Start a project: the example, or a draft from your own tables."""
    from cpuebook.starter.init import start_project

    start_project(folder, tables)
    advice = f"Check each guess in {folder / 'params'}, then run" if tables else "Next, run"
    say(f'Started {folder}. {advice}: cpuebook build "{folder}"')


@app.command()
def check(folder: ProjectFolder = Path()) -> None:
    """List the analyses and every problem in parameters and data."""
    from cpuebook.pipeline import check_and_fit

    check_and_fit.check(folder)


@app.command()
def fit(
    analysis: Annotated[str, typer.Argument(metavar="ID", help="SURVEY-SPECIES or SURVEY-SPECIES-VARIANT.")],
    project: Annotated[Path, typer.Option(help="The project folder.")] = Path(),
    form: Annotated[FitFormat, typer.Option("--format", help="How to print the result.")] = FitFormat.table,
) -> None:
    """Fit one analysis and print it, with no notebook or paper."""
    from cpuebook.pipeline import check_and_fit

    sys.stdout.write(check_and_fit.fit(project, analysis, form))


@app.command()
def build(
    folder: ProjectFolder = Path(),
    out: Annotated[Path | None, typer.Option(help="The output folder.  [default: DIR/_build]")] = None,
    to: Annotated[str, typer.Option(help="The formats, separated by commas.")] = ",".join(FORMATS),
    jobs: Annotated[int | None, typer.Option(min=1, help="Analyses run at once.  [default: all cores]")] = None,
    force: Annotated[bool, typer.Option("--force", help="Run every analysis, changed or not.")] = False,
) -> None:
    """Run each analysis whose inputs changed, then publish the paper."""
    from cpuebook.pipeline import building

    wanted = [name.strip().lower() for name in to.split(",")]
    for name in (name for name in wanted if name not in FORMATS):
        raise InputError(f'--to: there is no format "{name}".' + suggestion(name, FORMATS))
    building.build(folder, out or folder / "_build", [name for name in FORMATS if name in wanted], jobs, force)


@app.command()
def verify(
    out: Built,
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also compute the results and write the paper again, and compare.")
    ] = False,
    data: Annotated[Path | None, typer.Option(help="The folder of confidential files.")] = None,
) -> None:
    """Check a build or an unpacked bundle against its manifest."""
    from cpuebook.audit import commands

    commands.verify(out, rerun, data)


@app.command()
def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier build.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later build.")],
) -> None:
    """Say what changed between two builds: inputs, results, figures and paper."""
    from cpuebook.audit.diff import describe_changes

    print(describe_changes(old, new))


@app.command()
def bundle(out: Built, archive: Annotated[Path, typer.Argument(metavar="ZIP", help="The file to write.")]) -> None:
    """Pack a build into one archive for reviewers."""
    from cpuebook.audit.bundle import write_bundle

    write_bundle(out, archive)
    say(f"Wrote {archive}")


@app.command()
def export(
    out: Built,
    form: Annotated[ExportFormat, typer.Option("--format", help="The assessment model, or r.")],
    only: Annotated[list[str] | None, typer.Option(metavar="ID", help="An analysis to export. Repeatable.")] = None,
    to: Annotated[Path | None, typer.Option(help="Where to write.  [default: OUT/exports]")] = None,
    fleet: Annotated[int, typer.Option(min=1, help="ss3: the first index's fleet number.")] = 1,
    month: Annotated[float, typer.Option(min=1, max=12.99, help="ss3: the month of the observations.")] = 7,
    years: Annotated[
        str | None, typer.Option(metavar="FIRST-LAST", help="Only these years. jabba: those of the catch series.")
    ] = None,
    layout: Annotated[
        BamLayout | None, typer.Option(help="bam: list the years, or span the first to the last.  [default: list]")
    ] = None,
) -> None:
    """Write the indices for Stock Synthesis, JABBA or BAM, or the sets and a script for R."""
    from cpuebook.audit import exporting

    if layout and form != ExportFormat.bam:
        raise InputError(f"--layout is for --format bam, and means nothing to {form}. Leave it out.")
    if years and form == ExportFormat.r:
        raise InputError("--years means nothing to --format r, which exports every modelled set. Leave it out.")
    exporting.export(out, exporting.Request(form, only or [], years, fleet, month, layout == BamLayout.span), to)


def _explain(error: OSError) -> str:
    place = f" ({error.filename})" if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"The disk is full{place}. Free some space, and run the command again."
    if isinstance(error, PermissionError):
        return f"Access was refused{place}. Close any program that has it open, or use a folder of your own."
    return f"{error.strerror or error}{place}."


def main() -> None:
    os.environ.update(SINGLE_THREADED)
    gc.set_threshold(*GC_THRESHOLDS)
    # Python would spend half a second collecting garbage on its way out.
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        # Windows would write a redirected stream in a code page that lacks many characters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="cpuebook")
    except CpuebookError as error:
        say(str(error))
        sys.exit(error.exit_status)
    except OSError as error:
        say(_explain(error))
        sys.exit(1)
    except MemoryError:
        say("There is not enough memory. Close other programs, or build with --jobs 1.")
        sys.exit(1)
