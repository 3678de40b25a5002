"""One Papermill run of the notebook."""

import copy
import logging
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode

import cpuebook
from cpuebook.errors import InputError
from cpuebook.job import Job
from cpuebook.packaged import NOTEBOOK, example_root
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.results.stored import EXECUTED_NOTEBOOK, RESULT_FILE, write_text
from cpuebook.run.kernels import Kernel, Kernels

# A kernel fails to start if another program takes one of its ports first. A new one gets new ports.
START_ATTEMPTS = 3

logging.getLogger("papermill").setLevel(logging.CRITICAL)


def read_notebook(content: bytes) -> NotebookNode:
    try:
        notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, KeyError, nbformat.ValidationError) as error:
        raise InputError(f"{NOTEBOOK}: this is not a valid notebook ({error}). Delete it to use ours.") from None
    if not any("parameters" in cell.get("metadata", {}).get("tags", []) for cell in notebook.cells):
        raise InputError(f'{NOTEBOOK}: no cell has the tag "parameters". Restore it, or delete the file to use ours.')
    return notebook


def _code(notebook: NotebookNode) -> list[str]:
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


@cache
def _our_code() -> list[str]:
    return _code(read_notebook((example_root() / NOTEBOOK).read_bytes()))


def execute(
    template: NotebookNode,
    analysis: Analysis | Combination,
    job: Job,
    kernels: Kernels,
    report: Callable[[float], None],
) -> str | None:
    """Run the notebook and keep it in the job's folder, failed or not. Returns what went wrong, if anything."""
    run = _Run(template, report)
    for attempt in range(START_ATTEMPTS):
        kernel, reuse = kernels.borrow(fresh=attempt > 0), False
        try:
            failure = run.attempt(analysis, job, kernel)
            # Starting a kernel takes as long as most analyses. But a user's cell may change it for the next one.
            reuse = failure is None and _code(template) == _our_code()
        finally:
            kernels.give_back(kernel, reuse)
        if run.started or kernels.stopped:
            break
    folder = Path(job.result_folder)
    if analysis.confidential:
        _withhold_errors(run.notebook)
    places = {str(kernels.scratch): "<work>", str(kernels.working_directory): "<project>"}
    places |= {path: name for name, path in job.files.items()}
    places |= {path: f"results/{name}" for name, path in job.members.items()}
    write_text(folder / EXECUTED_NOTEBOOK, nbformat.writes(_publishable(run.notebook, places)) + "\n")
    if failure is None and not (folder / RESULT_FILE).is_file():
        return f"{NOTEBOOK} ran but stored no result. Restore its last cell, which calls save()."
    return failure


class _Run:
    def __init__(self, template: NotebookNode, report: Callable[[float], None]) -> None:
        self.template, self.report = template, report
        self.notebook = copy.deepcopy(template)
        self.started = False

    def attempt(self, analysis: Analysis | Combination, job: Job, kernel: Kernel) -> str | None:
        async def on_start(notebook: NotebookNode) -> None:
            await kernel.take(job)
            self.notebook, self.started = notebook, True

        try:
            # With a notebook in memory and no output path, Papermill records no path of this machine.
            self.notebook = papermill.execute_notebook(
                self.template,
                None,
                {"analysis_id": analysis.id, "settings": analysis.settings()},
                kernel_name="python3",
                language="python",
                progress_bar=False,
                start_timeout=120,
                km=kernel.manager,
                record_timing=False,
                on_notebook_start=on_start,
                on_cell_executed=self._on_cell,
            )
        except papermill.PapermillExecutionError as error:
            if error.ename in ("FitError", "InputError"):
                return str(error.evalue)
            return f"cell {error.exec_count} of {NOTEBOOK} raised {error.ename}: {error.evalue}"
        except (RuntimeError, TimeoutError) as error:
            return f"its Python kernel {'stopped' if self.started else 'did not start'} ({error})."
        return None

    def _on_cell(self, cell_index: int, **_: Any) -> None:
        self.report((cell_index + 1) / len(self.notebook.cells))


def _withhold_errors(notebook: NotebookNode) -> None:
    """An error's message can quote a row. It goes to the terminal only."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    for output in (output for output in outputs if output.output_type == "error"):
        output.evalue = "the message is withheld, since the survey is confidential"
        output.traceback = [f"{output.ename}: {output.evalue}"]


def _publishable(notebook: NotebookNode, places: dict[str, str]) -> NotebookNode:
    """Without times, random ids and paths, so that it is the same on every run and names no user."""
    package = Path(cpuebook.__file__).parent
    places |= {str(package): "cpuebook", sys.prefix: "<python>", sys.base_prefix: "<python>"}
    places |= {str(Path.home()): "~"} if len(Path.home().parts) > 1 else {}
    paths = re.compile("|".join(map(re.escape, sorted(places, key=len, reverse=True))))

    def scrub(value: Any) -> Any:
        return [scrub(line) for line in value] if isinstance(value, list) else paths.sub(lambda m: places[m[0]], value)

    notebook.metadata.papermill = {"parameters": notebook.metadata.get("papermill", {}).get("parameters", {})}
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)
    for number, cell in enumerate(notebook.cells, start=1):
        cell.id = f"cell-{number}"
        cell.metadata.pop("papermill", None)
        for output in cell.get("outputs", []):
            output.update({key: scrub(output[key]) for key in ("text", "traceback", "evalue") if key in output})
            if "text/plain" in output.get("data", {}):
                output.data["text/plain"] = scrub(output.data["text/plain"])
    return notebook
