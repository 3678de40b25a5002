import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import settings

from cpuebook.job import SINGLE_THREADED

os.environ.update(SINGLE_THREADED)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

from projects import run, write_project  # noqa: E402  (NumPy reads the thread settings when it is imported.)

SPECIES = {"blue": {"name": "blue shark", "catch": "blue"}, "mako": {"name": "mako", "catch": "mako"}}


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """A project of two analyses, built into its _build. Workers share it, so no test may change it."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "büilt project"
    with FileLock(root.with_suffix(".lock")):
        if not (root / "_build" / "manifest.json").exists():
            prose = {"book/discussion.md": "# Discussion\n\nThere were {{ s-blue.sets }} sets.\n"}
            run("build", write_project(root, species=SPECIES, files=prose))
    return root


@pytest.fixture
def project(built, tmp_path):
    """A copy of `built` that a test may change."""
    return shutil.copytree(built, tmp_path / "project")
