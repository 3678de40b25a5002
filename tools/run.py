"""Build the example paper or run the tests, with nothing installed but Python.

    python tools/run.py example
    python tools/run.py test [PYTEST OPTIONS]

Both install cpuebook and what it needs into .venv, the first time and whenever pyproject.toml changes.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = Path(os.environ.get("CPUEBOOK_VENV", ROOT / ".venv"))
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {"example": ("", ["cpuebook", "build"]), "test": ("[dev]", ["pytest", "-n", "auto", "--dist", "loadfile"])}


def install(extras):
    settings = (ROOT / "pyproject.toml").read_bytes() + str(ROOT).encode()
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.is_file() and stamp.read_bytes() == settings:
        return
    print(f"Installing into {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit("The installation failed. Check pip's message above, and your connection to the package index.")
    stamp.write_bytes(settings)


def main(task="", *options):
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("cpuebook needs Python 3.11 or later.")
    if task not in TASKS:
        sys.exit(__doc__)
    extras, command = TASKS[task]
    install(extras)
    sys.exit(subprocess.run([PYTHON, "-m", *command, *options], cwd=ROOT).returncode)


if __name__ == "__main__":
    main(*sys.argv[1:])
