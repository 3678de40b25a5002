"""The author's notes keep every warning about the data, but no confidential row, and replace nobody's own."""

import shutil

import pytest
from projects import simulated_sets, snapshot, write_file, write_project

from cpuebook.params.project import load_project
from cpuebook.pipeline import checking
from cpuebook.pipeline.folder import open_output
from cpuebook.pipeline.inputs import Inputs
from cpuebook.pipeline.ledger import read_ledger
from cpuebook.pipeline.notes import DataWarnings, notes_entry

PLANTED = "5481.9233"


def write_odd_project(root, **changes):
    sets = simulated_sets()
    sets.loc[6, "lat"] = float(PLANTED)
    source = {"file": "data/sets.csv", "year": "year", "latitude": "lat", "longitude": "lon", "vessel": "vessel"}
    write_project(root, sets, **changes)
    text = (root / "params" / "s.yml").read_text(encoding="utf-8")
    keys = "".join(f"  {key}: {value}\n" for key, value in source.items())
    write_file(root / "params" / "s.yml", text.replace("  file: data/sets.csv\n  year: year\n", keys))


def warnings_of(root):
    return "\n".join(DataWarnings(Inputs(load_project(root)), root / "_build").all())


def test_warnings_are_kept_until_the_data_change(tmp_path, monkeypatch):
    write_odd_project(tmp_path)
    first = warnings_of(tmp_path)
    assert f"row 8: latitude {PLANTED}" in first
    with monkeypatch.context() as patch:
        patch.delattr(checking, "prepare_sets")
        assert warnings_of(tmp_path) == first
    write_file(tmp_path / "data" / "sets.csv", simulated_sets())
    assert PLANTED not in warnings_of(tmp_path)


def test_a_confidential_row_is_quoted_in_the_terminal_only(tmp_path, capsys):
    write_odd_project(tmp_path, confidential=True)
    assert "position of 1 set" in warnings_of(tmp_path)
    assert PLANTED in capsys.readouterr().err
    kept = [path.read_text(encoding="utf-8") for path in tmp_path.glob("_build/.cpuebook/*")]
    assert kept
    assert PLANTED not in "".join(kept)


def test_the_authors_own_notes_stay(tmp_path, capsys):
    write_file(tmp_path / "notes.md", "Mine")
    with open_output(tmp_path) as folder:
        folder.replace(notes_entry(folder, "Ours"))
    assert snapshot(tmp_path) == {"notes.md": b"Mine"}
    assert "notes.md is yours" in capsys.readouterr().err


@pytest.mark.parametrize("added", [b"", b"Done."])
def test_a_copy_without_its_records_knows_untouched_notes(project, added):
    out = project / "_build"
    shutil.rmtree(out / ".cpuebook")
    write_file(out / "notes.md", added + (out / "notes.md").read_bytes())
    assert ("notes.md" in read_ledger(out)) == (not added)
