"""One run of Sphinx, configured by jupyter-book, that gives every format."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

from jupyter_book.config import get_final_config
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util.docutils import docutils_namespace, patch_docutils

from cpuebook.errors import BuildError, CpuebookError
from cpuebook.files import move, remove
from cpuebook.publish.extension.bibliography import check_bib_files
from cpuebook.publish.extension.builder import ReadOnlyBuilder
from cpuebook.publish.extension.memory import give_back_memory
from cpuebook.publish.front_matter import read_front_matter
from cpuebook.publish.pdf.export import start_pdf
from cpuebook.publish.printed.assemble import assemble
from cpuebook.publish.printed.content import Document
from cpuebook.publish.problems import WarningLog
from cpuebook.publish.word.export import start_word

SUPPLEMENT = "supplement.pdf"
MANY_FIGURES = 150
# A starter hands its native work to the pool, and returns the function that finishes the file.
Finisher = Callable[[], bytes]
Starter = Callable[[Document, Executor], Finisher]


def run(source: Path, target: Path, formats: Sequence[str], scratch: Path, may_start_programs: bool) -> None:
    # Long PDFs are made one at a time, and apart, or they would need a gigabyte.
    is_long = sum(1 for _ in source.glob("figures/*")) > MANY_FIGURES
    starters: dict[str, Starter] = {"pdf": partial(start_pdf, apart=is_long and may_start_programs), "docx": start_word}
    files = {f"paper.{suffix}": start for suffix, start in starters.items() if suffix in formats}
    if "pdf" in formats and read_front_matter(source).has_supplement:
        files[SUPPLEMENT] = starters["pdf"]
    site = scratch / "html"
    log = WarningLog(source, scratch)
    finishers: dict[str, Finisher] = {}
    # Typst releases the interpreter lock, so it works while Sphinx writes the HTML.
    pool = ThreadPoolExecutor(max_workers=1 if is_long else 2)

    def start_printing(app: Sphinx, env: BuildEnvironment) -> None:
        if files:
            paper, supplement = assemble(app, scratch / "images")
            if is_long:
                give_back_memory()
            if not log.warnings:
                for name in sorted(files, key=lambda name: name != SUPPLEMENT):
                    finishers[name] = files[name](supplement if name == SUPPLEMENT else paper, pool)
                    if is_long and name == SUPPLEMENT:
                        # The largest job ends before the HTML adds its own memory.
                        finishers[name]()

    try:
        builder = "html" if "html" in formats else ReadOnlyBuilder.name
        _run_sphinx(source, site, builder, list(files), log, start_printing)
        contents = {name: finish() for name, finish in reversed(finishers.items())}
    finally:
        pool.shutdown(cancel_futures=True)

    target.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (target / name).write_bytes(content)
        (site / name).write_bytes(content)
    if "html" in formats:
        remove(site / ".buildinfo")
        remove(target / "html")
        move(site, target / "html")


def _run_sphinx(
    source: Path,
    site: Path,
    builder: str,
    downloads: list[str],
    log: WarningLog,
    when_read: Callable[[Sphinx, BuildEnvironment], None],
) -> None:
    # jupyter-book's own build_sphinx prints its errors instead of raising them.
    settings, _ = get_final_config(
        user_yaml=source / "_config.yml",
        cli_config={"latex_individualpages": False, "paper_downloads": downloads},
        sourcedir=source,
        validate=False,
    )
    check_bib_files(source, settings["bibtex_bibfiles"])
    try:
        with warnings.catch_warnings(action="ignore"), patch_docutils(), docutils_namespace():
            doctrees = site.parent / "doctrees"
            app = Sphinx(source, None, site, doctrees, builder, settings, None, log, freshenv=True)
            app.connect("env-check-consistency", when_read)
            app.build(force_all=True)
    except (OSError, CpuebookError):
        raise
    except Exception as error:
        cause = getattr(error, "orig_exc", None) if isinstance(error, SphinxError) else None
        if isinstance(cause, OSError | CpuebookError):
            raise cause from None
        lines = [f"The paper could not be published: {error}", *log.warnings]
        raise BuildError(log.relative("\n".join(lines))) from error
    log.raise_any(app.env)
