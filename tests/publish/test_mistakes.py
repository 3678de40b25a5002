"""An author's mistake is reported with its file, its line and what is wrong."""

import pytest
from publish.sample_source import DISCUSSION, build, write_file, write_source

from cpuebook.errors import InputError
from cpuebook.publish.book import write_config

# Each mistake, the line of it that is at fault, and what the message says.
MISTAKES = [
    ("Text\nand {cite:p}`lo1993`.", 1, 'citation key "lo1993". Did you mean "lo1992"?'),
    ("Text\nand {numref}`a1-table-indx`.", 1, 'label "a1-table-indx". Did you mean "a1-table-index"?'),
    ("See {ref}`nowhere`.", 0, 'label "nowhere"'),
    ("See [this](#elsewhere).", 0, 'label "elsewhere"'),
    ("See {eq}`indx`.", 0, 'no equation has the label "indx"'),
    ("See {doc}`/method`.", 0, 'no page "/method"'),
    ("![A map](map.png)", 0, 'no file "book/map.png"'),
    ("```{figure} plan.png\nA plan.\n```", 0, 'no file "book/plan.png"'),
    ("![A map](https://example.invalid/map.png)", 0, "is not a file"),
    ("![Text](text.png)", 0, "Save it as PNG, JPEG or SVG"),
    ("![Drawing](cut.svg)", 0, "Save it as PNG, JPEG or SVG"),
    ("```{figur} chart.png\n```", 0, '"figur" is not a directive'),
    ("A {citep}`lo1992`.", 0, '"citep" is not a role'),
    (r"An $\frac{a}{b$ equation.", 0, "braces do not match"),
    (r"An $\alhpa$ equation.", 0, r'"\alhpa" is not a command'),
    ("<div>Raw</div>", 0, "cannot be shown in the PDF and Word files"),
]


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    """The problems of one page that holds every mistake, and the page's text."""
    text = "\n\n".join([DISCUSSION, *(mistake for mistake, _, _ in MISTAKES)]) + "\n"
    source = write_source(tmp_path_factory.mktemp("mistakes") / "source", text)
    write_file(source / "book" / "text.png", "Not a picture")
    write_file(source / "book" / "cut.svg", '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><g>')
    with pytest.raises(InputError) as raised:
        build(source, "html", "pdf", "docx")
    assert not (source.parent / "out").exists()
    return raised.value.problems, text


@pytest.mark.parametrize(("mistake", "offset", "message"), MISTAKES)
def test_a_mistake_in_a_page(reported, mistake, offset, message):
    problems, text = reported
    line = text[: text.index(mistake)].count("\n") + 1 + offset
    (problem,) = (problem for problem in problems if problem.startswith(f"book/discussion.md:{line}: "))
    assert message in problem


def test_nothing_else_is_reported(reported):
    assert len(reported[0]) == len(MISTAKES)


def test_a_page_with_no_title(tmp_path):
    with pytest.raises(InputError, match=r"^book/discussion\.md:1: the page has no title"):
        build(write_source(tmp_path / "source", "Only text.\n"), "pdf")


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (b"@misc{a, title = {A}}\n\n@misc{b, title = {B}\n  year = 2001}\n", 4),
        (b"@misc{a, title = {A}}\n@misc{lo1992, title = {Again}}\n", 2),
        ("@misc{a, title = {A}}\n@misc{b, title = {Río}}\n".encode("cp1252"), 2),
    ],
    ids=["comma", "repeated key", "encoding"],
)
def test_a_broken_bibliography(tmp_path, content, line):
    source = write_source(tmp_path / "source")
    (source / "book" / "mine.bib").write_bytes(content)
    write_file(tmp_path / "_config.yml", "")
    write_config(source, tmp_path / "_config.yml")
    with pytest.raises(InputError, match=rf"^book/mine\.bib:{line}: "):
        build(source, "pdf")


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("logo: ''\nhtml:\n  announcement: Draft: do not cite\n", 3, "not valid YAML"),
        ("logo: ''\nhtlm:\n  favicon: x\n", 2, 'Did you mean "html"?'),
        ("html:\n  favicon: ''\n  use_issues_button: maybe\n", 3, "html.use_issues_button has a value"),
        ("\nlogo: book/logo.png\n", 2, 'there is no image "book/logo.png"'),
        ("html:\n  announcement: https://example.invalid/news\n", 2, "would be fetched"),
        ("sphinx:\n  extra_extensions: [no_such_thing]\n", 2, '"no_such_thing" is not installed'),
        ("- a list\n", 1, "cannot use"),
    ],
)
def test_a_bad_config(tmp_path, text, line, message):
    write_file(tmp_path / "_config.yml", text)
    with pytest.raises(InputError) as raised:
        write_config(tmp_path / "source", tmp_path / "_config.yml")
    (problem,) = raised.value.problems
    assert problem.startswith(f"_config.yml:{line}: ")
    assert message in problem
