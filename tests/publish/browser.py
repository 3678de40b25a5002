"""A built site as its reader meets it: opened from disk, in headless Chromium, with no network."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Page, sync_playwright

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_SURVEY = """async () => {
    await window.MathJax?.startup?.promise;
    const all = selector => [...document.querySelectorAll(selector)];
    return {
        ids: all("[id]").map(element => element.id),
        links: all("a[href]").map(link => link.href),
        images: all("img").filter(image => !image.naturalWidth).map(image => image.getAttribute("src")),
        equations: all(".math")
            .filter(math => !math.querySelector("svg") || math.querySelector("[data-mjx-error]"))
            .map(math => math.textContent),
    };
}"""


@contextmanager
def browser_page() -> Iterator[Page]:
    """An offline tab with a fresh profile. Skips the test if there is no Chromium on PATH."""
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            profile,
            executable_path=program,
            chromium_sandbox=not is_root,
            args=["--disable-background-networking"],
            offline=True,
            viewport={"width": 1400, "height": 900},
        ) as context,
    ):
        yield context.new_page()


def site_problems(html_folder: Path) -> list[str]:
    """Broken links, images and equations, remote requests, console errors and serious axe findings."""
    root = html_folder.resolve()
    files = [file for file in sorted(root.rglob("*.html")) if not file.relative_to(root).parts[0].startswith("_")]
    if not files:
        return [f"{html_folder} has no pages"]
    problems: dict[Path, list[str]] = {}
    surveys = {}
    noticed: list[str] = []
    with browser_page() as page:
        _listen(page, noticed)
        for file in files:
            page.goto(file.as_uri())
            survey = surveys[file] = page.evaluate(_SURVEY)
            problems[file] = [
                *noticed,
                *(f"broken image {source[:100]}" for source in survey["images"]),
                *(f"broken equation {tex}" for tex in survey["equations"]),
                *_accessibility_problems(page),
            ]
            noticed.clear()
    ids = {file: {"", *survey["ids"]} for file, survey in surveys.items()}
    for file, survey in surveys.items():
        problems[file] += _link_problems(survey["links"], root, ids)
    return [
        f"{file.relative_to(root).as_posix()}: {problem}".replace(f"{root.as_uri()}/", "")
        for file, found in problems.items()
        for problem in dict.fromkeys(found)
    ]


def _listen(page: Page, noticed: list[str]) -> None:
    def on_request(request):
        if urlsplit(request.url).scheme not in ("file", "data", "blob"):
            noticed.append(f"remote request {request.url}")

    def on_console(message):
        if message.type == "error":
            noticed.append(f"console error {message.text} ({message.location['url']})")

    page.on("request", on_request)
    page.on("console", on_console)
    page.on("pageerror", lambda error: noticed.append(f"console error {error.message}"))


def _accessibility_problems(page: Page) -> Iterator[str]:
    page.evaluate(Axe().axe_script)
    # Preloading would fetch the style sheets, which a page on disk may not do.
    options = {"resultTypes": ["violations"], "preload": False}
    for finding in page.evaluate("async options => (await axe.run(options)).violations", options):
        if finding["impact"] in ("serious", "critical"):
            first = finding["nodes"][0]
            yield f"axe {finding['id']} in {len(finding['nodes'])} places, such as {first['html'][:120]}"


def _link_problems(links: list[str], root: Path, ids: dict[Path, set[str]]) -> Iterator[str]:
    for link in links:
        address = urlsplit(link)
        if address.scheme == "file":
            target = Path(url2pathname(address.path))
            if not (target.is_file() and target.is_relative_to(root)):
                yield f"broken link {link}"
            elif target in ids and unquote(address.fragment) not in ids[target]:
                yield f"broken anchor {link}"
