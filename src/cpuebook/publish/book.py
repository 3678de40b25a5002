"""What the rest of cpuebook calls. Sphinx and Typst are imported only when they are needed."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

__all__ = ["publish", "warm_up", "write_config"]


def write_config(source: Path, user_config: Path) -> None:
    """Write source/_config.yml from the user's settings, source/paper.json and what the paper needs."""
    from cpuebook.publish import config

    config.write(source, user_config)


def publish(
    source: Path, target: Path, formats: Sequence[str], scratch: Path, may_start_programs: bool = False
) -> None:
    """Build any of "html", "pdf" and "docx" as target/html, target/paper.pdf and target/paper.docx.

    With "pdf" comes target/supplement.pdf, if paper.json lists pages for it and the layout is not single.
    Intermediate files go to `scratch`, and `target` is touched only once every format is built.
    """
    from cpuebook.publish import build

    build.run(source.resolve(), target, formats, scratch.resolve(), may_start_programs)


def warm_up() -> None:
    """Import what `publish` needs, for a caller that has idle time before it."""
    from sphinx.application import builtin_extensions

    from cpuebook.publish.config import EXTENSIONS

    for module in ("cpuebook.publish.build", "myst_nb.sphinx_ext", *builtin_extensions, *EXTENSIONS):
        import_module(module)
