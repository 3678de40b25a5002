"""Progress and warnings, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")


@contextmanager
def progress(ids: list[str]) -> Iterator[Callable[[str, float], None]]:
    """A function that takes an analysis and the share of it that is done. A log gets no bar."""
    if not sys.stderr.isatty():
        yield lambda analysis_id, share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    shares = dict.fromkeys(ids, 0.0)
    columns = ("Notebooks", BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), "{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=len(ids))

        def report(analysis_id: str, share: float) -> None:
            shares[analysis_id] = share
            bar.update(task, completed=sum(shares.values()), description=analysis_id)

        yield report
