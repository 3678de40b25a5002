"""What users stored with an earlier release still opens. format_1/ is such a build, of simulated sets, cut to its core.

Never write it again: add a folder for a new format instead.
"""

from pathlib import Path

import pytest
from projects import run, write_file

import cpuebook

STORED = Path(__file__).with_name("format_1")


def test_a_build_in_format_1_verifies_reruns_and_exports(tmp_path):
    assert "s-blue: reproduced" in run("verify", STORED, "--rerun").stdout
    run("export", STORED, "--format", "bam", "--to", tmp_path)
    assert (tmp_path / "bam_s-blue.dat").read_text().startswith("5\n2001 2002 2003 2004 2005\n")


def test_a_result_in_format_1_opens_whole():
    result = cpuebook.Result.read(STORED / "results" / "s-blue")
    assert result.index["sets"].tolist() == [20] * 5
    assert len(result.table("checklist")) == 12
    assert result.plot("positive").axes


def test_a_later_format_is_refused_with_a_remedy(tmp_path):
    with pytest.raises(cpuebook.InputError, match="Upgrade cpuebook"):
        cpuebook.Result.read(write_file(tmp_path / "result.json", '{"format": 99}'))
