"""What a build tells a notebook's kernel besides its parameters.

These are paths of one machine, so they travel in a file of the kernel's and stay out of the executed notebook.
"""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

JOB_VARIABLE = "CPUEBOOK_JOB"
"""Names the file that holds a kernel's present job."""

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
    members: dict[str, str] = field(default_factory=dict)
    """For a combined index, the folder of each member's result, by analysis id."""

    @property
    def table_cache(self) -> Path | None:
        return Path(self.parsed_tables) if self.parsed_tables else None

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def current(cls) -> "Job | None":
        path = os.environ.get(JOB_VARIABLE)
        return cls(**json.loads(Path(path).read_bytes())) if path else None
