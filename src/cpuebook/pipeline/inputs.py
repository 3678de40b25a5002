"""Everything a build depends on, read once and hashed."""

import shutil
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from cpuebook.audit import layout
from cpuebook.audit.environment import package_fingerprint
from cpuebook.console import warn
from cpuebook.errors import BuildError
from cpuebook.hashing import hash_bytes, hash_file, hash_value
from cpuebook.packaged import CONFIG, NOTEBOOK, TOC, own_or_packaged
from cpuebook.params.analysis import Analysis
from cpuebook.params.combination import Combination
from cpuebook.params.project import Project
from cpuebook.params.yaml_file import decode_text
from cpuebook.pipeline.ledger import read_ledger
from cpuebook.pipeline.long_paths import require_short
from cpuebook.wording import abridged

BOOK = "book"
_PROSE_AND_PICTURES = (".md", ".bib", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".ico")


def _book_files(root: Path) -> dict[str, Path]:
    """All of book/, but for hidden files and any build that was put there."""
    paths = sorted(root.glob(f"{BOOK}/**/*"), key=Path.as_posix)
    built: set[Path] = set()
    for out in (path.parent for path in paths if path.name == layout.PRIVATE):
        built |= {out / name for name in (*read_ledger(out), layout.EDITED, layout.EXPORTS)}
    files = {}
    for path in paths:
        name = path.relative_to(root)
        if not any(part.startswith((".", "~$")) for part in name.parts) and built.isdisjoint([path, *path.parents]):
            files[name.as_posix()] = path
    require_short(files.values())
    return {name: path for name, path in files.items() if path.is_file()}


class Inputs:
    def __init__(self, project: Project) -> None:
        self.project = project
        paths = {name: project.locate(name) for analysis in project.everything for name in analysis.files()}
        require_short(paths.values())
        # A missing file has no hash. Preparing the sets then reports it, with the line that names it.
        self.data = {name: hash_file(path) for name, path in paths.items() if path.is_file()}
        self.confidential = {name: self.data[name] for name in sorted(project.confidential_files() & self.data.keys())}
        """The hashes of the data that are never copied."""
        self.texts = dict(project.parameter_files)
        """All but the data, by name in the project."""
        self.texts |= {name: own_or_packaged(project.root, name).read_bytes() for name in (NOTEBOOK, CONFIG, TOC)}
        self.texts |= {name: path.read_bytes() for name, path in _book_files(project.root).items()}
        if self.confidential:
            self._leave_out_data_in_book()
        self.hashes = {name: hash_bytes(content) for name, content in self.texts.items()} | self.data
        self.package = package_fingerprint()

    def _leave_out_data_in_book(self) -> None:
        """Any file there might be an older version or another format of the sets, so only what is used is taken."""
        pages = (content for name, content in self.texts.items() if name.endswith(".md") or name == CONFIG)
        prose = unquote("\n".join(map(decode_text, pages))).casefold()
        left_out = []
        for name in [name for name in self.texts if name.startswith(f"{BOOK}/")]:
            file = PurePosixPath(name.casefold())
            is_used = file.suffix in _PROSE_AND_PICTURES or file.name in prose
            if not is_used or hash_bytes(self.texts[name]) in self.confidential.values():
                del self.texts[name]
                left_out.append(name)
        if unexpected := [name for name in left_out if name not in self.data]:
            warn(
                f"Left out of the build: {abridged(unexpected)}. In a project with confidential data, a file in book/ "
                "is published only if it is prose or a picture, or a page names it, and never if it is those data."
            )

    def fingerprint(self, analysis: Analysis | Combination) -> str:
        """Changes exactly when the analysis must be run again."""
        files = [self.hashes.get(name) for name in (NOTEBOOK, *analysis.files())]
        return hash_value([analysis.settings(), files, self.package])

    def require_unchanged(self, name: str, path: Path) -> None:
        if not path.is_file() or hash_file(path) != self.data.get(name):
            raise BuildError(f"{name} was changed during the build. Build again.")

    def copy_to(self, folder: Path) -> None:
        """A project that can be built again, but for its confidential data."""
        for name in (name for name in self.hashes if name not in self.confidential):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if name in self.texts:
                (folder / name).write_bytes(self.texts[name])
            else:
                shutil.copyfile(self.project.locate(name), folder / name)
                self.require_unchanged(name, folder / name)
