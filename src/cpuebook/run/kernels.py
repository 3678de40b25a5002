"""Kernels of this very Python, which start ahead of their notebooks and can all be stopped at once."""

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager

from cpuebook.files import patiently
from cpuebook.job import GC_THRESHOLDS, JOB_VARIABLE, SINGLE_THREADED, Job

_LAUNCH = f"import gc; gc.set_threshold{GC_THRESHOLDS}; import ipykernel.kernelapp as app; app.launch_new_instance()"
_OPTIONS = (
    "--HistoryManager.enabled=False",
    # The kernel does its slow imports while the build checks the data.
    "--IPKernelApp.exec_lines=__import__('cpuebook.notebook.workflow') and __import__('gc').freeze()",
)
# Python shows a warning once, until its filters are touched.
_FORGET = "import warnings\nwith warnings.catch_warnings(): pass\nget_ipython().reset(new_session=True)"


class _Manager(KernelManager):
    """Papermill would otherwise run whichever Python the machine has registered as "python3"."""

    connected: AsyncKernelClient | None = None

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-P", "-c", _LAUNCH, "-f", "{connection_file}", *_OPTIONS]
        return KernelSpec(argv=command, display_name="Python", language="python")

    def client(self, **options: Any) -> Any:
        self.connected = super().client(**options)  # type: ignore[assignment]
        return self.connected

    def disconnect(self) -> None:
        """Papermill leaves its client open when the kernel is not its own."""
        if self.connected:
            self.connected.stop_channels()
        self.connected = None


class Kernel:
    def __init__(self, working_directory: Path, scratch: Path) -> None:
        home = Path(tempfile.mkdtemp(prefix="kernel-", dir=scratch))
        self._job_file, self._is_used = home / "job.json", False
        self.manager = _Manager(client_factory=AsyncKernelClient, connection_file=str(home / "connection.json"))
        environment = os.environ | SINGLE_THREADED | {JOB_VARIABLE: str(self._job_file), "IPYTHONDIR": str(home)}
        self.manager.start_kernel(
            env=environment, cwd=str(working_directory), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        self._process: subprocess.Popen[bytes] = self.manager.provisioner.process  # type: ignore[union-attr]

    async def take(self, job: Job) -> None:
        """Once Papermill has connected. The kernel is then as good as new, down to the numbers of its cells."""
        patiently(partial(job.write, self._job_file))
        if self._is_used and self.manager.connected:
            await self.manager.connected.execute_interactive(_FORGET, silent=True, timeout=120)
        self._is_used = True

    def kill(self) -> None:
        """From any thread."""
        with suppress(OSError):
            self._process.kill()

    def close(self) -> None:
        with suppress(OSError, RuntimeError):
            self.manager.shutdown_kernel(now=True)
        self.kill()
        self._process.wait()


class Kernels:
    def __init__(self, working_directory: Path, scratch: Path) -> None:
        self.working_directory, self.scratch = working_directory, scratch
        self._idle: list[Kernel] = []
        self._busy: set[Kernel] = set()
        self._lock = threading.Lock()
        self.stopped = False

    def start(self, count: int) -> None:
        for _ in range(count):
            self._idle.append(Kernel(self.working_directory, self.scratch))

    def borrow(self, fresh: bool = False) -> Kernel:
        with self._lock:
            if self.stopped:
                raise RuntimeError("the build was stopped")
            kernel = self._idle.pop(0) if self._idle and not fresh else Kernel(self.working_directory, self.scratch)
            self._busy.add(kernel)
        return kernel

    def give_back(self, kernel: Kernel, reuse: bool) -> None:
        kernel.manager.disconnect()
        with self._lock:
            self._busy.remove(kernel)
            if reuse and not self.stopped:
                self._idle.append(kernel)
                return
        kernel.close()

    def stop(self) -> None:
        """Those that are busy are closed as they are given back."""
        with self._lock:
            self.stopped = True
            for kernel in (*self._busy, *self._idle):
                kernel.kill()
            while self._idle:
                self._idle.pop().close()


@contextmanager
def started_kernels(working_directory: Path, scratch: Path, count: int) -> Iterator[Kernels]:
    """No kernel outlives the context."""
    kernels = Kernels(working_directory, scratch)
    try:
        kernels.start(count)
        yield kernels
    finally:
        kernels.stop()
