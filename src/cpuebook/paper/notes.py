"""notes.md: what the author should know, and the panel need not read."""

import re
from collections.abc import Iterator

from cpuebook.packaged import AUTHORS_SECTIONS
from cpuebook.paper.assemble import has_text
from cpuebook.paper.markup import bold, sentences
from cpuebook.paper.page import Page
from cpuebook.paper.prose.caveats import flagged
from cpuebook.paper.report import Report, subject
from cpuebook.params.terms import YEAR
from cpuebook.params.yaml_file import decode_text
from cpuebook.result_types.combined import AnyResult
from cpuebook.results.method import method_of
from cpuebook.results.naming import analysis_of, is_combined
from cpuebook.wording import capitalized, joined

_AUTHORS_PAGE = re.compile(r"book/.*\.md")
_ABOUT = ("design", "gear", "area", "season", "life_stage")
# An underscore inside a word, and a plain list or mapping of YAML that opens no link.
_NEEDLESS_ESCAPE = re.compile(
    r"(?<=[^\W_])\\_(?=[^\W_])|(?<=: )\\[\[{](?:[a-z0-9,: ]|(?<=[a-z])\\_(?=[a-z]))*\\[\]}](?![(\[:\\])"
)


def notes_text(report: Report, texts: dict[str, bytes], warnings: list[str]) -> str:
    """`texts` are the project's files by name. `warnings` are about the data, as the terminal shows them."""
    page = Page("notes", f"Notes on {report.paper.title}")
    page.say("These are for you, the author. They are no part of the paper, and every build writes them anew.")
    sections = {"Still to write": (list(_unwritten(report, texts)), "Nothing.")}
    sections["The data"] = (warnings, "There are no warnings.")
    for result in report.everything:
        sections[f"{result['id']}: {subject(result)}"] = (list(_advice(result)), "No check is flagged.")
    for title, (items, otherwise) in sections.items():
        page.heading(title)
        page.bullets(items)
        page.say(None if items else otherwise)
    # This file is mostly read as it stands, and its lines of YAML are there to be copied.
    return _NEEDLESS_ESCAPE.sub(lambda found: found[0].replace("\\", ""), page.files()["notes.md"])


def _unwritten(report: Report, texts: dict[str, bytes]) -> Iterator[str]:
    pages = {name: has_text(decode_text(text)) for name, text in texts.items() if _AUTHORS_PAGE.fullmatch(name)}
    for name in dict.fromkeys([*(f"book/{section}.md" for section in AUTHORS_SECTIONS), *pages]):
        if not pages.get(name):
            yield f"{name} {'has no text' if name in pages else 'is missing'}, so the paper has no such section."
    for survey in report.paper.surveys:
        about = analysis_of(report.in_survey(survey)[0]).about
        if blank := [key for key in _ABOUT if not getattr(about, key, None)]:
            yield (
                f"A panel will ask how the survey was run. Under about in params/{survey}.yml, give {joined(blank)}, "
                "unless a page of yours does."
            )
    if blank := [key for key in ("authors", "document", "workshop") if not getattr(report.paper, key)]:
        yield f"For the cover, give {joined(blank)} in params/paper.yml."


def _advice(result: AnyResult) -> Iterator[str]:
    for one in flagged(result):
        yield sentences(bold(f"{capitalized(one.title)}:"), one.caveat or f"{one.finding}.", one.advice)
    if not is_combined(result):
        # The checks name only those that would have entered, or that are confounded with year.
        others = (one for one in method_of(result).blocked(result) if not one.met_criteria)
        yield from dict.fromkeys(
            f"The candidate {one.term} could not be tried in the {one.component} component: {one.reason}. To mend "
            f"this, {one.remedy}."
            for one in others
            if one.status != "confounded" and one.term != YEAR
        )
