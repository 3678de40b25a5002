"""A project with the first release's own contents and notebook, which are kept as they were in first_release/."""

import shutil
from pathlib import Path

from projects import run, write_project
from publish.readers import paper_text, squeezed, whole_text

KEPT = Path(__file__).with_name("first_release")
PROSE = "# Discussion\n\nSee {numref}`s-blue-table-type3`, {numref}`s-blue-figure-cdi` and {numref}`table-hashes`.\n"


def test_it_builds_with_every_new_page_and_prints_what_its_author_refers_to(tmp_path):
    shutil.copytree(KEPT, write_project(tmp_path, files={"book/discussion.md": PROSE}), dirs_exist_ok=True)
    assert "WARNING" not in run("build", tmp_path, "--to", "pdf").stderr
    paper, both = (text(tmp_path / "_build", "pdf") for text in (paper_text, whole_text))
    for phrase in (
        "The indices of this paper",
        "Sets and mean effort per set",
        "Coefficient, distribution and influence",
    ):
        assert squeezed(phrase) in paper
    assert squeezed("Retrospective runs for") in both and squeezed("Retrospective runs for") not in paper
