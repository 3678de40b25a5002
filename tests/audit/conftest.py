import os

import pytest
from audit.fleet import write_fleet
from filelock import FileLock
from projects import run


@pytest.fixture(scope="session")
def fleet(tmp_path_factory):
    """The confidential logbook, built into its _build. Workers share it, so no test may change it."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "fleet"
    with FileLock(root.with_suffix(".lock")):
        if not (root / "_build" / "manifest.json").exists():
            run("build", write_fleet(root, confidential=True))
    return root
