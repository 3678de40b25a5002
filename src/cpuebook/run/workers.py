"""Several analyses at once. Each runs in a kernel process, so threads are enough to drive them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial

from nbformat import NotebookNode

from cpuebook.job import Job
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.run.execute import execute
from cpuebook.run.kernels import Kernels

Outcome = tuple[Analysis | Combination, str | None]
"""An analysis, and why it failed if it did."""
Starter = Callable[[Sequence[tuple[Analysis | Combination, Job]]], Iterator[Outcome]]
"""Starts jobs at once, and gives their outcomes as they end."""


@contextmanager
def running(
    notebook: NotebookNode, kernels: Kernels, workers: int, report: Callable[[str, float], None]
) -> Iterator[Starter]:
    """Leaving the context ends whatever still runs."""
    pool = ThreadPoolExecutor(workers)

    def start(jobs: Sequence[tuple[Analysis | Combination, Job]]) -> Iterator[Outcome]:
        futures = {
            pool.submit(execute, notebook, analysis, job, kernels, partial(report, analysis.id)): analysis
            for analysis, job in jobs
        }
        return ((futures[future], future.result()) for future in as_completed(futures))

    try:
        yield start
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()
