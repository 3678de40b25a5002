"""What the tests of builds share."""

import time

import nbformat
from projects import ROOT, write_file


def add_cell(project, code):
    notebook = nbformat.read(ROOT / "notebooks" / "analysis.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    return write_file(project / "notebooks" / "analysis.ipynb", nbformat.writes(notebook))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    write_file(path, text.replace(old, new))
