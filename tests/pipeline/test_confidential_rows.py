"""Values planted in confidential rows are in no output and no temporary file, at any moment."""

import io
import subprocess
import zipfile

import pytest
from pipeline.builds import add_cell, edit, wait_until
from projects import COMMAND, run, simulated_sets, snapshot, survey, write_file, write_project

from cpuebook.errors import BuildError, InputError
from cpuebook.params.project import load_project
from cpuebook.pipeline.building import build
from cpuebook.pipeline.confidential import require_no_copies, require_unpublished
from cpuebook.pipeline.inputs import Inputs

PLANTED = "QXSKIPPER"
SETS = simulated_sets().assign(skipper=[f"{PLANTED}{number}" for number in range(320)])
CSV = SETS.to_csv(index=False, lineterminator="\n")


def holds_planted(content):
    if content.startswith(b"PK\3\4"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return any(holds_planted(archive.read(name)) for name in archive.namelist())
    return any(PLANTED.encode(encoding) in content for encoding in ("utf-8", "utf-16-le", "utf-32-le"))


def leaks(*folders):
    # Windows lets no other process read a lock.
    files = (path for folder in folders for path in folder.rglob("*") if path.is_file() and path.name != "lock")
    return [path for path in files if holds_planted(path.read_bytes())]


def test_no_row_is_left_during_a_build_after_a_kill_or_in_a_bundle(tmp_path, temporary):
    workbook = io.BytesIO()
    SETS.to_excel(workbook)
    files = {
        "book/sets.csv": CSV,
        "book/Copy of sets.md": CSV,
        "book/last year.csv": SETS[:100],
        "book/sets.xlsx": workbook.getvalue(),
        "book/gear notes.txt": "Hooks were baited.",
        "book/discussion.md": "# Discussion\n\nSee {download}`the notes <gear notes.txt>` on sets.csv.\n",
    }
    source = {"file": "book/sets.csv", "year": "year", "vessel": "vessel"}
    root = write_project(tmp_path / "project", SETS, files)
    write_file(root / "params" / "s.yml", survey(sets=source, confidential=True))
    out = root / "_build"
    add_cell(
        root, "import pathlib, time\nif not pathlib.Path('stalled').exists(): open('stalled', 'w'); time.sleep(600)"
    )
    with subprocess.Popen([*COMMAND, "build", root], stderr=subprocess.DEVNULL) as process:
        try:
            wait_until((root / "stalled").exists)
            assert list(temporary.glob("cpuebook-*/kernel-*/connection.json"))
            assert leaks(out, temporary) == []
        finally:
            process.kill()
    assert leaks(out, temporary) == []

    warnings = run("build", root, "--to", "html,docx").stderr
    assert "Left out of the build: book/Copy of sets.md, book/last year.csv and book/sets.xlsx" in warnings
    run("bundle", out, tmp_path / "bundles" / "b.zip")
    assert (out / "inputs" / "book" / "gear notes.txt").is_file()
    assert (out / "notes.md").is_file()
    with zipfile.ZipFile(tmp_path / "bundles" / "b.zip") as bundle:
        assert "notes.md" not in bundle.namelist()
    assert leaks(out, temporary, tmp_path / "bundles") == []
    assert len(leaks(root)) == 5, "the search finds every kind of file that was planted"


def test_an_error_that_quotes_a_row_stays_out_of_the_notebook(tmp_path):
    root = write_project(tmp_path, SETS, confidential=True)
    add_cell(root, "float(open('data/sets.csv').readlines()[1])")
    with pytest.raises(BuildError, match=PLANTED):
        build(root, root / "_build", ["docx"])
    assert b"ValueError" in (root / "_build" / "results" / "s-blue" / "notebook.ipynb").read_bytes()
    assert leaks(root / "_build") == []


@pytest.mark.parametrize(
    "content",
    [
        CSV.replace("\n", "\r\n"),
        CSV.replace(",", "\t").encode("utf-16"),
        SETS.sample(40, random_state=1).to_csv(index=False, sep=";", decimal=",", quoting=1),
    ],
    ids=["line ends", "Unicode text", "shuffled extract"],
)
@pytest.mark.parametrize("use", ["page", "survey"])
def test_a_copy_that_would_be_published_is_refused(tmp_path, use, content):
    root = write_project(tmp_path, SETS, {"book/copy.csv": content}, confidential=True)
    if use == "page":
        write_file(root / "book" / "discussion.md", "{download}`copy.csv`")
    else:
        write_file(root / "params" / "t.yml", survey(sets={"file": "book/copy.csv", "year": "year"}))
        edit(root / "params" / "paper.yml", "- s\n", "- s\n- t\n")
    with pytest.raises(InputError, match=r"book/copy\.csv holds rows of the confidential data/sets\.csv"):
        build(root, root / "_build", ["docx"])
    assert leaks(root / "_build") == []


def test_rows_pasted_into_a_page_are_refused(tmp_path):
    table = "\n".join(f"| {line.replace(',', ' | ')} |" for line in CSV.splitlines()[:4])
    root = write_project(tmp_path, SETS, {"book/discussion.md": table}, confidential=True)
    with pytest.raises(InputError, match=r"book/discussion\.md holds rows"):
        build(root, root / "_build", ["docx"])


@pytest.mark.parametrize("columns", [list(simulated_sets()), ["year", "month", "hooks", "blue"]])
def test_another_survey_of_the_same_design_is_no_copy(tmp_path, columns):
    first, second = (simulated_sets(seed, per_year=200)[columns] for seed in (1, 2))
    files = {"data/t.csv": second, "params/t.yml": survey(sets={"file": "data/t.csv", "year": "year"})}
    root = write_project(tmp_path, first, files, confidential=True)
    edit(root / "params" / "paper.yml", "- s\n", "- s\n- t\n")
    inputs = Inputs(load_project(root))
    require_no_copies(inputs)
    with pytest.raises(InputError, match=r"html/x\.csv would be a copy"):
        require_unpublished(
            inputs, {"html/t.csv": inputs.data["data/t.csv"], "html/x.csv": inputs.data["data/sets.csv"]}
        )


def test_sets_that_become_confidential_leave_at_once_though_the_build_fails(project, capsys):
    out = project / "_build"
    mine = write_file(out / "my copy.csv", (project / "data" / "sets.csv").read_bytes())
    edit(project / "params" / "s.yml", "value: hooks", "value: no_such_column")
    edit(project / "params" / "s.yml", "species:", "confidential: true\nspecies:")
    with pytest.raises(InputError, match="no_such_column"):
        build(project, out, ["docx"])
    assert list(snapshot(out)) == [mine.name], "maps and notes show sets too"
    assert f"{mine} is a copy of confidential data" in capsys.readouterr().err


def test_a_survey_that_becomes_confidential_under_new_data_leaves_too(project):
    out = project / "_build"
    run("export", out, "--format", "r", "--only", "s-blue")
    edit(project / "params" / "s.yml", "data/sets.csv", "data/not yet here.csv")
    edit(project / "params" / "s.yml", "species:", "confidential: true\nspecies:")
    with pytest.raises(InputError, match="not yet here"):
        build(project, out, ["docx"])
    assert snapshot(out) == {}
