"""Oversized input is refused before it can fill the memory."""

import gzip
import sys

import openpyxl
import pytest
from projects import run, write_file, write_project

MEMORY_CAP = 1_000_000_000


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "year", 1
    book.save(path)


def aliases(path):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}' if n else 'x'] * 10)}]" for n in range(12)]
    write_file(path.parents[1] / "params" / "s.yml", "\n".join(lines))


CASES = {
    "unpacked, the file is larger": lambda path: path.write_bytes(gzip.compress((b"1" * 999 + b"\n") * 10_000) * 200),
    "10,000,000 rows": lambda path: path.write_bytes(gzip.compress(b"1,2\n" * 1_000_000) * 50),
    "a line is longer": lambda path: path.write_bytes(gzip.compress(b"1," * 5_000_000) * 100),
    "9,000 columns": lambda path: write_file(path, ("a," * 8999 + "a\n") * 2),
    "1,048,576 rows and 16,384 columns": far_cell,
    "aliases": aliases,
    "the limit is 2,000": lambda path: write_file(
        path, "year,area,hooks,blue\n" + "".join(f"2001,A{n},1,1\n" for n in range(2500))
    ),
}


@pytest.mark.parametrize("message", CASES)
def test_refusal_under_a_memory_cap(tmp_path, message):
    CASES[message](write_project(tmp_path) / "data" / "sets.csv")
    assert (
        message in run("check", tmp_path, status=2, preexec_fn=cap_memory if sys.platform == "linux" else None).stderr
    )
