"""Several analyses at once. Each has a kernel process of its own, so threads are enough to drive them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial

from nbformat import NotebookNode

from cpuebook.job import Job
from cpuebook.params.analysis import Analysis
from cpuebook.run.execute import execute
from cpuebook.run.kernels import Kernels

Outcome = tuple[Analysis, str | None]
"""An analysis, and why it failed if it did."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def running(
    notebook: NotebookNode,
    jobs: Sequence[tuple[Analysis, Job]],
    kernels: Kernels,
    workers: int,
    report: Callable[[str, float], None],
) -> Iterator[Iterator[Outcome]]:
    """Start the jobs, and give their outcomes as they end. No kernel outlives the context."""
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {
            pool.submit(execute, notebook, analysis, job, kernels, partial(report, analysis.id)): analysis
            for analysis, job in jobs
        }
        yield ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()
