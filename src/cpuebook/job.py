"""What a build tells a notebook's kernel besides its parameters.

These are paths of one machine, so they travel in the environment and stay out of the executed notebook.
"""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

_VARIABLE = "CPUEBOOK_JOB"

# One thread per process: analyses run side by side, and sums then come out the same on any core count.
SINGLE_THREADED = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# With Python's own thresholds, a fifth of the time of imports and of Sphinx goes to collecting garbage.
GC_THRESHOLDS = (50_000, 20, 20)


@dataclass(frozen=True)
class Job:
    files: dict[str, str]
    """The path of each data file, by its name in the parameters."""
    parsed_tables: str
    """The folder of tables that the build has parsed. Empty for confidential ones, which are never written."""
    result_folder: str

    @property
    def table_cache(self) -> Path | None:
        return Path(self.parsed_tables) if self.parsed_tables else None

    def as_environment(self) -> dict[str, str]:
        return {_VARIABLE: json.dumps(asdict(self))}

    @classmethod
    def current(cls) -> "Job | None":
        return cls(**json.loads(os.environ[_VARIABLE])) if _VARIABLE in os.environ else None
