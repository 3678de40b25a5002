"""Kernels of this very Python, which can all be stopped at once."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from cpuebook.job import GC_THRESHOLDS, SINGLE_THREADED, Job

_LAUNCH = f"import gc; gc.set_threshold{GC_THRESHOLDS}; import ipykernel.kernelapp as app; app.launch_new_instance()"


class Kernels:
    def __init__(self, working_directory: Path, scratch: Path) -> None:
        self.working_directory, self.scratch = working_directory, scratch
        self._processes: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self.stopped = False

    def manager_class(self, job: Job) -> type[AsyncKernelManager]:
        """Papermill would otherwise run whichever Python the machine has registered as "python3"."""
        kernels = self
        home = self.scratch / f"kernel-{Path(job.result_folder).name}"
        home.mkdir(exist_ok=True)
        environment = os.environ | SINGLE_THREADED | job.as_environment() | {"IPYTHONDIR": str(home)}
        command = [sys.executable, "-P", "-c", _LAUNCH, "-f", "{connection_file}", "--HistoryManager.enabled=False"]

        class Manager(AsyncKernelManager):
            @property
            def kernel_spec(self) -> KernelSpec:
                return KernelSpec(argv=command, display_name="Python", language="python")

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                self.connection_file = str(home / "connection.json")
                silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                options |= {"env": environment, "cwd": str(kernels.working_directory), **silent}
                await super().start_kernel(**options)
                kernels._register(self.provisioner.process)  # type: ignore[union-attr]

        return Manager

    def _register(self, process: "subprocess.Popen[bytes]") -> None:
        with self._lock:
            self._processes.append(process)
        if self.stopped:
            self.stop()

    def stop(self) -> None:
        """Kill every kernel, and any that is still starting."""
        self.stopped = True
        with self._lock:
            for process in self._processes:
                with suppress(OSError):
                    process.kill()
