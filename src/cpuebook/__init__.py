"""Standardized indices of abundance, and the working paper that defends them.

The names in `__all__` are the whole public Python interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cpuebook._version import __version__
from cpuebook.errors import CpuebookError, FitError, InputError

if TYPE_CHECKING:
    from cpuebook.notebook.frames import standardize
    from cpuebook.notebook.result import Result
    from cpuebook.notebook.workflow import Workflow

__all__ = ["CpuebookError", "FitError", "InputError", "Result", "Workflow", "__version__", "standardize"]

# Imported on first use, so that `cpuebook --help` does not wait for pandas.
_LAZY = {"Result": "result", "Workflow": "workflow", "standardize": "frames"}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"cpuebook.notebook.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'cpuebook' has no attribute {name!r}")
