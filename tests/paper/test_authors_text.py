"""Substitutions in the author's pages, and the project's _toc.yml."""

import pytest
from projects import run, snapshot, write_file

from cpuebook.errors import InputError
from cpuebook.paper.contents import resolve_contents
from cpuebook.paper.substitutions import substitute

RESULTS = {
    "s-blue": {
        "data": {"sets": 1234, "positive_sets": 617},
        "index": [{"year": 2001, "index": 0.012345, "cv": 0.5}, {"year": 2002, "index": None}],
    }
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{ s-blue.sets }}, {{s-blue.percent_positive}}", "1,234, 50%"),
        ("{{ s-blue.index.2001.index }} {{ s-blue.index.2001.cv:1 }} {{ s-blue.index.2001.year }}", "0.0123 0.5 2001"),
        ("$5 to {{ s-blue.sets }} or $10", "$5 to 1,234 or $10"),
        (
            "```{note}\n{{ s-blue.sets }}\n```\n{{ s-blue.sets }}\n```\n{{ x }}\n```",
            "```{note}\n1,234\n```\n1,234\n```\n{{ x }}\n```",
        ),
        *(
            (same, same)
            for same in ("`{{ x }}`", r"$\frac{{a}}{b}$", "% {{ x }}", r"\{{ x }}", "```{math}\n{{a}}\n```")
        ),
    ],
)
def test_substitution(text, expected):
    assert substitute(text, "book/a.md", RESULTS) == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("s-bleu.sets", 'Did you mean "s-blue"'),
        ("s-blue.set", 'Did you mean "sets"'),
        ("s-blue.index.1999.cv", 'there is no "1999"'),
        ("s-blue.index.2002.index", "has no value"),
        ("s-blue.data", "is not one value"),
    ],
)
def test_an_unknown_substitution_names_file_and_line(name, message):
    with pytest.raises(InputError, match=f"book/a.md:3: .*{message}"):
        substitute(f"# A\n\n{{{{ {name} }}}}\n", "book/a.md", RESULTS)


def test_an_unknown_citation_stops_the_build_and_keeps_the_last_paper(project):
    before = snapshot(project / "_build")
    write_file(project / "book" / "discussion.md", "# Discussion\n\nAs\n{cite:t}`nobody` found.\n")
    assert (
        'book/discussion.md:4: no .bib file in book/ has the citation key "nobody"'
        in run("build", project, status=2).stderr
    )
    assert before.items() <= snapshot(project / "_build").items()


TOC = (
    b"format: jb-book\nroot: index\nchapters:\n- glob: book/*\n- file: book/last\n- file: comparison\n- file: methods\n"
)


def test_patterns_follow_the_papers_order_and_leave_listed_pages_alone():
    contents = resolve_contents(TOC, ["index", "methods", "book/z", "book/last", "book/a"], {"comparison"})
    assert [entry["file"] for entry in contents["chapters"]] == ["book/z", "book/a", "book/last", "methods"]


@pytest.mark.parametrize(
    ("pages", "message"),
    [
        (["book/last", "methods", "results"], "no place for results"),
        (["book/lost", "methods"], '_toc.yml:5: "book/last" is no page'),
    ],
)
def test_no_page_is_lost_silently(pages, message):
    with pytest.raises(InputError, match=message):
        resolve_contents(TOC, ["index", *pages], {"comparison"})
