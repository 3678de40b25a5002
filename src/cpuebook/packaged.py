"""The example project, whose notebook, _config.yml and _toc.yml are also every project's defaults."""

from pathlib import Path

NOTEBOOK, CONFIG, TOC = "notebooks/analysis.ipynb", "_config.yml", "_toc.yml"
EXAMPLE_ENTRIES = ("book", "data", "notebooks", "params", CONFIG, TOC)
AUTHORS_SECTIONS = {
    "introduction": "Why the index is needed, and how the survey was run.",
    "discussion": "What the index shows, and what the panel should bear in mind.",
    "acknowledgments": "Who collected the data.",
}


def example_root() -> Path:
    package = Path(__file__).parent
    # An editable install has no packaged copy, and uses the original at the repository's root.
    return package / "example" if (package / "example" / TOC).is_file() else package.parents[1]


def own_or_packaged(project_root: Path, name: str) -> Path:
    return project_root / name if (project_root / name).is_file() else example_root() / name
