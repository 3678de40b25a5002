import re
import subprocess
import sys

from projects import ROOT

SOURCE = ROOT / "src" / "cpuebook"
ORDER = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), re.MULTILINE)


def test_imports_run_one_way_in_the_order_that_the_manual_gives():
    assert sorted(ORDER) == sorted(path.parent.name for path in SOURCE.glob("*/__init__.py"))
    for number, package in enumerate(ORDER):
        for file in (SOURCE / package).rglob("*.py"):
            imported = re.findall(r"(?:from|import) cpuebook\.(\w+)", file.read_text(encoding="utf-8"))
            assert not set(imported) & {*ORDER[number + 1 :], "cli"}, file


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "cpuebook", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "build" in done.stdout
    assert not re.findall(r"\| +(numpy|pandas|pydantic|sphinx)$", done.stderr, re.MULTILINE)
