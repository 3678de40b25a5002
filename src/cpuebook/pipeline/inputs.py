"""Everything a build depends on, read once and hashed."""

import shutil
from pathlib import Path

from cpuebook.audit.environment import package_fingerprint
from cpuebook.errors import BuildError
from cpuebook.hashing import hash_bytes, hash_file, hash_value
from cpuebook.packaged import CONFIG, NOTEBOOK, TOC, own_or_packaged
from cpuebook.params.analysis import Analysis
from cpuebook.params.project import Project


class Inputs:
    def __init__(self, project: Project, out: Path) -> None:
        self.project = project
        self.texts = dict(project.parameter_files)
        """All but the data, by name in the project."""
        self.texts |= {name: own_or_packaged(project.root, name).read_bytes() for name in (NOTEBOOK, CONFIG, TOC)}
        for path in sorted(project.root.glob("book/**/*"), key=Path.as_posix):
            name = path.relative_to(project.root)
            is_hidden = any(part.startswith((".", "~$")) for part in name.parts)
            if path.is_file() and not is_hidden and not (path.is_relative_to(out) and out != project.root):
                self.texts[name.as_posix()] = path.read_bytes()
        names = dict.fromkeys(name for analysis in project.analyses for name in analysis.files())
        # A missing file has no hash. Preparing the sets then reports it, with the line that names it.
        self.data = {name: hash_file(project.locate(name)) for name in names if project.locate(name).is_file()}
        self.hashes = {name: hash_bytes(content) for name, content in self.texts.items()} | self.data
        self.package = package_fingerprint()

    def fingerprint(self, analysis: Analysis) -> str:
        """Changes exactly when the analysis must be run again."""
        files = [self.hashes.get(name) for name in (NOTEBOOK, *analysis.files())]
        return hash_value([analysis.settings(), files, self.package])

    def require_unchanged(self, name: str, path: Path) -> None:
        if hash_file(path) != self.data.get(name):
            raise BuildError(f"{name} was changed during the build. Build again.")

    def copy_to(self, folder: Path) -> None:
        """A project that can be built again, but for its confidential data."""
        confidential = self.project.confidential_files()
        for name in (name for name in self.hashes if name not in confidential):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if name in self.texts:
                (folder / name).write_bytes(self.texts[name])
            else:
                shutil.copyfile(self.project.locate(name), folder / name)
                self.require_unchanged(name, folder / name)
