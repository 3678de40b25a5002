"""One run of Typst, here or in a process of its own. Typst keeps what it allocates, which is 2 MB for each page."""

import subprocess
import sys
from datetime import datetime
from pathlib import Path

import typst

from cpuebook.publish.printed.fonts import typst_fonts


def typeset(source: bytes, folder: Path, timestamp: datetime, system_fonts: bool = False) -> bytes:
    compiler = typst.Compiler(source, root=folder, font_paths=typst_fonts(folder, system_fonts))
    pdf = compiler.compile(format="pdf", pdf_standards=["ua-1"], timestamp=timestamp)
    assert isinstance(pdf, bytes)
    return pdf


def typeset_apart(source: bytes, folder: Path, timestamp: datetime) -> bytes | None:
    """None if it failed. `typeset` then raises the reason."""
    command = [sys.executable, "-P", "-m", __name__, str(folder), timestamp.isoformat()]
    done = subprocess.run(command, input=source, capture_output=True)
    return done.stdout if done.returncode == 0 and done.stdout.startswith(b"%PDF") else None


if __name__ == "__main__":
    sys.stdout.buffer.write(typeset(sys.stdin.buffer.read(), Path(sys.argv[1]), datetime.fromisoformat(sys.argv[2])))
